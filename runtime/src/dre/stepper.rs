//! A scheme as the drivers see it, with error control for the Rosenbrock-type peer schemes.

use alloc::vec;
use alloc::vec::Vec;

use num_traits::Float;

use super::error::{Error, Fault};
use super::form::{Form, Mix};
use super::history::{self, Point};
use super::run::Integration;
use super::scheme::Step;
use super::sum::Sum;
use crate::driver::{Interval, Stepper, Tolerances, Trial};
use crate::{ErrorKind, Stats};

/// Stages are solved to this share of the tolerance, because extrapolation amplifies their errors.
const MARGIN: f64 = 1e-5;
/// Stages are never solved to less than this relative accuracy.
const COARSEST: f64 = 1e-9;
/// A tolerance below this multiple of the stages' finest accuracy is refused.
const FINEST_TOLERANCE: f64 = 5.0;
/// The errors of so many steps choose the next.
const REMEMBERED: usize = 4;
/// An error estimate cannot be told from noise below this multiple of the stages' accuracy.
const NOISE: f64 = 500.0;
/// The gain is held to the tolerance relative to its own size, down to this share of ‖B‖‖XE‖.
const SMALLEST_GAIN: f64 = 1e-2;
/// Steps grow by no more than this, which keeps the coefficients moderate.
const MOST_GROWTH: f64 = 1.5;
/// A step shorter than this share of the one before starts the scheme afresh.
const LEAST_RATIO: f64 = 0.05;
/// A solve ends when so many ever shorter attempts in a row cannot be computed.
const MOST_FAULTS: usize = 12;

pub struct MatrixStepper<'a, F: Form> {
    pub run: Integration<'a, F>,
    restart: bool,
    /// Why the latest attempt could not be computed, in more detail than the driver keeps.
    fault: Option<Fault>,
    /// The attempts in a row that could not be computed.
    faults: usize,
    /// The latest accepted steps, and their errors.
    recent: Vec<(f64, f64)>,
}

impl<'a, F: Form> MatrixStepper<'a, F> {
    pub fn new(run: Integration<'a, F>) -> Self {
        Self { run, restart: false, fault: None, faults: 0, recent: Vec::new() }
    }

    /// A driver's error, with its step and its cause in full.
    pub fn explain(&self, error: crate::Error) -> Error {
        self.fault.unwrap_or(error.kind().into()).at(self.run.steps + 1, error.time())
    }

    /// Tries a step, takes it if its error is within the tolerance, and returns that error.
    fn try_step(&mut self, times: Interval<f64>, tolerances: &Tolerances<'_, f64>) -> Result<f64, Fault> {
        if core::mem::take(&mut self.restart) {
            self.run.restart()?;
        }
        self.run.step.take_if(|old| times.h / old.h < LEAST_RATIO);
        let (tolerance, size) = (tolerances.entry(0), self.run.stages.norm(self.run.past().now()));
        let relative = tolerance.relative(size);
        if size > 0.0 && relative < FINEST_TOLERANCE * F::FINEST {
            return Err(ErrorKind::ToleranceTooSmall.into());
        }
        self.run.stages.share = (MARGIN * relative).clamp(F::FINEST, COARSEST);
        self.run.stages.starting_share = relative.clamp(100.0 * F::FINEST, 1e-4);
        let step = self.run.attempt(times)?;
        let size = size.max(self.run.stages.norm(step.end()));
        let mut error = 0.0;
        if self.run.step.is_none() {
            self.recent.clear();
        }
        for estimate in self.estimates(&step)? {
            error = larger_or_nan(error, self.measure(&estimate, step.end(), size, tolerance));
        }
        if error <= 1.0 {
            self.run.accept(step)?;
        }
        Ok(error)
    }

    /// The largest error that the latest steps foretell for the length h. After a change of length the
    /// estimate wavers, and a dip is not to be trusted.
    fn steadied(&mut self, h: f64, error: f64) -> f64 {
        if self.recent.len() == REMEMBERED {
            self.recent.remove(0);
        }
        self.recent.push((h, error));
        let foretold = |(old, error): &(f64, f64)| error * Float::powi(h / old, self.error_power() as i32);
        self.recent.iter().map(foretold).fold(0.0, f64::max).min(1.0)
    }

    /// Matrices of the size of the step's error.
    fn estimates(&mut self, step: &Step<F>) -> Result<Vec<Mix<F>>, Fault> {
        let (end, stages) = (step.end(), &mut self.run.stages);
        // Starting values have controlled their own error.
        let Some(old) = &self.run.step else { return Ok(Vec::new()) };
        let mut difference = history::interpolate(&old.points, end.t);
        difference.push((-1.0, end.x.clone()));
        if stages.equation.is_constant() {
            return Ok(vec![difference]);
        }
        // The scheme has seen the coefficients only up to the start of the step. What their
        // extrapolation misses at its end acts on X through one implicit Euler step.
        let tau = stages.equation.sign * step.h;
        let mut missed = Sum::new();
        for (weight, point) in history::weights(&old.points, end.t).zip(&old.points) {
            missed.riccati(tau * weight, &end.at, &end.x);
            missed.riccati(-tau * weight, &point.at, &end.x);
        }
        let (operator, share) = (stages.linearise(tau / 2.0, end), stages.share);
        stages.share = share * NOISE / 10.0;
        let effect = stages.linear(&operator, missed, &Mix::<F>::new(), &end.x);
        stages.share = share;
        Ok(vec![difference, vec![(0.5, effect?)]])
    }

    /// An estimate in units of the tolerance: the larger of its effects on X and on the gain.
    fn measure(&self, estimate: &Mix<F>, end: &Point<F>, size: f64, tolerance: crate::Tolerance) -> f64 {
        let stages = &self.run.stages;
        let error = stages.form.norm(estimate);
        if error < f64::MIN_POSITIVE {
            return 0.0;
        }
        let (allowed, noise) = (tolerance.allowed(size), NOISE * stages.share * size);
        let gain = stages.form.feedback(&end.x, &end.at.system.b).norm();
        let leverage = end.at.system.b.norm() * Float::sqrt(stages.form.mass_norm(&end.x) / size);
        let gain_allowed = tolerance.rtol() * gain + leverage * (SMALLEST_GAIN * allowed).max(noise);
        let gain_error =
            if gain_allowed > 0.0 { stages.feedback(estimate, &end.at).norm() / gain_allowed } else { 0.0 };
        larger_or_nan(gain_error, error / allowed.max(noise))
    }
}

fn larger_or_nan(a: f64, b: f64) -> f64 {
    if a.is_nan() || a > b { a } else { b }
}

impl<F: Form> Stepper for MatrixStepper<'_, F> {
    type Real = f64;

    fn advance(&mut self, times: Interval<f64>, _: &mut Stats) -> Result<(), ErrorKind> {
        self.fault = self.run.attempt(times).and_then(|step| self.run.accept(step)).err();
        self.fault.map_or(Ok(()), |fault| Err(fault.kind))
    }

    fn first_step(
        &mut self,
        whole: Interval<f64>,
        _: &Tolerances<'_, f64>,
        _: &mut Stats,
    ) -> Result<f64, ErrorKind> {
        Ok(1e-6 * whole.h.abs())
    }

    fn attempt(
        &mut self,
        times: Interval<f64>,
        tolerances: &Tolerances<'_, f64>,
        _: &mut Stats,
    ) -> Result<Trial<f64>, ErrorKind> {
        let outcome = self.try_step(times, tolerances);
        self.fault = outcome.err();
        self.faults = if outcome.is_err() { self.faults + 1 } else { 0 };
        match outcome {
            Ok(error) if error <= 1.0 => Ok(Trial::Accepted { error: self.steadied(times.h, error) }),
            Ok(error) => Ok(Trial::Rejected { error }),
            Err(fault) if fault.yields_to_a_shorter_step() && self.faults < MOST_FAULTS => {
                Ok(Trial::Failed { cause: fault.kind, shrink: 0.25 })
            }
            Err(fault) => Err(fault.kind),
        }
    }

    fn error_power(&self) -> u32 {
        self.run.scheme.order() as u32
    }

    fn step_ratio(&self, wanted: f64) -> f64 {
        wanted.min(MOST_GROWTH)
    }

    fn restart(&mut self) {
        self.restart = true;
    }
}
