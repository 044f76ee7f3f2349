//! The modified Newton method of Alexander, "The modified Newton method in the solution of stiff
//! ordinary differential equations", for every implicit family.
//!
//! A family describes its equations as [`Stages`]. [`Newton`] keeps the Jacobian and the factors, and
//! chooses the remedies; [`Iteration`] corrects an iterate until its residual is small.

mod dense;
mod guard;
mod iteration;
mod policy;
mod secant;
#[cfg(test)]
mod tests;

pub(crate) use dense::{damping, factor, refactor};
pub(crate) use guard::{outgrows, resting};
pub(crate) use iteration::Iteration;
pub(crate) use policy::Newton;

use crate::driver::{Stats, Tolerances, Trial};
use crate::error::ErrorKind;
use crate::linalg::Vector;
use crate::scalar::{Real, Scalar};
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

/// What the iteration asks of a Jacobian J, however it is stored.
pub trait Jacobian<R, const N: usize>: Clone {
    /// |J|·`sizes`, or a close bound on it.
    fn magnify(&self, sizes: &[R; N]) -> [R; N];

    /// Whether `reach`·Re λ ≥ 1 for an eigenvalue λ.
    ///
    /// The rows of the entries that are [`resting`] may be left out.
    fn outgrows(&self, reach: R, resting: impl FnOnce() -> [bool; N]) -> bool;
}

/// When an iteration ends.
#[derive(Clone, Copy)]
pub enum Goal<'a, R> {
    /// The residual is well within the tolerance.
    Tolerance(&'a Tolerances<'a, R>),
    /// The residual is rounding error.
    Rounding,
    /// After this many corrections, with a new Jacobian and new factors for each step.
    Count(usize),
}

/// Why a step's equations were not solved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    /// The iteration contracts, but slowly.
    Slow,
    /// It does not contract.
    Diverged,
    /// It reached a root that does not belong to the solution.
    Spurious,
    /// A value was not finite, or the iteration matrix was singular.
    Broken(ErrorKind),
}

impl From<ErrorKind> for Failure {
    fn from(kind: ErrorKind) -> Self {
        Self::Broken(kind)
    }
}

impl Failure {
    /// What to tell the user.
    pub fn cause(self) -> ErrorKind {
        if let Self::Broken(kind) = self { kind } else { ErrorKind::NoConvergence }
    }

    /// Alexander's last remedy: a shorter step.
    pub fn trial<R: Real>(self) -> Trial<R> {
        let shrink = if self == Self::Broken(ErrorKind::NonFinite) { R::of(0.25) } else { R::of(0.5) };
        Trial::Failed { cause: self.cause(), shrink }
    }
}
