//! The inverse of a small matrix whose pivots can be taken from the diagonal.

use num_traits::{One, Zero};

use super::cpu::{Cpu, VECTORS};
use super::mat::Square;
use super::pack::by_packs;
use super::size::{Buffer, Size};
use super::unroll::each;
use crate::scalar::{Real, Scalar, larger};

/// A pivot may grow to this many times its own entry.
const LARGEST_GROWTH: f64 = 64.0;

/// The inverse of a matrix that was made by adding to a term.
pub struct Inverse<T: Scalar, D: Size> {
    /// The inverse itself.
    pub inverse: Square<T, D>,
    /// At least 1, and large if the sum or the elimination cancelled digits.
    pub(crate) condition: T::Real,
    /// The square of the size of what was added, if that was asked for.
    pub(crate) change: T::Real,
}

impl<T: Scalar, D: Size> Inverse<T, D> {
    /// By Gauss–Jordan elimination, if that loses few digits. So must the sum that made `a` from a term with
    /// these sizes on its diagonal.
    #[cfg_attr(all(target_arch = "x86_64", not(debug_assertions)), inline(always))]
    pub(crate) fn new(cpu: Cpu, a: &Square<T, D>, terms: &[T::Real]) -> Option<Self> {
        let mut inverse = a.clone();
        let condition = invert(cpu, &mut inverse, a, terms)?;
        Some(Self { inverse, condition, change: T::Real::zero() })
    }
}

/// Turns `inverse` from a copy of `a` into what [`Inverse::new`] gives, and gives the condition number.
#[cfg_attr(all(target_arch = "x86_64", not(debug_assertions)), inline(always))]
pub fn invert<T: Scalar, D: Size>(
    cpu: Cpu,
    inverse: &mut Square<T, D>,
    a: &Square<T, D>,
    terms: &[T::Real],
) -> Option<T::Real> {
    let (size, mut is_stable, mut condition) = (a.rows().value(), true, T::Real::one());
    for k in 0..size {
        let (pivot, own) = (inverse[(k, k)], a[(k, k)].size());
        let reciprocal = pivot.quick_inverse();
        is_stable &= pivot.size() <= T::Real::of(LARGEST_GROWTH) * own;
        condition = larger(condition, larger(own, terms[k]) * reciprocal.size());
        if const { D::FIXED.is_none() } && !is_stable {
            return None;
        } else if const { VECTORS } {
            eliminate(cpu, inverse, k, reciprocal);
        } else {
            eliminate_entries(inverse, k, reciprocal);
        }
    }
    for k in 0..size {
        condition = larger(condition, larger(a[(k, k)].size(), terms[k]) * inverse[(k, k)].size());
    }
    (is_stable && condition * condition * condition * T::rounding() < T::Real::one()).then_some(condition)
}

/// Puts a column of the inverse in place of column k.
#[inline(always)]
fn eliminate<T: Scalar, D: Size>(cpu: Cpu, inverse: &mut Square<T, D>, k: usize, reciprocal: T) {
    let (size, mut row, mut kept) =
        (inverse.rows().value(), inverse.copy_row(k), inverse.rows().list(T::one()));
    let (row, kept) = (row.items_mut(), kept.items_mut());
    // A store of one entry would stall the next load of its row, so column k is cleared by a product.
    cpu.add_at(kept, k, -T::one());
    by_packs!(cpu, size, |at| at
        .store(row, at.load(&*row).mul_add(at.load(&*kept), at.unit(k)) * at.splat(reciprocal)));
    for i in 0..size {
        let (multiplier, own) = (-inverse[(i, k)], inverse.row_mut(i));
        by_packs!(cpu, size, |at| {
            at.store(own, at.splat(multiplier).mul_add(at.load(&*row), at.load(&*own) * at.load(&*kept)))
        });
    }
    inverse.row_mut(k).copy_from_slice(row);
}

/// The elimination of column k with no vector registers. It copies no row, since firmware would call `memcpy` for that.
#[inline(always)]
fn eliminate_entries<T: Scalar, D: Size>(inverse: &mut Square<T, D>, k: usize, reciprocal: T) {
    let (size, mut row) = (inverse.rows(), inverse.rows().list(T::zero()));
    let (row, own) = (row.items_mut(), inverse.row_mut(k));
    own[k] = T::one();
    each(
        size,
        #[inline(always)]
        |j| (own[j], row[j]) = (own[j] * reciprocal, own[j] * reciprocal),
    );
    for i in (0..size.value()).filter(|&i| i != k) {
        let own = inverse.row_mut(i);
        let multiplier = core::mem::replace(&mut own[k], T::zero());
        each(
            size,
            #[inline(always)]
            |j| own[j] -= multiplier * row[j],
        );
    }
}
