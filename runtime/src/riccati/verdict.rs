//! The promise of `Ok`: whether a state is accurate enough to give out, and what to do if it is not.

use num_traits::{Float, One, Zero};

use super::space::{BlockMatrix, Space};
use super::subspace::{Estimate, Subspace};
use crate::driver::{Effort, Output, Tolerances};
use crate::error::ErrorKind;
use crate::scalar::{Real, larger, smaller};

/// The bound on the error that is accepted, in units of the tolerance. The error itself is mostly far less.
pub const ACCEPTED: f64 = 8.0;
/// The bound that is accepted where no effort is left, in tolerances of the largest entry.
const TOLERATED: f64 = 30.0;
/// What a lost subspace is taken to be off by.
const LOST: f64 = 1e4;
/// The share of X that may be in doubt where no more effort can do better. Rounding the data does as much.
const ILL_CONDITIONED: f64 = 0.01;
/// The tolerance of the second pass is tightened by at most this at first.
const SECOND_FACTOR: f64 = 1e-3;

/// What a pass has found at one time.
pub enum Finding<S: Space> {
    Found(Estimate<S>),
    /// There is no X to be read.
    Failed(ErrorKind),
    /// The error has been as large as the solution.
    Lost {
        by_rounding: bool,
    },
}

impl<S: Space> Finding<S> {
    /// That of a subspace whose last step had the coefficients `a`.
    pub fn of(subspace: &Subspace<S>, a: &BlockMatrix<S>) -> Self {
        if subspace.has_overflowed() {
            return Self::Failed(ErrorKind::Pole);
        } else if subspace.is_lost {
            return Self::Lost { by_rounding: !subspace.bound.rounding_share.lt(&S::Real::of(0.5)) };
        }
        subspace.estimate(a).map_or_else(Self::Failed, Self::Found)
    }

    /// The estimate, or the effort that would give a good one. The solver `may_extend` its precision, or not.
    pub fn judge(
        self,
        tolerances: &Tolerances<'_, S::Real>,
        may_extend: bool,
    ) -> Result<Output<Estimate<S>, S::Real>, ErrorKind> {
        let asked = tolerances.as_asked();
        let error = match &self {
            Self::Found(estimate) => estimate.scaled_error(&asked),
            Self::Failed(_) => S::Real::infinity(),
            Self::Lost { .. } => S::Real::of(LOST),
        };
        match self {
            Self::Found(estimate) if error <= S::Real::of(ACCEPTED) => Ok(Output::State(estimate)),
            _ => self.remedy(error, (&asked, tolerances.effort()), may_extend),
        }
    }

    #[cold]
    fn remedy(
        self,
        error: S::Real,
        (asked, Effort { factor, extended }): (&Tolerances<'_, S::Real>, Effort<S::Real>),
        may_extend: bool,
    ) -> Result<Output<Estimate<S>, S::Real>, ErrorKind> {
        let (of, tolerance, epsilon) = (S::Real::of, asked.strictest(), S::Real::epsilon());
        let (size, rounding_share) = match &self {
            Self::Found(estimate) => (estimate.x.largest(), estimate.rounding_share),
            Self::Lost { by_rounding: false } => (S::Real::one(), S::Real::zero()),
            _ => (S::Real::one(), S::Real::one()),
        };
        let (wanted, least) = (
            factor * of(2.0) / error,
            of(8.0) * epsilon / smaller(S::Real::one(), tolerance.rtol() + tolerance.atol() / size),
        );
        let tighten = |factor, extended| Ok(Output::Tighten(Effort { factor, extended }));
        if error * rounding_share <= of(ACCEPTED / 2.0) && wanted >= least {
            return tighten(wanted, extended);
        } else if may_extend && !extended {
            return tighten(larger(factor, of(SECOND_FACTOR)), true);
        } else if rounding_share < of(0.5) && factor >= of(2.0) * least {
            return tighten(larger(wanted, least), extended);
        }
        match self {
            Self::Found(estimate)
                if estimate.is_within(of(TOLERATED) * tolerance.allowed(size) / size)
                    || (estimate.is_beside_pole && estimate.is_within(of(ILL_CONDITIONED))) =>
            {
                Ok(Output::State(estimate))
            }
            Self::Failed(cause) => Err(cause),
            _ => Err(ErrorKind::ToleranceTooSmall),
        }
    }
}
