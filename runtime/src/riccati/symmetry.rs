//! Symmetric and Hermitian equations, whose A is Hamiltonian (Li and Kahan, (2.1) and (2.2)).

use num_traits::Zero;

use crate::error::ErrorKind;
use crate::linalg::{Involution, Mat, Size, Square, each_place};
use crate::scalar::{Real, Scalar};

/// A symmetry that an equation has, or may turn out to have.
#[derive(Clone, Copy, Debug)]
pub struct Symmetry {
    /// The kind.
    pub involution: Involution,
    /// Whether the user promised it, so that its absence is an error.
    pub asserted: bool,
}

/// That of a cost or a covariance.
pub const SYMMETRIC: Symmetry = Symmetry { involution: Involution::Transpose, asserted: true };

impl Symmetry {
    /// The relative difference that still counts as symmetric. A promise is taken with more good will.
    pub(crate) fn slack<R: Real>(self) -> R {
        if self.asserted { R::root_epsilon() } else { R::of(16.0) * R::epsilon() }
    }

    /// Whether the square matrix with these entries is its own mirror image.
    pub(crate) fn holds<T: Scalar>(self, size: usize, entry: impl Fn(usize, usize) -> T) -> bool {
        self.involution.holds(size, self.slack(), entry)
    }

    /// Makes a square `x` its own mirror image, if it is nearly that.
    #[inline(always)]
    pub(crate) fn impose<T: Scalar, N: Size, M: Size>(self, x: &mut Mat<T, N, M>) -> bool {
        let (size, mut is_exact) = (x.rows(), true);
        each_place(
            (size, size),
            #[inline(always)]
            |i, j| is_exact &= j > i || x[(i, j)] == self.involution.of(x[(j, i)]),
        );
        let is_near = !is_exact && self.holds(size.value(), |i, j| x[(i, j)]);
        if is_near {
            self.involution.symmetrise(size.value(), x.entries_mut());
        }
        is_exact || is_near
    }

    /// Refuses an A that is not Hamiltonian.
    pub(crate) fn check<T: Scalar, D: Size>(self, a: &Square<T, D>) -> Result<(), ErrorKind> {
        let n = a.rows().value() / 2;
        let row_sum = |i| (0..n).fold(T::Real::zero(), |sum, j| sum + a[(i, j)].size());
        let opposite = |i| {
            (0..n).all(|j| self.involution.agree(a[(i, j)], -a[(n + j, n + i)], self.slack(), || row_sum(i)))
        };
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
}

/// The Hamiltonian part of `k`, (K + J·Kᵀ·J)/2.
pub fn hamiltonian_part<T: Scalar, D: Size>(involution: Involution, k: &Square<T, D>) -> Square<T, D> {
    let n = k.rows().value() / 2;
    let partner = |i| if i < n { i + n } else { i - n };
    Mat::from_fn(k.rows(), k.cols(), |i, j| {
        let image = involution.of(k[(partner(j), partner(i))]);
        (k[(i, j)] + if (i < n) == (j < n) { -image } else { image }).scaled(T::Real::of(0.5))
    })
}
