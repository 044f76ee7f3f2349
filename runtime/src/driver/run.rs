//! States under error control, at the ends of steps and between them.

use num_traits::{Float, Zero};

use super::options::is_monotone;
use super::stepper::Factory;
use super::time::Time;
use super::{DenseOutput, Driver, Effort, Interpolant, Interval, Options, Output, Stats};
use crate::error::{Error, ErrorKind};
use crate::state::State;

/// A time and the state there.
pub type TimedState<S> = (<S as Factory>::Real, <S as Factory>::State);
/// A step, and the solution over it.
pub type Piece<S> = (Interval<<S as Factory>::Real>, <S as Factory>::Interpolant);

/// What a user asks for: all that is needed to start a solve, or to repeat it.
pub struct Task<'a, S: Factory + ?Sized> {
    pub solver: &'a S,
    pub t0: S::Real,
    pub t1: S::Real,
    pub x0: S::State,
    pub options: Options<'a, S::Real>,
}

/// Checks what a user asks for, and sets a driver at its start.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn start<'a, S: Factory + ?Sized>(
    solver: &'a S,
    t0: S::Real,
    t1: S::Real,
    x0: &S::State,
    options: Options<'a, S::Real>,
) -> Result<Driver<'a, S::Stepper<'a>>, Error> {
    options.check(x0.entries().len()).map_err(|kind| kind.at(t0))?;
    start_unchecked(solver, (t0, t1), x0, options)
}

/// Sets a driver at the start of a solve whose options have been checked.
#[cfg_attr(not(debug_assertions), inline(always))]
fn start_unchecked<'a, S: Factory + ?Sized>(
    solver: &'a S,
    (t0, t1): (S::Real, S::Real),
    x0: &S::State,
    options: Options<'a, S::Real>,
) -> Result<Driver<'a, S::Stepper<'a>>, Error> {
    // In an unoptimised build, `?` would hold three more copies of the stepper on the stack.
    solver.make((t0, t1), x0, true).map(
        #[inline(always)]
        |mut stepper| {
            if options.stop_at_pole {
                stepper.stop_at_pole();
            }
            Driver::new(stepper, t0, options)
        },
    )
}

impl<'a, S: Factory + ?Sized> Task<'a, S> {
    /// A driver at the start of the task.
    #[inline]
    pub fn driver(&self) -> Result<Driver<'a, S::Stepper<'a>>, Error> {
        start(self.solver, self.t0, self.t1, &self.x0, self.options)
    }

    /// The state at `t1`. The work is added to `stats`.
    #[inline]
    pub fn solve(self, stats: &mut Stats) -> Result<S::State, Error> {
        let time = Time::at(self.t0);
        self.solve_from(time, stats)
    }

    /// The state at `t1`, from a `time` that rounds to `t0`.
    fn solve_from(self, time: Time<S::Real>, stats: &mut Stats) -> Result<S::State, Error> {
        let Self { solver, t0, t1, x0, mut options } = self;
        options.check(x0.entries().len()).map_err(|kind| kind.at(t0))?;
        loop {
            // Moving it out of the result would take its room on the stack again.
            let mut driver = start_unchecked(solver, (t0, t1), &x0, options);
            let driver = driver.as_mut().map_err(|error| *error)?;
            (driver.now.time, driver.stats) = (time, *stats);
            if driver.is_at(t1) {
                return Ok(x0);
            }
            driver.checked_reach(t1)?;
            *stats = driver.stats;
            match driver.output()? {
                Output::State(x) => return driver.confirm((t0, t1), &x).map(|()| x),
                Output::Tighten(effort) => options.tighten(effort, t1)?,
            }
        }
    }

    /// Shows `observe` the state at each of the times, of which the last is `t1`.
    pub fn solve_at(
        self,
        times: &[S::Real],
        mut observe: impl FnMut(S::Real, &S::State),
    ) -> Result<Stats, Error> {
        let (t0, t1) = (self.t0, self.t1);
        let mut run = Run::new(self);
        let run = run.as_mut().map_err(|error| *error)?;
        if !(is_monotone(times) && is_monotone(&[t0, *times.first().unwrap_or(&t0), t1])) {
            let complaint = "the output times must be finite and lead away from t0";
            return Err(ErrorKind::BadArgument(complaint).at(t0));
        }
        // A program may rely on its output times to find a short pulse that the macro cannot see.
        let lands = run.driver.stepper.is_time_opaque();
        if lands {
            run.task.options.step_budget = Some(run.driver.step_budget().saturating_add(times.len()));
            run.driver.options = run.task.options;
        } else {
            run.keep_steps();
        }
        let mut piece = None;
        for &t in times {
            if t == t0 {
                observe(t, &run.task.x0);
            } else {
                observe(t, &run.at(t, if lands { t } else { t1 }, &mut piece)?);
            }
        }
        Ok(run.driver.stats)
    }
}

/// The state at the time `t` of a step. `elapsed` is the same from the start of the step, and has more digits.
#[inline]
pub fn inside<S: Factory + ?Sized>(
    solver: &S,
    options: &Options<'_, S::Real>,
    (step, interpolant): &Piece<S>,
    (t, elapsed): (S::Real, S::Real),
    stats: &mut Stats,
) -> Result<Output<S::State, S::Real>, Error> {
    match interpolant.fallback() {
        None => interpolant.at(solver, elapsed, &options.tolerances).map_err(|kind| kind.at(t)),
        Some(x0) => {
            retrace(Task { solver, t0: step.t, t1: t, x0, options: *options }, step, stats).map(Output::State)
        }
    }
}

/// Solves a task that starts with `step`, and ends inside it.
#[cold]
#[inline(never)]
fn retrace<S: Factory + ?Sized>(
    mut task: Task<'_, S>,
    step: &Interval<S::Real>,
    stats: &mut Stats,
) -> Result<S::State, Error> {
    // These are no steps of the solve itself.
    let mut work = Stats { steps: 0, rejected: 0, ..*stats };
    task.options = task.options.first_step(step.h.abs());
    let x = task.solve_from(step.start(), &mut work)?;
    *stats = Stats { steps: stats.steps, rejected: stats.rejected, ..work };
    Ok(x)
}

/// A task under way. It starts again whenever a state that is asked for needs more effort.
pub struct Run<'a, S: Factory + ?Sized> {
    pub task: Task<'a, S>,
    pub driver: Driver<'a, S::Stepper<'a>>,
    /// The last step.
    step: Interval<S::Real>,
    keeps_steps: bool,
}

impl<'a, S: Factory + ?Sized> Run<'a, S> {
    pub fn new(task: Task<'a, S>) -> Result<Self, Error> {
        let step = Interval::new(task.t0, S::Real::zero());
        task.driver().map(|driver| Self { driver, task, step, keeps_steps: false })
    }

    /// Prepares for states between steps.
    pub fn keep_steps(&mut self) {
        self.keeps_steps = true;
        self.driver.stepper.keep_steps();
    }

    /// Goes back to the start, with the effort that the state at `t` asks for.
    #[cold]
    #[inline(never)]
    pub fn repeat(&mut self, effort: Effort<S::Real>, t: S::Real) -> Result<(), Error> {
        self.task.options.tighten(effort, t)?;
        let stats = self.driver.stats;
        self.task.driver().map(|driver| self.driver = driver)?;
        self.driver.stats = stats;
        if self.keeps_steps {
            self.keep_steps();
        }
        Ok(())
    }

    /// The state at `t`, which is not before the last step. No step goes past `end`.
    ///
    /// `piece` holds the interpolant of the last step, once that is known.
    #[inline]
    pub fn at(&mut self, t: S::Real, end: S::Real, piece: &mut Option<Piece<S>>) -> Result<S::State, Error> {
        let (t0, t1) = (self.task.t0, self.task.t1);
        loop {
            while self.driver.now.time.until(Time::at(t)) * (t1 - t0).signum() > S::Real::zero() {
                (self.step, *piece) = (self.driver.checked_step(end)?, None);
            }
            let output = match piece {
                _ if self.driver.is_at(t) => self.driver.output(),
                Some(piece) => inside(
                    self.task.solver,
                    &self.task.options,
                    piece,
                    (t, piece.0.elapsed(t)),
                    &mut self.driver.stats,
                ),
                None => {
                    self.driver.interpolant(self.step, |new| *piece = Some(new))?;
                    continue;
                }
            };
            match output? {
                Output::State(x) if t == t1 => return self.driver.confirm((t0, t1), &x).map(|()| x),
                Output::State(x) => return Ok(x),
                Output::Tighten(effort) => self.repeat(effort, t)?,
            }
        }
    }

    /// The next step that ends at a float, and not on a pole before the end.
    pub fn next_point(&mut self) -> Result<Option<TimedState<S>>, Error> {
        let t1 = self.task.t1;
        while !self.driver.is_at(t1) {
            self.driver.checked_step(t1)?;
            let t = self.driver.t();
            while self.driver.is_at(t) {
                match self.driver.output() {
                    Ok(Output::State(x)) if t == t1 => {
                        return self.driver.confirm((self.task.t0, t1), &x).map(|()| Some((t, x)));
                    }
                    Ok(Output::State(x)) => return Ok(Some((t, x))),
                    Ok(Output::Tighten(effort)) => {
                        self.repeat(effort, t).and_then(|()| self.driver.reach(t))?
                    }
                    Err(error) if error.kind() == ErrorKind::Pole && t != t1 => break,
                    Err(error) => return Err(error),
                }
            }
        }
        Ok(None)
    }
}
