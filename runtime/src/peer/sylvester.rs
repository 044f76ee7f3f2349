//! The Jacobian of a Riccati equation, whose stage equations are Sylvester or Lyapunov equations.

use nalgebra::{Complex, Const};
use num_traits::{Float, One};

use crate::error::ErrorKind;
use crate::linalg::{self, Buffer, Mat, Square};
use crate::newton::Jacobian;
use crate::scalar::Scalar;

/// U ↦ L·U + U·Kᵀ on matrices of `R` rows and `C` columns.
///
/// A state's entries come column by column, so they are the rows of Uᵀ, which maps to K·Uᵀ + Uᵀ·Lᵀ.
#[derive(Clone)]
pub struct Sylvester<T: Scalar, const R: usize, const C: usize> {
    l: Square<T, Const<R>>,
    k: Square<T, Const<C>>,
    forms: linalg::Sylvester<T, Const<C>, Const<R>>,
}

impl<T: Scalar, const R: usize, const C: usize> Sylvester<T, R, C> {
    pub fn new(l: Square<T, Const<R>>, k: Square<T, Const<C>>) -> Result<Self, ErrorKind> {
        Ok(Self { forms: linalg::Sylvester::new(&k, &l)?, l, k })
    }

    /// Whether I − τJ is singular to working precision.
    pub fn is_singular(&self, tau: T::Real) -> bool {
        let one = T::Real::one();
        self.any_eigenvalue(tau, |z, terms| (z - one).size() <= T::Real::epsilon() * (one + terms))
    }

    /// v ← (I − τJ)⁻¹v.
    pub fn solve(&self, tau: T::Real, v: &mut [T]) {
        v.copy_from_slice(self.forms.solve(tau, &Self::transpose_of(v)).entries());
    }

    fn transpose_of<W: Scalar>(entries: &[W]) -> Mat<W, Const<C>, Const<R>> {
        Mat::from_fn(Const, Const, |i, j| entries[i * R + j])
    }

    /// Whether `test` holds for an eigenvalue of τJ, which is one of τL plus one of τK, and the size of
    /// those two terms.
    fn any_eigenvalue(&self, tau: T::Real, test: impl Fn(Complex<T::Real>, T::Real) -> bool) -> bool {
        let (k, l) = self.forms.eigenvalues();
        let pair = |&a, &b| test((a + b) * tau, tau.abs() * (Scalar::size(a) + Scalar::size(b)));
        l.items().iter().any(|a| k.items().iter().any(|b| pair(a, b)))
    }
}

impl<T: Scalar, const R: usize, const C: usize, const N: usize> Jacobian<T::Real, N> for Sylvester<T, R, C> {
    fn magnify(&self, sizes: &[T::Real; N]) -> [T::Real; N] {
        let sizes = Self::transpose_of(sizes);
        let mut sums = sizes.times(&Mat::from_fn(Const::<R>, Const, |i, j| self.l[(j, i)].size()));
        sums.add_product(&Mat::from_fn(Const::<C>, Const, |i, j| self.k[(i, j)].size()), &sizes);
        core::array::from_fn(|i| sums.entries()[i])
    }

    fn outgrows(&self, reach: T::Real, resting: impl FnOnce() -> [bool; N]) -> bool {
        self.any_eigenvalue(reach, |z, _| z.re >= T::Real::one()) && resting().contains(&false)
    }
}
