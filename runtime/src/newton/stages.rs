//! What a family tells the iteration.

use super::{Failure, Iteration, Jacobian};
use crate::driver::Stats;
use crate::error::ErrorKind;
use crate::linalg::Vector;
use crate::scalar::Scalar;
use crate::system::System;

/// The implicit equations of one step, as a function of its length `h`.
pub trait Stages<T: Scalar, const N: usize> {
    /// The differential equation.
    type System: System<N, Scalar = T>;
    /// ∂f/∂y.
    type Jacobian: Jacobian<T::Real, N>;
    /// The factors of the iteration matrix.
    type Factors;
    /// The unknowns.
    type Iterate: Copy;

    /// Whether a Jacobian costs so much less than the factors that it may be taken afresh for them.
    const LOOKS_AHEAD: bool = false;

    /// The differential equation.
    fn system(&self) -> &Self::System;

    /// The Jacobian at a point, counted in `stats`.
    fn jacobian(&self, t: T::Real, y: &[T; N], stats: &mut Stats) -> Result<Self::Jacobian, ErrorKind>;

    /// The same, over an earlier one. A large one is worth not moving.
    #[inline(always)]
    fn renew(
        &self,
        jacobian: &mut Self::Jacobian,
        t: T::Real,
        y: &[T; N],
        stats: &mut Stats,
    ) -> Result<(), ErrorKind> {
        *jacobian = self.jacobian(t, y, stats)?;
        Ok(())
    }

    /// The time and state that the step starts from.
    fn start(&self) -> (T::Real, &Vector<T, N>);

    /// The time and state at which a Jacobian would best help this iterate to converge.
    fn middle(&self, h: T::Real, iterate: &Self::Iterate) -> (T::Real, Vector<T, N>);

    /// The time and state of the last stage.
    fn last(&self, h: T::Real, iterate: &Self::Iterate) -> (T::Real, Vector<T, N>);

    /// The real hλ > 0 at which the iteration matrix becomes singular: 1/γ for I − γhJ.
    fn pole(&self) -> T::Real;

    /// Factors the iteration matrix.
    fn factor(&self, jacobian: &Self::Jacobian, h: T::Real) -> Result<Self::Factors, ErrorKind>;

    /// The same, over earlier factors. Large ones are worth not moving.
    #[inline(always)]
    fn refactor(
        &self,
        factors: &mut Self::Factors,
        jacobian: &Self::Jacobian,
        h: T::Real,
    ) -> Result<(), ErrorKind> {
        *factors = self.factor(jacobian, h)?;
        Ok(())
    }

    /// Runs `iteration` on each set of equations in turn, from the present iterate.
    fn iterate(
        &self,
        h: T::Real,
        iterate: &mut Self::Iterate,
        factors: &Self::Factors,
        iteration: &mut Iteration<'_, T, Self::Jacobian, N>,
        stats: &mut Stats,
    ) -> Result<(), Failure>;
}
