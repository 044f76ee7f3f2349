//! The formula of a step, in its even and odd parts.

use nalgebra::Const;
use num_traits::One;

use crate::linalg::{Size, Square};
use crate::scalar::Scalar;

/// A step takes the basis P to (even + odd)·(even − odd)⁻¹·P.
#[derive(Clone)]
pub struct Expansion<W> {
    /// The part that is even in the step: the identity, in the series form.
    pub even: Option<W>,
    /// The part that is odd in the step.
    pub odd: W,
    /// The last terms, whose effect estimates the error.
    pub error: W,
}

impl<T: Scalar, const D: usize> Expansion<Square<T, Const<D>>> {
    /// The K of the series that `write` leaves in a new expansion.
    pub fn series(write: impl FnOnce(&mut Self)) -> Square<T, Const<D>> {
        let mut expansion = Self::room(Const, false);
        write(&mut expansion);
        expansion.odd
    }
}

impl<T: Scalar, D: Size> Expansion<Square<T, D>> {
    /// Room for a formula, which has an even part if it is `rational`.
    #[inline(always)]
    pub(crate) fn room(size: D, rational: bool) -> Self {
        let zeros = || Square::zeros(size, size);
        Self { even: if rational { Some(zeros()) } else { None }, odd: zeros(), error: zeros() }
    }

    /// The matrix for the first half of the step, from the midpoint back to the start.
    pub(crate) fn back(&self) -> Square<T, D> {
        self.side(-T::Real::one())
    }

    /// The matrix for the second half.
    pub(crate) fn forward(&self) -> Square<T, D> {
        self.side(T::Real::one())
    }

    fn side(&self, sign: T::Real) -> Square<T, D> {
        let Some(even) = &self.even else {
            let mut side = self.odd.scaled(sign);
            side.add_to_diagonal(T::one());
            return side;
        };
        even.plus(sign, &self.odd)
    }

    /// The series from U₁, U₂, …: its terms are Gₗ = U₂ₗ₊₁ − Σⱼ Gⱼ·U₂₍ₗ₋ⱼ₎, over j < ℓ.
    pub(super) fn divide(&mut self, u: &mut [Square<T, D>]) {
        let odd = &mut self.odd;
        odd.clone_from(&u[0]);
        for last in (2..u.len()).step_by(2) {
            let (earlier, term) = u.split_at_mut(last);
            let mut sum = odd.zeroed();
            for j in (0..last).step_by(2) {
                sum.add_product(&earlier[j], &earlier[last - j - 1]);
            }
            term[0].add_scaled(-T::Real::one(), &sum);
            odd.add_scaled(T::Real::one(), &term[0]);
        }
        self.error.clone_from(&u[u.len() - 1]);
    }
}
