//! The driver that chooses steps to meet a tolerance.

use num_traits::Float;

use super::Check;
use super::controller::Controller;
use super::time::{Time, inward_for};
use super::{DenseOutput, Interval, Options, Output, Stats, Stepper, Tolerance, Tolerances, Trial};
use crate::error::{Error, ErrorKind};
use crate::scalar::{Real, Scalar, larger, smaller};
use crate::state::State;

/// An accepted step, and the estimate of its error in units of the tolerance.
type Taken<R> = (Interval<R>, R);

/// A solve under error control, between two accepted steps.
pub struct Driver<'a, P: Stepper> {
    pub stepper: P,
    pub now: Clock<P::Real>,
    pub stats: Stats,
    pub options: Options<'a, P::Real>,
    /// The largest estimate of the error of a [`Self::checked_step`], in units of the tolerance.
    pub largest_error: P::Real,
    controller: Controller<P::Real>,
    /// The length of step to try next.
    proposal: Option<P::Real>,
}

/// How far a solve has come.
#[derive(Clone, Copy)]
pub struct Clock<R> {
    pub(super) time: Time<R>,
    /// The latest stop, or the start of the solve.
    origin: R,
}

impl<R: Real> Clock<R> {
    /// The shortest step that makes a difference, with time counted from the origin or from zero.
    #[inline(always)]
    fn resolution(&self) -> R {
        R::of(2.0) * R::epsilon() * smaller(self.time.t.abs(), Time::at(self.origin).until(self.time).abs())
    }

    /// A step of `h` on the way to a `stop`, or else to `end`.
    #[inline(always)]
    fn step(&self, h: R, (origin_is_stop, stop): (bool, Option<R>), end: R) -> Interval<R> {
        let (from, to) = (self.origin, stop.unwrap_or(end));
        let first = if origin_is_stop { inward_for(h, from, to) } else { from };
        let last = if stop.is_some() { inward_for(h, to, from) } else { to };
        Interval::within(self.time, h, (first, last), self.resolution())
    }
}

impl<'a, P: Stepper> Driver<'a, P> {
    /// The options must have been checked.
    #[inline(always)]
    pub fn new(stepper: P, t0: P::Real, options: Options<'a, P::Real>) -> Self {
        Self {
            stepper,
            now: Clock { time: Time::at(t0), origin: t0 },
            stats: Stats::default(),
            options,
            largest_error: P::Real::NOUGHT,
            controller: Controller::new(),
            proposal: options.first_step,
        }
    }

    /// The current time, rounded.
    pub fn t(&self) -> P::Real {
        self.now.time.t
    }

    /// Whether the current time is exactly `t`.
    pub fn is_at(&self, t: P::Real) -> bool {
        self.now.time == Time::at(t)
    }

    /// The most steps to try.
    #[inline(always)]
    pub fn step_budget(&self) -> usize {
        self.options.step_budget.unwrap_or(P::STEP_BUDGET)
    }

    /// An error at the time `t`, with the stepper's advice.
    #[inline(always)]
    pub fn error(&self, kind: ErrorKind, t: P::Real) -> Error {
        kind.at(t).advising(self.stepper.advice(kind))
    }

    /// Steps until the time is exactly `end`.
    pub fn reach(&mut self, end: P::Real) -> Result<(), Error> {
        while !self.is_at(end) {
            self.step_toward(end)?;
        }
        Ok(())
    }

    /// Takes one accepted step, which goes no further than `end`.
    #[inline]
    pub fn step_toward(&mut self, end: P::Real) -> Result<Interval<P::Real>, Error> {
        self.step_under(&{ self.options }, end).map(|(step, _)| step)
    }

    /// Takes one accepted step, with a copy of the options that the stepper is known not to touch.
    #[inline(always)]
    fn step_under(&mut self, options: &Options<'a, P::Real>, end: P::Real) -> Result<Taken<P::Real>, Error> {
        let mut t = self.t();
        self.try_steps(options, end, &mut t).map_err(|kind| self.error(kind, t))
    }

    /// After an `Err`, `t` is the time of the failure.
    #[inline(always)]
    fn try_steps(
        &mut self,
        options: &Options<'a, P::Real>,
        end: P::Real,
        t: &mut P::Real,
    ) -> Result<Taken<P::Real>, ErrorKind> {
        let Options { tolerances, min_step, max_step, .. } = *options;
        let (origin_is_stop, stop) = options.stops_about(self.now.origin, end);
        // Until now the stepper had to keep what it knows of the step that ended on the stop.
        if origin_is_stop && self.is_at(self.now.origin) {
            self.stepper.restart();
            self.controller = Controller::new();
        }
        let target = Time::at(stop.unwrap_or(end));
        let mut proposal = match self.proposal {
            Some(proposal) => proposal,
            None => {
                let whole = self.now.step(self.now.time.until(Time::at(end)), (origin_is_stop, None), end);
                self.stepper.first_step(whole, &tolerances, &mut self.stats)?
            }
        };
        let shortest = larger(min_step, larger(self.now.resolution(), P::Real::min_positive_value()));
        if max_step < shortest {
            return Err(ErrorKind::StepTooSmall);
        }
        loop {
            if self.stats.steps + self.stats.rejected >= self.step_budget() {
                return Err(ErrorKind::StepBudget);
            }
            proposal = smaller(larger(shortest, proposal), max_step);
            let next = self.next_time(target, proposal, max_step);
            let step = self.now.step(self.now.time.until(next), (origin_is_stop, stop), end);
            let trial = self.stepper.attempt(step, &tolerances, &mut self.stats)?;
            let (length, power) = (step.h.abs(), self.stepper.error_power());
            let (ratio, cause) = match trial {
                Trial::Accepted { error } => {
                    let mut ratio = self.controller.accept(length, error, power);
                    // A step cut short to land on its target says nothing against the longer one.
                    if next == target && length < proposal / P::Real::of(2.0) {
                        (ratio, self.controller) = (larger(ratio, proposal / length), Controller::new());
                    }
                    self.proposal = Some(length * self.stepper.step_ratio(ratio));
                    self.stats.steps += 1;
                    self.now.time = next;
                    if next == target && stop.is_some() {
                        self.now.origin = next.t;
                    }
                    return Ok((step, error));
                }
                Trial::Rejected { error } => {
                    let cause = if error.is_nan() { ErrorKind::NonFinite } else { ErrorKind::StepTooSmall };
                    (self.controller.reject(error, power), cause)
                }
                Trial::Failed { cause, shrink } => {
                    self.controller.fail();
                    (shrink, cause)
                }
                Trial::Ends { cause, after } => {
                    *t = step.after(after);
                    return Err(cause);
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
    #[inline(always)]
    fn next_time(&self, target: Time<P::Real>, length: P::Real, max_step: P::Real) -> Time<P::Real> {
        let (now, remaining) = (self.now.time, self.now.time.until(target));
        // The slack keeps rounding from adding a step when `max_step` divides the interval.
        let longest = max_step * P::Real::of(1.0 + 1e-6);
        if remaining.abs() <= smaller(length * P::Real::of(1.05), longest) {
            return target;
        }
        now.after(smaller(length, remaining.abs() / P::Real::of(2.0)).copysign(remaining))
    }
}

impl<'a, P: DenseOutput> Driver<'a, P> {
    /// Takes one accepted step, and refuses a tolerance below the rounding error of the state itself.
    #[inline]
    pub fn checked_step(&mut self, end: P::Real) -> Result<Interval<P::Real>, Error> {
        let (step, error) = self.checked_step_under(&{ self.options }, end)?;
        self.largest_error = larger(self.largest_error, error);
        Ok(step)
    }

    /// Takes such steps until the time is exactly `end`.
    ///
    /// Options that are constants stay so throughout, and firmware links nothing for those that it leaves out.
    #[inline(always)]
    pub fn checked_reach(&mut self, end: P::Real) -> Result<(), Error> {
        let options = self.options;
        while !self.is_at(end) {
            self.checked_step_under(&options, end)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn checked_step_under(
        &mut self,
        options: &Options<'a, P::Real>,
        end: P::Real,
    ) -> Result<Taken<P::Real>, Error> {
        let step = self.step_under(options, end)?;
        let (tolerances, epsilon) = (options.tolerances, P::Real::epsilon());
        if tolerances.strictest().rtol() < epsilon
            // Only the sizes of the entries matter.
            && let rough = Tolerances::uniform(Tolerance::new(P::Real::of(0.01), P::Real::of(0.0)))
            && let Ok(Output::State(x)) = self.stepper.output(&rough)
            && let mut sizes = x.entries().iter().map(|entry| entry.size()).enumerate()
            && sizes.any(|(i, size)| tolerances.entry(i).allowed(size) < epsilon * size)
        {
            return Err(self.error(ErrorKind::ToleranceTooSmall, self.t()));
        }
        Ok(step)
    }

    /// The state at the current time.
    #[inline(always)]
    pub fn output(&self) -> Result<Output<P::State, P::Real>, Error> {
        self.stepper.output(&self.options.tolerances).map_err(|kind| self.error(kind, self.t()))
    }

    /// Gives `keep` the last `step` and the solution over it. That may be large, and is so copied the least.
    pub fn interpolant<Out>(
        &mut self,
        step: Interval<P::Real>,
        keep: impl FnOnce((Interval<P::Real>, P::Interpolant)) -> Out,
    ) -> Result<Out, Error> {
        self.stepper
            .interpolant(step, &self.options.tolerances, &mut self.stats)
            .map(|interpolant| keep((step, interpolant)))
            .map_err(|kind| self.error(kind, step.t))
    }

    /// Confirms the reading of the function at `x`, which ends a solve from `t0` to `t1`.
    #[inline(always)]
    pub fn confirm(&self, (t0, t1): (P::Real, P::Real), x: &P::State) -> Result<(), Error> {
        let check = Check::end(t0, t1, Some(self.options.tolerances.strictest()));
        self.stepper.confirm(check, x).map_err(|kind| kind.at(t1))
    }
}
