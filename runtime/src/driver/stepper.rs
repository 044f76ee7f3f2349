//! What a family of methods gives the drivers.

use super::Check;
use super::tick::{Ticks, is_finite};
use super::{Effort, Interval, Tolerances};
use crate::error::{Error, ErrorKind};
use crate::scalar::{Real, Scalar};
use crate::state::State;

/// Counts of the work in a solve.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// Accepted steps.
    pub steps: usize,
    /// Steps that were tried and thrown away.
    pub rejected: usize,
    /// Evaluations of the right-hand side, or of a Riccati equation's coefficients.
    pub evaluations: usize,
    /// Evaluations of the Jacobian.
    pub jacobians: usize,
    /// Factorisations of an iteration matrix.
    pub factorisations: usize,
}

/// A method at work on one solution. It holds the current state and whatever it keeps between
/// steps. The driver holds the time, chooses each step, and counts those accepted and rejected.
pub trait Stepper {
    /// The type of time.
    type Real: Real;
    /// The most steps to try, unless the user says.
    const STEP_BUDGET: usize = 250_000;

    /// Takes the step, with no error control.
    fn advance(&mut self, step: Interval<Self::Real>, stats: &mut Stats) -> Result<(), ErrorKind>;

    /// The length of a first step to try in the `whole` interval.
    fn first_step(
        &mut self,
        whole: Interval<Self::Real>,
        tolerances: &Tolerances<'_, Self::Real>,
        stats: &mut Stats,
    ) -> Result<Self::Real, ErrorKind>;

    /// Tries the step, and moves on only if it reports [`Trial::Accepted`]. An `Err` ends the solve.
    fn attempt(
        &mut self,
        step: Interval<Self::Real>,
        tolerances: &Tolerances<'_, Self::Real>,
        stats: &mut Stats,
    ) -> Result<Trial<Self::Real>, ErrorKind>;

    /// The power of `h` that the latest error estimate grows with.
    fn error_power(&self) -> u32;

    /// The ratio of the next step to the accepted one, given the ratio that the error asks for.
    fn step_ratio(&self, wanted: Self::Real) -> Self::Real {
        wanted
    }

    /// Forgets what was learnt from earlier steps, because the equation may have jumped.
    fn restart(&mut self) {}

    /// What to tell the user beside an error of this kind.
    fn advice(&self, _kind: ErrorKind) -> Option<&'static str> {
        None
    }
}

/// The outcome of an attempted step. An `error` is in units of the tolerance.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Trial<R> {
    /// The step was taken.
    Accepted {
        /// At most 1.
        error: R,
    },
    /// The step was too inaccurate.
    Rejected {
        /// Above 1, or NaN.
        error: R,
    },
    /// The step could not be computed, but a shorter one might be.
    Failed {
        /// What to report if none can.
        cause: ErrorKind,
        /// The factor for the next try, below 1.
        shrink: R,
    },
    /// The solution ends inside the step.
    Ends {
        /// What to report.
        cause: ErrorKind,
        /// The signed time since the start of the step.
        after: R,
    },
}

/// A stepper that gives the user's state: at the end of its last step, and inside it.
pub trait DenseOutput: Stepper {
    /// The user's state.
    type State: State<Scalar: Scalar<Real = Self::Real>>;
    /// The solution over one step: an [`Interpolant`].
    type Interpolant;

    /// The current state.
    fn state(&self) -> Result<Self::State, ErrorKind>;

    /// The current state under error control.
    fn output(
        &self,
        _tolerances: &Tolerances<'_, Self::Real>,
    ) -> Result<Output<Self::State, Self::Real>, ErrorKind> {
        self.state().map(Output::State)
    }

    /// Called before the first fixed step, if so many `steps` have already taken the time `elapsed`.
    fn carry_on(&mut self, _steps: usize, _elapsed: Self::Real) {}

    /// Whether fixed steps lose nothing by going on from [`Self::state`] without this stepper.
    fn is_plain(&self) -> bool {
        true
    }

    /// Called when the solve is to be longer than the stepper was made for, with its new signed length.
    fn lengthen(&mut self, _span: Self::Real) {}

    /// Called before the first step, if interpolants will be asked for.
    fn keep_steps(&mut self) {}

    /// Called before the first step, if the first pole is to end the solve.
    fn stop_at_pole(&mut self) {}

    /// The solution over `step`, which was the last to be accepted. It is asked for at most once.
    fn interpolant(
        &mut self,
        step: Interval<Self::Real>,
        tolerances: &Tolerances<'_, Self::Real>,
        stats: &mut Stats,
    ) -> Result<Self::Interpolant, ErrorKind>;

    /// Refuses `x`, the state at the end of a solve, if the equation was misread from its function.
    fn confirm(&self, _check: Check<Self::Real>, _x: &Self::State) -> Result<(), ErrorKind> {
        Ok(())
    }

    /// Whether time enters the equation through something that the macro cannot see into.
    fn is_time_opaque(&self) -> bool {
        false
    }
}

/// The solution over one step of the solver `S`. It borrows nothing, so that it can be kept.
pub trait Interpolant<S: ?Sized, R, X> {
    /// The state at this signed time since the start of the step.
    fn at(&self, solver: &S, elapsed: R, tolerances: &Tolerances<'_, R>) -> Result<Output<X, R>, ErrorKind>;

    /// A state where `at` gives none, and which may miss the tolerance. Beside a pole it still has the right signs.
    fn rough(&self, _solver: &S, _elapsed: R, _tolerances: &Tolerances<'_, R>) -> Result<X, ErrorKind> {
        Err(ErrorKind::ToleranceTooSmall)
    }

    /// The state at the start of the step, if `at` would miss the tolerance. The driver then solves
    /// from there to each time that it is asked for.
    fn fallback(&self) -> Option<X> {
        None
    }
}

/// What a stepper answers when it is asked for a state under error control.
pub enum Output<X, R> {
    /// The state, as accurate as was asked.
    State(X),
    /// The state magnifies the errors of earlier steps. The solve must be repeated with this effort.
    Tighten(Effort<R>),
}

/// What the drivers need of a [`Solver`](super::Solver), whose own methods are built on them.
pub trait Factory: Ticks<<Self as Factory>::Real, <Self as Factory>::State> {
    type Real: Real;
    type State: State<Scalar: Scalar<Real = Self::Real>>;
    type Interpolant: Interpolant<Self, Self::Real, Self::State>;
    type Stepper<'a>: DenseOutput<Real = Self::Real, State = Self::State, Interpolant = Self::Interpolant>
    where
        Self: 'a;

    /// A stepper at `x0`, for a solve between the two `ends`. It refuses what is not finite, and if it `compares`,
    /// a reading that is not the function.
    fn make(
        &self,
        ends: (Self::Real, Self::Real),
        x0: &Self::State,
        compares: bool,
    ) -> Result<Self::Stepper<'_>, Error>;
}

/// Refuses a start or an interval that is not finite.
#[inline(always)]
pub fn refuse_infinite<R: Real>((t0, t1): (R, R), x0: &impl State) -> Result<(), Error> {
    if (t1 - t0).is_finite() && is_finite(x0) { Ok(()) } else { Err(ErrorKind::NonFiniteInput.at(t0)) }
}
