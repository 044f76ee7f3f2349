//! What a family of methods gives the drivers.

use core::convert::Infallible;
use core::marker::PhantomData;

use super::{Stats, Tolerances};
use crate::error::ErrorKind;
use crate::reading::Check;
use crate::scalar::Real;
use crate::state::State;

/// A method at work on one solution. It holds the current state and whatever it keeps between
/// steps. The driver holds the time, counts accepted and rejected steps, and chooses each `h`,
/// which is negative in a backward solve.
pub trait Stepper {
    /// The type of time.
    type Real: Real;
    /// The user's state.
    type State: State;

    /// Takes a step of exactly `h`, with no error control.
    fn advance(&mut self, t: Self::Real, h: Self::Real, stats: &mut Stats) -> Result<(), ErrorKind>;

    /// The length of a first step to try toward `t + span`.
    fn first_step(
        &mut self,
        t: Self::Real,
        span: Self::Real,
        tolerances: &Tolerances<'_, Self::Real>,
        stats: &mut Stats,
    ) -> Result<Self::Real, ErrorKind>;

    /// Tries a step, and moves on only if it reports [`Trial::Accepted`]. An `Err` ends the solve.
    fn attempt(
        &mut self,
        t: Self::Real,
        h: Self::Real,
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

    /// The current state.
    fn state(&self) -> Result<Self::State, ErrorKind>;

    /// Refuses `x`, the state at the end of a solve, if the equation was misread from its function.
    fn confirm(&self, _check: Check<Self::Real>, _x: &Self::State) -> Result<(), ErrorKind> {
        Ok(())
    }

    /// Whether time enters the equation through something that the macro cannot see into.
    fn is_time_opaque(&self) -> bool {
        false
    }

    /// The factor by which the current state magnifies the errors of earlier steps. It is large
    /// beside a pole.
    fn amplification(&self) -> Self::Real {
        num_traits::one()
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
}

/// The stepper of a function that the macro refused. With it the solver's struct still exists,
/// so that one mistake gives one message.
pub struct Unwritten<R, X>(Infallible, PhantomData<(R, X)>);

impl<R: Real, X: State> Stepper for Unwritten<R, X> {
    type Real = R;
    type State = X;

    fn advance(&mut self, _: R, _: R, _: &mut Stats) -> Result<(), ErrorKind> {
        match self.0 {}
    }
    fn first_step(&mut self, _: R, _: R, _: &Tolerances<'_, R>, _: &mut Stats) -> Result<R, ErrorKind> {
        match self.0 {}
    }
    fn attempt(&mut self, _: R, _: R, _: &Tolerances<'_, R>, _: &mut Stats) -> Result<Trial<R>, ErrorKind> {
        match self.0 {}
    }
    fn error_power(&self) -> u32 {
        match self.0 {}
    }
    fn state(&self) -> Result<X, ErrorKind> {
        match self.0 {}
    }
}
