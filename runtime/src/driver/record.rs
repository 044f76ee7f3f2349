//! A stored solution.

use alloc::{vec, vec::Vec};

use num_traits::{Float, Zero};

use super::options::Kept;
use super::run::{Piece, Run, Task, TimedState, inside};
use super::stepper::Factory;
use super::{Options, Output, Stats};
use crate::error::{Error, ErrorKind};

/// The ends of a solve's steps, and the interpolant of each.
pub struct Record<S: Factory + ?Sized> {
    t1: S::Real,
    options: Kept<S::Real>,
    /// The start, and the ends that are floats and not too near a pole.
    pub points: Vec<TimedState<S>>,
    pieces: Vec<Piece<S>>,
    /// The rounded end of each piece, apart from it so that a search stays in the cache.
    pub ends: Vec<S::Real>,
    pub stats: Stats,
}

/// The states that must meet the tolerance before a solve is kept. Any other is solved for again if it does not.
#[derive(Clone, Copy, PartialEq)]
pub enum Assured {
    Last,
    EveryStep,
}

impl<S: Factory + ?Sized> Record<S> {
    pub fn new(
        solver: &S,
        (t0, t1): (S::Real, S::Real),
        x0: S::State,
        options: Options<'_, S::Real>,
        assured: Assured,
    ) -> Result<Self, Error> {
        let (mut points, mut pieces) = (vec![(t0, x0.clone())], Vec::<Piece<S>>::new());
        let mut run = Run::new(Task { solver, t0, t1, x0, options });
        let run = run.as_mut().map_err(|error| *error)?;
        run.keep_steps();
        while !run.driver.is_at(t1) {
            let step = run.driver.checked_step(t1)?;
            let t = run.driver.t();
            match run.driver.is_at(t).then(|| run.driver.output()) {
                Some(Ok(Output::State(x))) => {
                    if t == t1 {
                        run.driver.confirm((t0, t1), &x)?;
                    }
                    points.push((t, x));
                }
                // What the end asks for, much of the interval may need.
                Some(Ok(Output::Tighten(effort))) if t == t1 || assured == Assured::EveryStep => {
                    run.repeat(effort, t)?;
                    points.truncate(1);
                    pieces.clear();
                    continue;
                }
                Some(Err(error)) if error.kind() != ErrorKind::Pole => return Err(error),
                _ => {}
            }
            run.driver.interpolant(step, |piece| pieces.push(piece))?;
        }
        let ends = pieces.iter().skip(1).map(|(step, _)| step.t).chain([t1]).collect();
        Ok(Self { t1, ends, options: Kept::new(&run.task.options), points, pieces, stats: run.driver.stats })
    }

    /// The state at `t`. The solver is the one that made the record.
    #[inline]
    pub fn at(&self, solver: &S, t: S::Real) -> Result<S::State, Error> {
        let (&(t0, ref x0), t1) = (&self.points[0], self.t1);
        if !(t0.min(t1) <= t && t <= t0.max(t1)) {
            return Err(ErrorKind::BadArgument("the time is outside the interval that was solved").at(t));
        }
        let sign = (t1 - t0).signum();
        let mut index = self.ends.partition_point(|&end| (t - end) * sign > S::Real::zero());
        if t == t0 || t == self.ends[index] {
            let passed = self.points.partition_point(|&(time, _)| (t - time) * sign >= S::Real::zero());
            if let (time, x) = &self.points[passed - 1]
                && *time == t
            {
                return Ok(x.clone());
            }
            // Several steps may end at times that round to this one.
            index = self.pieces.partition_point(|(step, _)| step.elapsed(t) * sign > S::Real::zero()) - 1;
        }
        let (options, piece) = (self.options.get(), &self.pieces[index]);
        match inside(solver, &options, piece, (t, piece.0.elapsed(t)), &mut Stats::default())? {
            Output::State(x) => Ok(x),
            Output::Tighten(effort) => {
                let mut task = Task { solver, t0, t1: t, x0: x0.clone(), options };
                task.options.tighten(effort, t)?;
                task.solve(&mut Stats::default())
            }
        }
    }
}
