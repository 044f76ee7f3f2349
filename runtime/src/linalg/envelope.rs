//! A matrix of rank one above another.

use super::cpu::Cpu;
use super::mat::Mat;
use super::pack::by_packs;
use super::size::{Buffer, Size};
use crate::scalar::Real;

/// A size for each row and for each column, whose products are at least the entries of a matrix.
pub struct Envelope<R: Real, N: Size, M: Size> {
    pub rows: N::List<R>,
    pub cols: M::List<R>,
}

impl<R: Real, N: Size, M: Size> Envelope<R, N, M> {
    /// It is tight for a matrix of rank one, and on the diagonal of a diagonal one, whatever their units.
    #[inline]
    pub fn of(sizes: &Mat<R, N, M>) -> Self {
        Self::on(Cpu::BASELINE, sizes)
    }

    /// [`Self::of`] within `dispatch`.
    #[cfg_attr(all(target_arch = "x86_64", not(debug_assertions)), inline(always))]
    pub fn on(cpu: Cpu, sizes: &Mat<R, N, M>) -> Self {
        let (mut rows, mut cols) = (sizes.rows().list(R::zero()), sizes.cols().list(R::zero()));
        let (mut weights, tiny) = (cols.clone(), R::min_positive_value());
        let weights = weights.items_mut();
        for i in 0..sizes.rows().value() {
            cpu.raise(weights, R::one(), sizes.row(i));
        }
        by_packs!(cpu, weights.len(), |at| {
            at.store(weights, at.splat(R::one()) / (at.load(&*weights) + at.splat(tiny)).near_sqrt())
        });
        for i in 0..sizes.rows().value() {
            rows.items_mut()[i] = cpu.largest(weights, sizes.row(i));
            cpu.raise(cols.items_mut(), (rows.items()[i] + tiny).recip(), sizes.row(i));
        }
        Self { rows, cols }
    }

    /// The size at this row and column.
    #[inline(always)]
    pub fn at(&self, i: usize, j: usize) -> R {
        self.rows.items()[i] * self.cols.items()[j]
    }
}
