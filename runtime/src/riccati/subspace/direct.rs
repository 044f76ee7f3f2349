//! The two solves of (3.12) on X itself, which serve while X is of its natural size.
//!
//! They search for no pivots. Where one is poor they give up, and a chart is chosen instead.

use nalgebra::Dim;
use num_traits::{Float, One, Zero};

use super::carry::{Image, PREFERENCE, Side};
use super::chart::{Chart, Divisor};
use super::state::{Coordinates, Subspace};
use crate::linalg::{Buffer, Cpu, Size, Square, VECTORS, dispatch, unroll};
use crate::riccati::space::{Block, BlockMatrix, Space};
use crate::scalar::{Real, Scalar, larger};

/// A pivot may grow to this many times its own entry.
const LARGEST_GROWTH: f64 = 64.0;

impl<S: Space> Subspace<S> {
    /// Whether they are worth their code. Without vector registers they gain little.
    pub(super) const HAS_DIRECT: bool = VECTORS && !S::Scalar::EXTENDED;

    /// Y = (B₂₂ − X·B₁₂)⁻¹·(X·B₁₁ − B₂₁).
    #[inline(never)]
    pub(super) fn pull_directly<'a>(
        &self,
        from: &Coordinates<S>,
        back: &'a BlockMatrix<S>,
    ) -> Option<Image<'a, S>> {
        let (m, n, z) = (self.space.m(), self.space.n(), &from.entries);
        dispatch(
            #[inline(always)]
            |cpu| {
                let (mut left, mut right) =
                    (back.block(m.value(), m.value(), n, n), back.block(m.value(), 0, n, m));
                left.add_product_on(cpu, z, &back.block(0, m.value(), m, n));
                right.add_product_on(cpu, z, &back.block(0, 0, m, m));
                let (divisor, mut entries) =
                    (invert(cpu, &left, &back.block(m.value(), m.value(), n, n))?, z.zeroed());
                entries.add_product_on(cpu, &divisor.inverse, &right);
                self.image(from, entries, back, Side::Pulled(divisor))
            },
        )
    }

    /// Z = (F₂₁ + F₂₂·Y)·(F₁₁ + F₁₂·Y)⁻¹.
    #[inline(never)]
    pub(super) fn push_directly<'a>(
        &self,
        from: &Coordinates<S>,
        forward: &'a BlockMatrix<S>,
    ) -> Option<Image<'a, S>> {
        let (m, n, minus) = (self.space.m(), self.space.n(), -S::Real::one());
        dispatch(
            #[inline(always)]
            |cpu| {
                let (mut above, mut below) =
                    (forward.block(0, 0, m, m), forward.block(m.value(), 0, n, m).scaled(minus));
                above.add_product_on(cpu, &forward.block(0, m.value(), m, n), &from.entries.scaled(minus));
                below.add_product_on(cpu, &forward.block(m.value(), m.value(), n, n), &from.entries);
                let (Divisor { inverse, condition }, mut entries) =
                    (invert(cpu, &above, &forward.block(0, 0, m, m))?, below.zeroed());
                entries.add_product_on(cpu, &below, &inverse);
                self.image(
                    from,
                    entries,
                    forward,
                    Side::Pushed(Divisor { inverse: inverse.transposed(), condition }),
                )
            },
        )
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn image<'a>(
        &self,
        from: &Coordinates<S>,
        entries: Block<S>,
        matrix: &'a BlockMatrix<S>,
        side: Side<S>,
    ) -> Option<Image<'a, S>> {
        let chart = Chart { pivots: from.pivots.clone(), others: from.others.clone(), entries };
        self.is_natural(&chart.entries).then_some(Image { chart, matrix, side, is_direct: true })
    }

    /// Whether −X has these entries, and is not far beyond its natural size.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn is_natural(&self, entries: &Block<S>) -> bool {
        let (weights, m) = (self.scales.weights.items(), self.space.m().value());
        let mut is_natural = true;
        for i in 0..self.space.n().value() {
            let limit = S::Real::of(PREFERENCE) * weights[m + i];
            for (entry, &weight) in entries.row(i).iter().zip(weights) {
                is_natural &= entry.size() * weight <= limit;
            }
        }
        is_natural
    }
}

/// The inverse by Gauss–Jordan elimination on the diagonal, if that loses few digits. So must the
/// sum that made `a` from `term`.
#[cfg_attr(not(debug_assertions), inline(always))]
fn invert<T: Scalar, D: Size>(cpu: Cpu, a: &Square<T, D>, term: &Square<T, D>) -> Option<Divisor<T, D>> {
    let (size, mut inverse, mut is_stable) = (a.rows().value(), a.clone(), true);
    if const { matches!(D::FIXED, Some(..=4)) } {
        unroll::<4>(
            #[inline(always)]
            |k| is_stable &= k >= size || eliminate(cpu, &mut inverse, k, a),
        );
    } else {
        for k in 0..size {
            is_stable &= eliminate(cpu, &mut inverse, k, a);
        }
    }
    let mut condition = T::Real::zero();
    for i in 0..size {
        condition += (0..size).fold(T::Real::zero(), |sum, j| {
            sum + inverse[(i, j)].size() * larger(a[(j, i)].size(), term[(j, i)].size())
        });
    }
    condition /= T::Real::count(size);
    (is_stable && condition * condition * condition < T::rounding().recip())
        .then_some(Divisor { inverse, condition })
}

/// Puts a column of the inverse of `a` in place of column k. Tells whether the pivot has not grown.
#[cfg_attr(not(debug_assertions), inline(always))]
fn eliminate<T: Scalar, D: Size>(cpu: Cpu, inverse: &mut Square<T, D>, k: usize, a: &Square<T, D>) -> bool {
    let (pivot, mut row) = (inverse[(k, k)], inverse.copy_row(k));
    let reciprocal = pivot.quick_inverse();
    row.items_mut()[k] = T::one();
    row.items_mut().iter_mut().for_each(|entry| *entry *= reciprocal);
    for i in 0..a.rows().value() {
        let multiplier = inverse[(i, k)];
        if const { matches!(D::FIXED, Some(..=4)) } {
            inverse[(i, k)] = T::zero();
        }
        cpu.add_long(inverse.row_mut(i), -multiplier, row.items());
        // In memory, a store of one entry just before would stall the loads of whole rows.
        if const { !matches!(D::FIXED, Some(..=4)) } {
            inverse[(i, k)] = -multiplier * reciprocal;
        }
    }
    inverse.row_mut(k).copy_from_slice(row.items());
    pivot.size() <= T::Real::of(LARGEST_GROWTH) * a[(k, k)].size()
}
