//! An equation together with the linear algebra of its stages.

use crate::driver::Stats;
use crate::error::ErrorKind;
use crate::newton::{DenseJacobian, Factors, Jacobian};
use crate::reading::{Checked, Read};
use crate::scalar::{Real, Scalar};
use crate::system::System;

/// A system whose stages can be solved.
pub trait Problem<const N: usize>: System<N, Scalar = Self::Entry> {
    /// The type of time.
    type Real: Real;
    /// The type of an entry.
    type Entry: Scalar<Real = Self::Real>;
    /// J.
    type Jacobian: Jacobian<Self::Real, N>;
    /// What divides by I − τJ.
    type Factors;

    /// J at a point, counted in `stats`.
    fn linearise(
        &self,
        t: Self::Real,
        y: &[Self::Entry; N],
        stats: &mut Stats,
    ) -> Result<Self::Jacobian, ErrorKind>;

    /// Prepares to divide by I − τJ.
    fn factor(jacobian: &Self::Jacobian, tau: Self::Real) -> Result<Self::Factors, ErrorKind>;

    /// v ← (I − τJ)⁻¹v.
    fn solve(&self, factors: &Self::Factors, v: &mut [Self::Entry; N]);
}

/// A system of no known structure, whose Jacobian is a matrix.
impl<E: Read<N>, const N: usize> Problem<N> for Checked<'_, E> {
    type Real = <E::Scalar as Scalar>::Real;
    type Entry = E::Scalar;
    type Jacobian = DenseJacobian<E::Scalar, N>;
    type Factors = Factors<E::Scalar, N>;

    #[inline]
    fn linearise(
        &self,
        t: Self::Real,
        y: &[E::Scalar; N],
        stats: &mut Stats,
    ) -> Result<Self::Jacobian, ErrorKind> {
        DenseJacobian::new(self, t, y, stats)
    }

    #[inline]
    fn factor(jacobian: &Self::Jacobian, tau: Self::Real) -> Result<Self::Factors, ErrorKind> {
        Factors::new::<Self>(jacobian, E::Scalar::lift(tau))
    }

    #[inline]
    fn solve(&self, factors: &Self::Factors, v: &mut [E::Scalar; N]) {
        factors.solve::<Self>(v);
    }
}
