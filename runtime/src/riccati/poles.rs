//! The poles of a solution, one after the other.
//!
//! The solve goes toward the nearest pole that is forecast, as Newton's method would, and counts
//! poles when they are too close to be wrong. Where X hardly moves it takes the steps that it likes.

use num_traits::{Float, One, Zero};

use super::forecast::Forecast;
use super::kernel::Kernel;
use super::semidefinite::{is_semidefinite, starts_semidefinite};
use super::space::Space;
use super::stepper::{Checkpoint, RiccatiStepper};
use crate::driver::{Driver, Interval, Options, Output, Tolerance, Tolerances};
use crate::error::{Error, ErrorKind};
use crate::linalg::Size;
use crate::scalar::{Real, larger, smaller};

/// A time at which the solution is infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pole<R = f64> {
    /// When.
    pub time: R,
    /// How many poles fall together there: 2 for tan(t) times the 2×2 identity.
    pub multiplicity: usize,
}

/// The poles of a solution, one at a time and without allocating. See [`Riccati::poles`](super::Riccati::poles).
#[must_use = "no step is taken until the iterator is used"]
pub struct Poles<'a, K: Kernel> {
    driver: Driver<'a, RiccatiStepper<'a, K>>,
    /// Where the search began.
    start: (K::Time, Checkpoint<K>),
    end: K::Time,
    /// The share of a trusted step within which poles cannot be told apart.
    resolution: K::Time,
    /// A bound on the next step.
    longest: K::Time,
    finished: bool,
}

/// The time from the start of the stepper's last `step` to the first pole in it.
pub fn first_pole<K: Kernel>(
    stepper: &RiccatiStepper<'_, K>,
    step: Interval<K::Time>,
    tolerances: &Tolerances<'_, K::Time>,
) -> Result<Option<K::Time>, ErrorKind> {
    // A solve that is lost will be repeated.
    let Some(start) = stepper.previous.clone().filter(|_| !stepper.is_lost()) else {
        return Ok(None);
    };
    let (mut options, [t0, t1]) =
        (Options::new(Tolerance::default()), [K::Time::zero(), K::Time::one()].map(|node| step.time(node)));
    options.tolerances = *tolerances;
    let stepper = RiccatiStepper::new(stepper.kernel, (stepper.t0, stepper.span), stepper.x0.clone(), start)?;
    let pole = Poles::new(Driver::new(stepper, t0, options), t1, K::Time::one()).next().transpose();
    Ok(pole.map_err(|error| error.kind())?.map(|pole| step.elapsed(pole.time)))
}

impl<'a, K: Kernel> Poles<'a, K> {
    /// Those from the driver's time to `end`. The first step is at most this `share` of the way.
    pub(super) fn new(mut driver: Driver<'a, RiccatiStepper<'a, K>>, end: K::Time, share: K::Time) -> Self {
        driver.stepper.pole_finder = None;
        let noise = K::Time::of(100.0) * driver.options.tolerances.strictest().rtol();
        Self {
            start: (driver.t(), driver.stepper.checkpoint()),
            end,
            resolution: larger(K::Time::root_epsilon(), smaller(noise, K::Time::of(1e-3))),
            longest: (end - driver.t()).abs() * share,
            finished: has_none(&driver.stepper),
            driver,
        }
    }

    /// Steps to the next pole, and just past it.
    fn find(&mut self) -> Result<Option<Pole<K::Time>>, Error> {
        let (of, sign) = (K::Time::of, (self.end - self.driver.t()).signum());
        let mut here = self.forecast(sign)?;
        while self.driver.t() != self.end {
            let (t, remaining) = (self.driver.t(), (self.end - self.driver.t()).abs());
            let close = larger(self.resolution * here.trusted, of(16.0) * K::Time::epsilon() * t.abs());
            let quiet = smaller(here.quiet, self.longest);
            let is_quiet = quiet > here.trusted || here.quiet >= smaller(self.longest, remaining);
            let reach = if is_quiet {
                quiet
            } else {
                let zeros = here.zeros().map_err(|kind| kind.at(t))?;
                if let Some((multiplicity, distance, beyond)) = zeros.within(close) {
                    self.driver.reach(self.toward(beyond))?;
                    self.longest = close;
                    let inside = distance <= remaining + of(4.0) * K::Time::epsilon() * self.end.abs();
                    return Ok(inside.then_some(Pole { time: t + sign * distance, multiplicity }));
                }
                smaller(smaller(zeros.nearest() * of(0.9), here.trusted), self.longest)
            };

            let before = (self.driver.now, self.driver.stepper.checkpoint());
            self.driver.step_toward(self.toward(larger(reach, close * of(0.5))))?;
            let (there, length) = (self.forecast(sign)?, (self.driver.t() - t).abs());
            if there.subspace.is_lost {
                self.repeat(t)?;
                here = self.forecast(sign)?;
            } else if (is_quiet && here.stays_quiet(&there, length))
                || length <= close
                || !here.may_have_crossed(&there, length).map_err(|kind| kind.at(t))?
            {
                (here, self.longest) = (there, length * of(4.0));
            } else {
                self.rewind(&before.1).map_err(|kind| kind.at(t))?;
                (self.driver.now, self.longest) = (before.0, length * of(0.5));
            }
        }
        Ok(None)
    }

    /// Puts the stepper back at `checkpoint`.
    #[inline(never)]
    fn rewind(&mut self, checkpoint: &Checkpoint<K>) -> Result<(), ErrorKind> {
        self.driver.stepper.resumed(checkpoint.clone()).map(|stepper| self.driver.stepper = stepper)
    }

    /// Comes to the time `t` again with more effort, because the subspace was lost after it.
    #[cold]
    fn repeat(&mut self, t: K::Time) -> Result<(), Error> {
        let Driver { stepper, stats, options, .. } = &self.driver;
        let (mut options, stats) = (*options, *stats);
        let stepper = match stepper.checked_state(&options.tolerances) {
            Ok(Output::Tighten(effort)) => {
                options.tolerances.tighten(effort).and_then(|()| stepper.resumed(self.start.1.clone()))
            }
            outcome => Err(outcome.err().unwrap_or(ErrorKind::ToleranceTooSmall)),
        };
        self.driver = Driver::new(stepper.map_err(|kind| kind.at(t))?, self.start.0, options);
        self.driver.stats = stats;
        self.driver.reach(t)
    }

    /// The time that is `distance` ahead, or the end.
    fn toward(&self, distance: K::Time) -> K::Time {
        let remaining = self.end - self.driver.t();
        if distance < remaining.abs() { self.driver.t() + distance.copysign(remaining) } else { self.end }
    }

    fn forecast(&self, sign: K::Time) -> Result<Forecast<K::Space>, Error> {
        let (t, stepper) = (self.driver.t(), &self.driver.stepper);
        // Just ahead, because A may jump here or be infinite. At the end, just behind.
        let side = if t == self.end { -sign } else { sign };
        let a = stepper
            .kernel
            .matrix(t + side * K::Time::epsilon() * (K::Time::of(4.0) * t.abs() + self.longest));
        Ok(Forecast::new(stepper.progress(), a.map_err(|kind| kind.at(t))?.scaled(sign), stepper.span.abs()))
    }
}

/// Whether the equation is linear, or keeps its start semidefinite.
fn has_none<K: Kernel>(stepper: &RiccatiStepper<'_, K>) -> bool {
    let RiccatiStepper { kernel, span, ref x0, .. } = *stepper;
    let (space, subspace) = (kernel.space(), stepper.progress().subspace);
    let (m, n, constant) =
        (space.m(), space.n(), kernel.is_constant().then(|| kernel.matrix(stepper.t0).ok()).flatten());
    let blocks = constant
        .map(|a| a.scaled(span.signum()))
        .map(|a| (a.block(0, m.value(), m, n), a.block(m.value(), 0, n, m)));
    let is_definite = || {
        kernel.direction().is_some_and(|direction| direction.agrees(span))
            || blocks.as_ref().is_some_and(|(g, q)| {
                is_semidefinite(g, K::Time::zero()) && is_semidefinite(q, K::Time::zero())
            })
    };
    blocks.as_ref().is_some_and(|(quadratic, _)| quadratic.largest().is_zero())
        || (subspace.is_hermitian()
            && subspace.origin.is_none()
            && is_definite()
            && starts_semidefinite(space, x0))
}

impl<K: Kernel> Iterator for Poles<'_, K> {
    type Item = Result<Pole<K::Time>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.finished || self.driver.t() == self.end {
            return None;
        }
        let found = self.find();
        self.finished = found.is_err();
        found.transpose()
    }
}

impl<K: Kernel> core::iter::FusedIterator for Poles<'_, K> {}
