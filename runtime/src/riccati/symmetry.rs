//! Symmetric and Hermitian equations, whose A is Hamiltonian (Li and Kahan, (2.1) and (2.2)).

use num_traits::{Float, Zero};

use crate::error::ErrorKind;
use crate::linalg::{Mat, Size, Square};
use crate::scalar::{Real, Scalar};

/// What X equals. For complex entries these are different equations.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mirror {
    /// Its transpose.
    Transpose,
    /// Its conjugate transpose.
    Adjoint,
}

/// A symmetry that an equation has, or may turn out to have.
#[derive(Clone, Copy, Debug)]
pub struct Symmetry {
    /// The kind.
    pub mirror: Mirror,
    /// Whether the user promised it, so that its absence is an error.
    pub asserted: bool,
}

impl Symmetry {
    /// The relative difference that still counts as symmetric. A promise is taken with more good will.
    pub(crate) fn slack<R: Real>(self) -> R {
        if self.asserted { R::epsilon().sqrt() } else { R::of(16.0) * R::epsilon() }
    }

    /// Whether the square matrix with these entries is its own mirror image.
    pub(crate) fn holds<T: Scalar>(self, size: usize, entry: impl Fn(usize, usize) -> T) -> bool {
        let root = |i| entry(i, i).size().sqrt();
        (0..size).all(|i| (0..=i).all(|j| self.agree(entry(i, j), entry(j, i), || root(i) * root(j))))
    }

    /// Refuses an A that is not Hamiltonian.
    pub(crate) fn check<T: Scalar, D: Size>(self, a: &Square<T, D>) -> Result<(), ErrorKind> {
        let n = a.rows().value() / 2;
        let row_sum = |i| (0..n).fold(T::Real::zero(), |sum, j| sum + a[(i, j)].size());
        let opposite = |i| (0..n).all(|j| self.agree(a[(i, j)], -a[(n + j, n + i)], || row_sum(i)));
        Err(ErrorKind::NotSymmetric(if !a.is_finite() {
            return Err(ErrorKind::NonFinite);
        } else if !self.holds(n, |i, j| a[(n + i, j)]) {
            "the equation's constant term"
        } else if !self.holds(n, |i, j| a[(i, n + j)]) {
            "the equation's quadratic term"
        } else if !(0..n).all(opposite) {
            "the equation's linear part"
        } else {
            return Ok(());
        }))
    }

    fn agree<T: Scalar>(self, a: T, b: T, neighbours: impl Fn() -> T::Real) -> bool {
        let b = self.mirror.of(b);
        a == b || (a - b).size() <= self.slack::<T::Real>() * (a.size() + neighbours())
    }
}

impl Mirror {
    #[inline(always)]
    pub(crate) fn of<T: Scalar>(self, entry: T) -> T {
        if self == Self::Adjoint { entry.conjugated() } else { entry }
    }

    /// Replaces a square matrix by the mean of it and its mirror image.
    pub(crate) fn symmetrise<T: Scalar>(self, size: usize, entries: &mut [T]) {
        let half = T::Real::of(0.5);
        for i in 0..size {
            for j in 0..=i {
                let mean = entries[i * size + j].scaled(half) + self.of(entries[j * size + i]).scaled(half);
                (entries[i * size + j], entries[j * size + i]) = (mean, self.of(mean));
            }
        }
    }

    /// The Hamiltonian part of `k`, (K + J·Kᵀ·J)/2.
    pub(super) fn hamiltonian<T: Scalar, D: Size>(self, k: &Square<T, D>) -> Square<T, D> {
        let n = k.rows().value() / 2;
        let partner = |i| if i < n { i + n } else { i - n };
        Mat::from_fn(k.rows(), k.cols(), |i, j| {
            let image = self.of(k[(partner(j), partner(i))]);
            (k[(i, j)] + if (i < n) == (j < n) { -image } else { image }).scaled(T::Real::of(0.5))
        })
    }
}
