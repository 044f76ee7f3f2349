//! Sums and maxima over a row: by packs, or entry by entry where those would only be longer.

use super::cpu::Cpu;
use super::pack::by_packs;
use crate::scalar::{Scalar, larger};

/// Whether packs can be of any use in this build.
const PACKS: bool = super::VECTORS && !cfg!(debug_assertions);

impl Cpu {
    /// sum += weight·row.
    #[inline(always)]
    pub fn add_long<T: Scalar>(self, sum: &mut [T], weight: T, row: &[T]) {
        if const { !PACKS } {
            return self.add_scaled(sum, weight, row);
        }
        by_packs!(self, sum.len(), |at| at
            .store(sum, at.splat(weight).mul_add(at.load(row), at.load(&*sum))));
    }

    /// sum += weight·|row|.
    #[inline(always)]
    pub(crate) fn add_sizes<T: Scalar>(self, sum: &mut [T::Real], weight: T::Real, row: &[T]) {
        if const { !PACKS } {
            return sum.iter_mut().zip(row).for_each(|(sum, entry)| *sum += weight * entry.size());
        }
        by_packs!(self, sum.len(), |at| at
            .store(sum, at.splat(weight).mul_add(at.load(row).sizes(), at.load(&*sum))));
    }

    /// sum[i] += weight.
    #[inline(always)]
    pub(crate) fn add_at<T: Scalar>(self, sum: &mut [T], i: usize, weight: T) {
        if const { PACKS } && self.is_wide() {
            by_packs!(self, sum.len(), |at| at
                .store(sum, at.splat(weight).mul_add(at.unit(i), at.load(&*sum))));
        } else {
            sum[i] += weight;
        }
    }

    /// Raises each of `most` to weight·|row|.
    #[inline(always)]
    pub(crate) fn raise<T: Scalar>(self, most: &mut [T::Real], weight: T::Real, row: &[T]) {
        if const { !PACKS } {
            return most
                .iter_mut()
                .zip(row)
                .for_each(|(most, entry)| *most = larger(*most, weight * entry.size()));
        }
        by_packs!(self, most.len(), |at| at
            .store(most, at.load(&*most).larger(at.splat(weight) * at.load(row).sizes())));
    }

    /// The largest of weightⱼ·|rowⱼ|.
    #[inline(always)]
    pub(crate) fn largest<T: Scalar>(self, weights: &[T::Real], row: &[T]) -> T::Real {
        let mut most = T::Real::NOUGHT;
        if const { !PACKS } {
            return weights
                .iter()
                .zip(row)
                .fold(most, |most, (&weight, entry)| larger(most, weight * entry.size()));
        }
        by_packs!(self, row.len(), |at| most =
            larger(most, (at.load(weights) * at.load(row).sizes()).largest()));
        most
    }

    /// Σ weightⱼ·|rowⱼ|.
    #[inline(always)]
    pub(crate) fn total<T: Scalar>(self, weights: &[T::Real], row: &[T]) -> T::Real {
        let mut sum = -T::Real::NOUGHT;
        if const { !PACKS } {
            return weights.iter().zip(row).fold(sum, |sum, (&weight, entry)| sum + weight * entry.size());
        }
        by_packs!(self, row.len(), |at| sum += (at.load(weights) * at.load(row).sizes()).total());
        sum
    }
}
