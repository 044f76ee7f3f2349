//! The adaptive driver.

use num_traits::{Float, One, Zero};

use super::controller::Controller;
use super::fixed::start;
use super::{Options, Solution, Solver, Stats, Stepper, Trial};
use crate::error::{Error, ErrorKind};
use crate::reading::Check;
use crate::scalar::{Real, Scalar, larger, smaller};
use crate::state::State;

/// A solve under error control, between two accepted steps.
pub(crate) struct March<'a, S: Solver + ?Sized + 'a> {
    pub stepper: S::Stepper<'a>,
    t0: S::Real,
    pub t: S::Real,
    pub stats: Stats,
    options: Options<'a, S::Real>,
    controller: Controller<S::Real>,
    /// The length of step to try next.
    proposal: Option<S::Real>,
    on_stop: bool,
    /// Whether every step had no error at all, so that a tighter tolerance would change nothing.
    exact: bool,
}

impl<'a, S: Solver + ?Sized> March<'a, S> {
    pub fn new(
        solver: &'a S,
        t0: S::Real,
        t1: S::Real,
        x0: &S::State,
        options: Options<'a, S::Real>,
    ) -> Result<Self, Error> {
        options.check(x0.entries().len()).map_err(|kind| kind.at(t0))?;
        Ok(Self {
            stepper: start(solver, t0, t1, x0)?,
            t0,
            t: t0,
            stats: Stats::default(),
            options,
            controller: Controller::new(),
            proposal: options.first_step,
            on_stop: options.is_stop(t0),
            exact: true,
        })
    }

    /// The state at the current time.
    pub fn state(&self) -> Result<S::State, Error> {
        self.stepper.state().map_err(|kind| kind.at(self.t))
    }

    /// The same at the end of a solve, where the reading of the function is confirmed.
    pub fn last_state(&self) -> Result<S::State, Error> {
        let (x, check) =
            (self.state()?, Check::end(self.t0, self.t, Some(self.options.tolerances.strictest())));
        self.stepper.confirm(check, &x).map(|()| x).map_err(|kind| kind.at(self.t))
    }

    /// Steps until the time is exactly `end`.
    pub fn reach(&mut self, end: S::Real) -> Result<(), Error> {
        while self.t != end {
            self.step_toward(end)?;
        }
        Ok(())
    }

    /// Takes one accepted step, which goes no further than `end`.
    pub fn step_toward(&mut self, end: S::Real) -> Result<(), Error> {
        let stop = self.options.next_stop(self.t, end);
        self.try_steps(stop, end).map_err(|kind| kind.at(self.t))?;
        self.on_stop = stop == Some(self.t);
        if self.on_stop {
            self.stepper.restart();
            self.controller = Controller::new();
        }
        self.check_precision().map_err(|kind| kind.at(self.t))
    }

    fn try_steps(&mut self, stop: Option<S::Real>, end: S::Real) -> Result<(), ErrorKind> {
        let target = stop.unwrap_or(end);
        let Options { tolerances, min_step, max_step, step_budget, .. } = self.options;
        let mut proposal = match self.proposal {
            Some(proposal) => proposal,
            None => self.stepper.first_step(self.t, end - self.t, &tolerances, &mut self.stats)?,
        };
        let resolution = S::Real::of(2.0) * S::Real::epsilon() * self.t.abs();
        let shortest = larger(min_step, larger(resolution, S::Real::min_positive_value()));
        if max_step < shortest {
            return Err(ErrorKind::StepTooSmall);
        }
        loop {
            if self.stats.steps + self.stats.rejected >= step_budget {
                return Err(ErrorKind::StepBudget);
            }
            proposal = smaller(larger(shortest, proposal), max_step);
            let next = self.next_time(target, proposal);
            let from = if self.on_stop { inward(self.t, next) } else { self.t };
            let to = if stop == Some(next) { inward(next, self.t) } else { next };
            let trial = self.stepper.attempt(from, to - from, &tolerances, &mut self.stats)?;
            let (length, power) = ((next - self.t).abs(), self.stepper.error_power());
            let (ratio, cause) = match trial {
                Trial::Accepted { error } => {
                    let ratio = self.controller.accept(length, error, power);
                    // A step cut short to land on its target says nothing against the longer one.
                    let cut_short = next == target && length < proposal / S::Real::of(2.0);
                    let wanted = if cut_short { larger(ratio, proposal / length) } else { ratio };
                    if cut_short {
                        self.controller = Controller::new();
                    }
                    self.proposal = Some(length * self.stepper.step_ratio(wanted));
                    self.stats.steps += 1;
                    self.exact &= error.is_zero();
                    self.t = next;
                    return Ok(());
                }
                Trial::Rejected { error } => {
                    let cause = if error.is_nan() { ErrorKind::NonFinite } else { ErrorKind::StepTooSmall };
                    (self.controller.reject(error, power), cause)
                }
                Trial::Failed { cause, shrink } => {
                    self.controller.fail();
                    (shrink, cause)
                }
            };
            self.stats.rejected += 1;
            if smaller(length, proposal) <= shortest {
                return Err(cause);
            }
            proposal = smaller(length, proposal) * ratio;
        }
    }

    /// The end of a step of about `length`, chosen to leave no sliver before `target`.
    fn next_time(&self, target: S::Real, length: S::Real) -> S::Real {
        let remaining = target - self.t;
        // The slack keeps rounding from adding a step when `max_step` divides the interval.
        let longest = self.options.max_step * S::Real::of(1.0 + 1e-6);
        if remaining.abs() <= smaller(length * S::Real::of(1.05), longest) {
            target
        } else if remaining.abs() < length + length {
            self.t + remaining / S::Real::of(2.0)
        } else {
            self.t + length.copysign(remaining)
        }
    }

    /// Refuses a tolerance that is below the rounding error of the state itself.
    fn check_precision(&self) -> Result<(), ErrorKind> {
        let (tolerances, epsilon) = (&self.options.tolerances, S::Real::epsilon());
        if tolerances.strictest().rtol() >= epsilon {
            return Ok(());
        }
        let Ok(x) = self.stepper.state() else { return Ok(()) };
        let mut sizes = x.entries().iter().map(|entry| entry.size()).enumerate();
        let unreachable = sizes.any(|(i, size)| tolerances.entry(i).allowed(size) < epsilon * size);
        if unreachable { Err(ErrorKind::ToleranceTooSmall) } else { Ok(()) }
    }
}

/// A stop, moved by rounding toward the `other` end of a step. A method with a node there then
/// sees the equation from the step's own side of the jump.
pub(crate) fn inward<R: Real>(stop: R, other: R) -> R {
    let h = other - stop;
    let shift = R::of(2.0) * R::epsilon() * (stop.abs() + h.abs());
    stop + smaller(shift, h.abs() / R::of(4.0)).copysign(h)
}

/// Solves to `t1`, and again with a tighter tolerance if the end point magnifies errors.
pub(super) fn solve<S: Solver + ?Sized>(
    solver: &S,
    t0: S::Real,
    t1: S::Real,
    x0: S::State,
    options: Options<'_, S::Real>,
) -> Result<Solution<S::State>, Error> {
    let mut options = options;
    let mut stats = Stats::default();
    loop {
        let mut march = March::new(solver, t0, t1, &x0, options)?;
        if (t1 - t0).is_zero() {
            return Ok(Solution { x: x0, stats });
        }
        march.stats = stats;
        march.reach(t1)?;
        stats = march.stats;
        let x = march.last_state()?;
        // Each round divides the factor by at least 8, so that this ends.
        let amplification = if march.exact { S::Real::one() } else { march.stepper.amplification() };
        let factor = options.tolerances.factor();
        if !(amplification * factor > S::Real::of(8.0) && factor > S::Real::epsilon()) {
            return Ok(Solution { x, stats });
        }
        options.tolerances.set_factor(S::Real::one() / amplification);
    }
}
