//! The crossings of several functions, in the order met.

use super::sampler::{Halt, Sampler, accurate};
use super::scan::Scan;
use super::watch::{Crossing, Watch};
use crate::driver::Stats;
use crate::driver::run::Task;
use crate::driver::stepper::Factory;
use crate::error::Error;
use crate::scalar::{Real, larger};

/// A solve that is repeated allows for a length of up to the inverse of this times what it has covered.
const LEAST_SHARE: f64 = 1.0 / 16.0;

/// The end of a successful [`Solver::solve_until`](crate::Solver::solve_until).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stop<R, X> {
    /// The time of the event, or `t1` if there was none.
    pub t: R,
    /// The state then.
    pub x: X,
    /// Whether there was an event.
    pub found: bool,
    /// The work that it took.
    pub stats: Stats,
}

/// A crossing of zero by one of the functions of [`Solver::events`](crate::Solver::events).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Event<R, X> {
    /// When the function is zero, or has just changed its sign.
    pub t: R,
    /// The state then.
    pub x: X,
    /// Which function it is, counted from 0.
    pub index: usize,
    /// Whether it was negative before, along the solve.
    pub rising: bool,
}

pub fn solve_until<S: Factory + ?Sized>(
    task: Task<'_, S>,
    mut event: impl FnMut(S::Real, &S::State) -> S::Real,
) -> Result<Stop<S::Real, S::State>, Error> {
    let t1 = task.t1;
    let mut search = Search::new(task, |t, x: &S::State| [event(t, x)]);
    let search = search.as_mut().map_err(|error| *error)?;
    let (t, x, found) = match search.find()? {
        Found::Event(Event { t, x, .. }) => (t, x, true),
        Found::End(x) => (t1, x, false),
    };
    Ok(Stop { t, x, found, stats: search.stats() })
}

/// What a search meets next.
pub enum Found<R, X> {
    Event(Event<R, X>),
    /// The state at the end of the solve.
    End(X),
}

pub struct Search<'a, S: Factory + ?Sized, G, const K: usize> {
    scan: Scan<'a, S, G, K>,
    watches: [Watch<S::Real, S::State>; K],
    gaps: usize,
    /// The crossings of each function that have been given, and those that this solve has met. A solve that is
    /// repeated meets the first of them again.
    given: [usize; K],
    met: [usize; K],
    /// How the scan has ended, if it has.
    ending: Option<Result<(), Halt<S::Real>>>,
}

impl<'a, R: Real, S, G, const K: usize> Search<'a, S, G, K>
where
    S: Factory<Real = R> + ?Sized,
    G: FnMut(R, &S::State) -> [R; K],
{
    pub fn new(task: Task<'a, S>, functions: G) -> Result<Self, Error> {
        Sampler::new(task, functions).and_then(Scan::new).map(|scan| Self {
            watches: scan.last.g.map(Watch::new),
            scan,
            gaps: 0,
            given: [0; K],
            met: [0; K],
            ending: None,
        })
    }

    pub fn stats(&self) -> Stats {
        self.scan.sampler.run.driver.stats
    }

    /// The next event, or the end.
    pub fn find(&mut self) -> Result<Found<R, S::State>, Error> {
        loop {
            match self.try_to_find() {
                Ok(found) => {
                    let run = &self.scan.sampler.run;
                    let (t, x) = match &found {
                        Found::Event(Event { t, x, .. }) => (*t, x),
                        Found::End(x) => (run.task.t1, x),
                    };
                    return run.driver.confirm((run.task.t0, t), x).map(|()| found);
                }
                Err(Halt::Failed(error)) => return Err(error),
                Err(Halt::Tighten(mut effort, t)) => {
                    // Errors that have grown too large by now will be larger still at the events to come.
                    let Task { t0, t1, .. } = self.scan.sampler.run.task;
                    if self.given != [0; K] {
                        effort.factor *= larger((t - t0) / (t1 - t0), R::of(LEAST_SHARE));
                    }
                    self.scan.repeat(effort, t)?;
                    (self.watches, self.met, self.ending) = (self.scan.last.g.map(Watch::new), [0; K], None);
                }
            }
        }
    }

    fn try_to_find(&mut self) -> Result<Found<R, S::State>, Halt<R>> {
        loop {
            while let Some((index, Crossing { t, x, rising, .. })) = self.earliest() {
                self.met[index] += 1;
                if self.met[index] > self.given[index] {
                    let x = x?;
                    self.given[index] += 1;
                    return Ok(Found::Event(Event { t, x, index, rising }));
                }
            }
            if let Some(ending) = self.ending {
                ending?;
                let run = &self.scan.sampler.run;
                let is_empty = run.task.t0 == run.task.t1;
                return Ok(Found::End(if is_empty {
                    run.task.x0.clone()
                } else {
                    accurate(run.driver.output()?, run.task.t1)?
                }));
            }
            match self.scan_to_crossing() {
                Ok(true) => {}
                Err(halt @ Halt::Tighten(..)) => return Err(halt),
                // What was crossed before a failure still counts.
                ending => self.ending = Some(ending.map(|_| ())),
            }
        }
    }

    /// Scans until a crossing is certain, and tells whether one is.
    fn scan_to_crossing(&mut self) -> Result<bool, Halt<R>> {
        while let Some(gap) =
            self.scan.advance(|g| self.watches.iter().zip(g).all(|(watch, &g)| watch.is_idle(g)))?
        {
            self.gaps += 1;
            for (k, watch) in self.watches.iter_mut().enumerate() {
                watch.follow((&mut self.scan.sampler, k), (&gap, self.gaps), &self.scan.last)?;
            }
            if self.has_certain_crossing() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn has_certain_crossing(&self) -> bool {
        self.watches.iter().any(|watch| watch.crossing.as_ref().is_some_and(|crossing| crossing.is_certain))
    }

    /// Takes the first crossing, if it is due. An uncertain one is decided when a later one is, or at the end.
    fn earliest(&mut self) -> Option<(usize, Crossing<R, S::State>)> {
        while self.ending.is_some() || self.has_certain_crossing() {
            let places = self
                .watches
                .iter()
                .enumerate()
                .filter_map(|(k, watch)| Some((k, watch.crossing.as_ref()?.place)));
            let (k, _) = places.reduce(|first, next| if next.1 < first.1 { next } else { first })?;
            let Scan { sampler, last, .. } = &mut self.scan;
            self.watches[k].decide((sampler, k), last);
            if let Some(crossing) = self.watches[k].take(last.g[k]) {
                return Some((k, crossing));
            }
        }
        None
    }
}
