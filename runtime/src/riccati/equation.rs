//! A Riccati equation whose size is known only at run time.

use nalgebra::{DMatrix, Dyn};
use num_traits::Zero;

use super::choice::Automatic;
use super::expansion::{Expansion, Recent, Step};
use super::kernel::Kernel;
use super::method::Method;
use super::space::{Sizes, Space};
use super::symmetry::Symmetry;
use crate::driver::tick::Ticks;
use crate::error::{Error, ErrorKind};
use crate::linalg::{Involution, Mat, Square};
use crate::scalar::Scalar;

/// The room that the highest order needs.
const ROOM: usize = 36;

/// X′ = A₂₁ − X·A₁₁ + A₂₂·X − X·A₁₂·X from the matrix A, whose block A₁₁ is m×m.
///
/// Its state is a `DMatrix`. Constant coefficients take the exact flow and others the rational
/// form, unless [`method`](Self::method) says otherwise.
///
/// ```
/// use anadromic::prelude::*;
/// use anadromic::riccati::Equation;
///
/// // x′ = t + x²
/// let bessel = Equation::varying(1, 1, |t| DMatrix::from_row_slice(2, 2, &[0.0, -1.0, t, 0.0]))?;
/// let end = bessel.solve(0.0, 10.0, DMatrix::<f64>::zeros(1, 1), Tolerance::new(1e-10, 1e-12))?;
/// assert!((end.x[0] + 7.531211073135).abs() < 1e-8);
/// # Ok::<(), anadromic::Error>(())
/// ```
#[derive(Clone)]
pub struct Equation<T: Scalar = f64, F = fn(<T as Scalar>::Real) -> DMatrix<T>> {
    space: Sizes<T, Dyn, Dyn, Dyn>,
    coefficients: Given<T, F>,
    method: Option<Method<T::Real>>,
    asserted: Option<Involution>,
}

#[derive(Clone)]
enum Given<T: Scalar, F> {
    Constant(Square<T, Dyn>),
    Varying(F),
}

impl<T: Scalar> Equation<T> {
    /// The equation with the constant matrix `a`, in which X has `m` columns.
    pub fn constant(a: DMatrix<T>, m: usize) -> Result<Self, Error> {
        let n = a.nrows().saturating_sub(m);
        let a = rows(&a, a.nrows()).map_err(|kind| kind.at(T::Real::zero()))?;
        Self::new(m, n, Given::Constant(a))
    }
}

impl<T: Scalar, F: Fn(T::Real) -> DMatrix<T>> Equation<T, F> {
    /// The equation with the matrix `a(t)`, in which X has `n` rows and `m` columns.
    pub fn varying(m: usize, n: usize, a: F) -> Result<Self, Error> {
        Self::new(m, n, Given::Varying(a))
    }

    /// The same equation with another method.
    #[must_use]
    pub fn method(self, method: Method<T::Real>) -> Self {
        Self { method: Some(method), ..self }
    }

    /// Asserts that X equals its transpose. The coefficients and the initial value are checked.
    #[must_use]
    pub fn symmetric(self) -> Self {
        Self { asserted: Some(Involution::Transpose), ..self }
    }

    /// Asserts that X equals its conjugate transpose. The coefficients and the initial value are checked.
    #[must_use]
    pub fn hermitian(self) -> Self {
        Self { asserted: Some(Involution::Adjoint), ..self }
    }

    fn new(m: usize, n: usize, coefficients: Given<T, F>) -> Result<Self, Error> {
        let Some(d) = m.checked_add(n).filter(|_| m > 0 && n > 0) else {
            return Err(
                ErrorKind::ShapeMismatch("X must have at least one row and one column").at(T::Real::zero())
            );
        };
        Ok(Self { space: Sizes::new(Dyn(m), Dyn(n), Dyn(d)), coefficients, method: None, asserted: None })
    }
}

fn rows<T: Scalar>(a: &DMatrix<T>, size: usize) -> Result<Square<T, Dyn>, ErrorKind> {
    if a.shape() == (size, size) {
        Ok(Mat::from_fn(Dyn(size), Dyn(size), |i, j| a[(i, j)]))
    } else {
        Err(ErrorKind::ShapeMismatch("A must be square, with m + n rows"))
    }
}

impl<T: Scalar, F> Ticks<T::Real, DMatrix<T>> for Equation<T, F> {}

impl<T: Scalar, F: Fn(T::Real) -> DMatrix<T>> Kernel for Equation<T, F> {
    type Time = T::Real;
    type Entry = T;
    type Space = Sizes<T, Dyn, Dyn, Dyn>;
    type X = DMatrix<T>;
    type U = DMatrix<T>;
    type Memory = Recent<T::Real, Square<T, Dyn>, 5>;
    type Choice = Automatic<true>;
    const CONSTANT: Option<bool> = None;

    fn space(&self) -> Self::Space {
        self.space
    }

    fn method(&self) -> Method<T::Real> {
        self.method.unwrap_or(Method::automatic(self.is_constant()))
    }

    fn is_automatic(&self) -> bool {
        self.method.is_none()
    }

    fn is_constant(&self) -> bool {
        matches!(self.coefficients, Given::Constant(_))
    }

    fn symmetry(&self) -> Option<Symmetry> {
        let possible =
            (self.is_constant() && self.space.m() == self.space.n()).then_some(Involution::Transpose);
        self.asserted
            .or(possible)
            .map(|involution| Symmetry { involution, asserted: self.asserted.is_some() })
    }

    fn matrix(&self, t: T::Real) -> Result<Square<T, Dyn>, ErrorKind> {
        match &self.coefficients {
            Given::Constant(a) => Ok(a.clone()),
            Given::Varying(a) => rows(&a(t), self.space.d().0),
        }
    }

    fn unproven(&self, t: T::Real) -> Result<Option<Square<T, Dyn>>, ErrorKind> {
        if self.space.m() != self.space.n() {
            return Err(ErrorKind::ShapeMismatch("a symmetric X must be square"));
        }
        self.matrix(t).map(Some)
    }

    fn expansion(
        &self,
        step: &mut Step<T::Real>,
        recent: &mut Self::Memory,
        expansion: &mut Expansion<Square<T, Dyn>>,
    ) -> Result<(), ErrorKind> {
        let shape = (self.space.d(), self.is_constant());
        Kernel::method(self).sampled::<_, _, ROOM, _>(shape, step, recent, |t| self.matrix(t), expansion)
    }
}
