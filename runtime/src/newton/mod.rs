//! The modified Newton method of Alexander, "The modified Newton method in the solution of stiff
//! ordinary differential equations", for every implicit family.
//!
//! A family describes its equations as [`Stages`]. [`Newton`] keeps the Jacobian and the factors, and
//! chooses the remedies; [`Iteration`] corrects an iterate until its residual is small.

mod dense;
mod factors;
mod guard;
mod iteration;
mod policy;
mod secant;
mod stages;
#[cfg(test)]
mod tests;

pub(crate) use dense::DenseJacobian;
pub(crate) use factors::{Factors, damping};
pub(crate) use guard::resting;
pub(crate) use iteration::Iteration;
pub(crate) use policy::Newton;
pub(crate) use stages::Stages;

use crate::driver::{Tolerances, Trial};
use crate::error::ErrorKind;
use crate::scalar::Real;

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
