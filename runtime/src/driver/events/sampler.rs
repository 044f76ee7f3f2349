//! The state and the event functions at any time of the last step.

use crate::driver::run::{Piece, Run, Task, inside};
use crate::driver::stepper::Factory;
use crate::driver::{DenseOutput, Effort, Interpolant, Output, Tolerances};
use crate::error::{Error, ErrorKind};
use crate::scalar::{Real, Scalar, larger, smaller};
use crate::state::State;

/// A state is taken to be off by this many roundings.
const ROUNDINGS: f64 = 16.0;
/// It is also taken to be off by this many times the largest error that a step has estimated.
const ESTIMATES: f64 = 4.0;
/// The horizon of an endless solve grows by this factor whenever half of it has passed.
const LENGTHENING: f64 = 4.0;

/// The state and each g at a time.
#[derive(Clone)]
pub struct Sample<R, X, const K: usize> {
    /// The signed time since the start of the step.
    pub elapsed: R,
    pub t: R,
    pub x: X,
    pub g: [R; K],
    /// Whether the state may miss the tolerance, as it does beside a pole.
    pub is_rough: bool,
}

pub type SampleOf<S, const K: usize> = Sample<<S as Factory>::Real, <S as Factory>::State, K>;

/// Why a search cannot go on.
#[derive(Clone, Copy)]
pub enum Halt<R> {
    Failed(Error),
    /// The solve must be repeated with this effort, for the state at this time.
    Tighten(Effort<R>, R),
}

impl<R> From<Error> for Halt<R> {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// The state at `t`, if it is as accurate as was asked.
pub fn accurate<R, X>(output: Output<X, R>, t: R) -> Result<X, Halt<R>> {
    match output {
        Output::State(x) => Ok(x),
        Output::Tighten(effort) => Err(Halt::Tighten(effort, t)),
    }
}

/// What may be wrong with a state.
#[derive(Clone, Copy, PartialEq)]
pub enum Noise {
    Rounding,
    /// Rounding, and the error of the steps.
    Whole,
}

/// A solve under way, and the functions whose zeros are sought.
pub struct Sampler<'a, S: Factory + ?Sized, G, const K: usize> {
    pub run: Run<'a, S>,
    functions: G,
    /// There is none before the first step.
    piece: Option<Piece<S>>,
    /// The state at the start of the step, or near it.
    start: S::State,
    /// Whether the end of the run is only a horizon, which moves on.
    is_endless: bool,
}

impl<'a, R: Real, S, G, const K: usize> Sampler<'a, S, G, K>
where
    S: Factory<Real = R> + ?Sized,
    G: FnMut(R, &S::State) -> [R; K],
{
    pub fn new(mut task: Task<'a, S>, functions: G) -> Result<Self, Error> {
        let (is_endless, start) = (task.t1.is_infinite(), task.x0.clone());
        if is_endless {
            task.t1 = task.t0 + larger(R::one(), task.t0.abs() * R::root_epsilon()).copysign(task.t1);
        }
        Run::new(task).map(|mut run| {
            run.keep_steps();
            Self { run, functions, piece: None, start, is_endless }
        })
    }

    /// Goes back to the start of the solve, with the effort that the state at `t` asks for.
    pub fn repeat(&mut self, effort: Effort<R>, t: R) -> Result<(), Error> {
        (self.piece, self.start) = (None, self.run.task.x0.clone());
        self.run.repeat(effort, t)
    }

    /// The sample at the start of the solve.
    pub fn first(&mut self) -> Result<SampleOf<S, K>, Error> {
        self.evaluate((R::zero(), self.run.task.t0), self.run.task.x0.clone(), false)
    }

    /// Whether the last step has ended the solve.
    pub fn has_ended(&self) -> bool {
        !self.is_endless && self.run.driver.is_at(self.run.task.t1)
    }

    /// The signed length of the last step.
    pub fn length(&self) -> R {
        self.piece.as_ref().map_or(R::zero(), |piece| piece.0.h)
    }

    /// The time at a signed distance from the start of the last step.
    pub fn time(&self, elapsed: R) -> R {
        self.piece.as_ref().map_or(self.run.task.t0, |piece| piece.0.after(elapsed))
    }

    /// Whether the last step has a formula for its inside. Else each sample is a solve, with an error of its own.
    pub fn interpolates(&self) -> bool {
        self.piece.as_ref().is_some_and(|piece| piece.1.fallback().is_none())
    }

    pub fn tolerances(&self) -> &Tolerances<'a, R> {
        &self.run.task.options.tolerances
    }

    /// Takes the next step, which starts at about the state `x`.
    pub fn step(&mut self, x: &S::State) -> Result<(), Error> {
        let Run { task, driver, .. } = &mut self.run;
        let (t, span) = (driver.t(), task.t1 - task.t0);
        if self.is_endless && ((t - task.t0) * R::of(2.0)).abs() > span.abs() {
            // Far beyond any use, and short of where the square of the time would overflow.
            if span.abs() > R::max_value().rough_root(2) * R::of(1e-4) {
                return Err(ErrorKind::StepBudget.at(t));
            }
            task.t1 = task.t0 + span * R::of(LENGTHENING);
            driver.stepper.lengthen(task.t1 - task.t0);
        }
        let step = driver.checked_step(task.t1)?;
        self.start.clone_from(x);
        driver.interpolant(step, |piece| self.piece = Some(piece))
    }

    /// There is none if the time is too near a pole. A rough state will do, so the solve is not repeated for it.
    #[inline]
    pub fn sample(&mut self, elapsed: R) -> Result<Option<SampleOf<S, K>>, Halt<R>> {
        let t = self.time(elapsed);
        // The next call starts from this very state, and must find g on the same side.
        let (t, output) = if elapsed == self.length() && self.has_ended() {
            (self.run.task.t1, self.run.driver.output())
        } else {
            (t, self.inside((elapsed, t)))
        };
        match output {
            Ok(Output::State(x)) => Ok(Some(self.evaluate((elapsed, t), x, false)?)),
            Ok(Output::Tighten(effort)) => self.rough((elapsed, t), Halt::Tighten(effort, t)),
            Err(error) if matches!(error.kind(), ErrorKind::Pole | ErrorKind::ToleranceTooSmall) => {
                self.rough((elapsed, t), error.into())
            }
            Err(error) => Err(error.into()),
        }
    }

    /// The sample whose state has missed the tolerance, unless it has no digits at all. That is a `halt`.
    #[cold]
    fn rough(&mut self, (elapsed, t): (R, R), halt: Halt<R>) -> Result<Option<SampleOf<S, K>>, Halt<R>> {
        let Task { solver, options, .. } = &self.run.task;
        match self.piece.as_ref().map(|piece| piece.1.rough(solver, elapsed, &options.tolerances)) {
            Some(Ok(x)) => Ok(Some(self.evaluate((elapsed, t), x, true)?)),
            Some(Err(ErrorKind::Pole)) => Ok(None),
            _ => Err(halt),
        }
    }

    /// The state of a sample in the last step, within the promise of `Ok`.
    pub fn state(&mut self, sample: SampleOf<S, K>) -> Result<S::State, Halt<R>> {
        if sample.is_rough {
            accurate(self.inside((sample.elapsed, sample.t))?, sample.t)
        } else {
            Ok(sample.x)
        }
    }

    #[inline]
    fn inside(&mut self, (elapsed, t): (R, R)) -> Result<Output<S::State, R>, Error> {
        let Run { task, driver, .. } = &mut self.run;
        match &self.piece {
            Some(piece) => inside(task.solver, &task.options, piece, (t, elapsed), &mut driver.stats),
            None => Ok(Output::State(task.x0.clone())),
        }
    }

    #[inline]
    fn evaluate(
        &mut self,
        (elapsed, t): (R, R),
        x: S::State,
        is_rough: bool,
    ) -> Result<SampleOf<S, K>, Error> {
        let g = (self.functions)(t, &x);
        if g.iter().any(|g| g.is_nan()) {
            return Err(ErrorKind::BadArgument("the event function gave a NaN").at(t));
        }
        // An infinity has a sign too, but no differences.
        let most = R::max_value() / R::of(64.0);
        Ok(Sample { elapsed, t, x, g: g.map(|g| smaller(larger(g, -most), most)), is_rough })
    }

    /// How far the k-th g moves if the time moves by its rounding, and each entry by its `noise`.
    pub fn noise(&mut self, k: usize, sample: &SampleOf<S, K>, noise: Noise) -> R {
        let (mut x, rounding) = (sample.x.clone(), R::of(ROUNDINGS) * R::epsilon());
        let share =
            if noise == Noise::Whole { R::of(ESTIMATES) * self.run.driver.largest_error } else { R::zero() };
        let earlier =
            self.time(sample.elapsed - (R::of(2.0) * R::epsilon() * sample.t).copysign(self.length()));
        let mut change = |t, x: &_| {
            Some(((self.functions)(t, x)[k] - sample.g[k]).abs())
                .filter(|change| change.is_finite())
                .unwrap_or_default()
        };
        let mut sum = change(earlier, &x);
        for (i, (&entry, start)) in sample.x.entries().iter().zip(self.start.entries()).enumerate() {
            let allowed = self.run.task.options.tolerances.entry(i).allowed(entry.size());
            // An entry that has become small still has the rounding of the step's start.
            let shift =
                larger(rounding * entry.size(), smaller(rounding * start.size(), allowed)) + share * allowed;
            x.entries_mut()[i] = entry + Scalar::from_parts(nalgebra::Complex::new(shift, shift));
            sum += change(sample.t, &x);
            x.entries_mut()[i] = entry;
        }
        sum
    }

    /// The sample on or just past the zero of the k-th g between two of opposite signs.
    ///
    /// It is found by the Illinois method, with a bisection to guard that.
    pub fn locate(
        &mut self,
        k: usize,
        near: &SampleOf<S, K>,
        mut far: SampleOf<S, K>,
    ) -> Result<SampleOf<S, K>, Halt<R>> {
        let (sign, mut from) = (near.g[k].signum(), near.elapsed);
        let (mut weights, mut last_side, mut width) = ([near.g[k], far.g[k]], 2, R::infinity());
        for round in 1..=400 {
            let (a, b) = (from, far.elapsed);
            let between = |e: R| Some(e).filter(|&e| smaller(a, b) < e && e < larger(a, b));
            let Some(middle) = between(a + (b - a) * R::of(0.5)) else { break };
            // A secant that lands on an end is moved just inside, where it most likely closes the bracket.
            let margin = R::epsilon() * larger(a.abs(), b.abs()) / (b - a).abs();
            let part = smaller(larger(weights[0] / (weights[0] - weights[1]), margin), R::one() - margin);
            let is_slow =
                round % 4 == 0 && (b - a).abs() * R::of(8.0) > core::mem::replace(&mut width, (b - a).abs());
            let elapsed = between(a + (b - a) * part).filter(|_| !is_slow).unwrap_or(middle);
            let Some(sample) = self.sample(elapsed)? else { break };
            let side = usize::from(sample.g[k] * sign <= R::zero());
            if side == last_side {
                weights[1 - side] *= R::of(0.5);
            }
            (weights[side], last_side) = (sample.g[k], side);
            // A zero is the crossing unless g was zero before as well, as a flag is.
            let is_root = sample.g[k].is_zero() && !far.g[k].is_zero() && round > 1;
            if side == 0 {
                from = elapsed;
            } else {
                far = sample;
            }
            if is_root && self.is_short((b - a).abs()) {
                break;
            }
        }
        Ok(far)
    }

    /// Whether no error of the steps could be told from moving an event by this time.
    fn is_short(&self, time: R) -> bool {
        time <= R::root_epsilon() * self.length().abs()
    }
}
