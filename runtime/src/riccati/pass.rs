//! One pass over an interval, in one precision: the formula (3.12) of Li and Kahan, the exact flow, or
//! implicit steps.

use nalgebra::Dim;
use num_traits::{Float, One, Zero};

use super::choice::{Choice, Room};
use super::coefficients::Coefficients;
use super::exact::{ExactFlow, travel};
use super::expansion::{Expansion, Step};
use super::flow::Flow;
use super::method::Form;
use super::space::{BlockMatrix, Space};
use super::stiff::{self, Radau, Switch};
use super::subspace::Subspace;
use super::symmetry::hamiltonian_part;
use crate::driver::{Interval, Stats, Stepper, Tolerances, Trial};
use crate::error::ErrorKind;
use crate::linalg::{Involution, Lu, Mat};
use crate::scalar::{Real, Scalar, larger, smaller};

/// The last terms of a formula may be this large. Past that it is outside its radius of
/// convergence, however small their effect on a solution that has settled.
const LARGEST_LAST_TERM: f64 = 0.1;
/// The scales are renewed after this many steps.
const BALANCE_EVERY: usize = 4;
/// After this many steps it is asked whether twice the precision would be quicker.
const REVIEW_EVERY: usize = 256;
/// Implicit steps are at most this share of the interval, so that they still look at all of it.
const LONGEST_IMPLICIT: f64 = 1.0 / 16.0;
/// The most tries at a part of a step that was accepted as a whole. One is usual.
const MOST_TRIES: usize = 1000;

/// All that is needed to take up a pass again.
#[derive(Clone)]
pub struct Progress<S: Space> {
    pub subspace: Subspace<S>,
    pub switch: Switch<S::Real>,
}

impl<S: Space> From<Subspace<S>> for Progress<S> {
    #[inline(always)]
    fn from(subspace: Subspace<S>) -> Self {
        Self { subspace, switch: Switch::new() }
    }
}

/// A method at work on one solution.
pub struct Pass<S: Space, C: Coefficients<S>> {
    coefficients: C,
    pub progress: Progress<S>,
    /// A, or about its mean over the last step.
    pub a: BlockMatrix<S>,
    /// The length of the solve.
    span: S::Real,
    samples: C::Memory,
    kept: Kept<S, C::Choice>,
    /// The attempts in a row that have failed.
    failures: usize,
}

/// What the next step may use again.
enum Kept<S: Space, C: Choice> {
    Nothing,
    /// The flow of constant coefficients over a step of this length.
    Formula(S::Real, Flow<S>),
    Exact(ExactFlow<S>),
    Implicit(C::Implicit<Radau<S>>),
}

impl<S: Space, C: Coefficients<S>> Pass<S, C> {
    /// The pass from `progress` at time `t`, in a solve whose length is `span`.
    #[inline]
    pub fn new(
        coefficients: C,
        (t, span): (S::Real, S::Real),
        mut progress: Progress<S>,
    ) -> Result<Self, ErrorKind> {
        let (size, span) = (progress.subspace.space.d(), span.abs());
        let a = if coefficients.is_constant() { coefficients.matrix(t)? } else { Mat::zeros(size, size) };
        if coefficients.is_constant() {
            if !a.is_finite() {
                return Err(ErrorKind::NonFinite);
            }
            progress.subspace.scales.balance(&a, span.recip());
        }
        Ok(Self {
            coefficients,
            progress,
            a,
            span,
            samples: C::Memory::default(),
            kept: Kept::Nothing,
            failures: 0,
        })
    }

    /// The formula's flow over a step with no error control.
    #[inline]
    pub fn flow(&mut self, interval: Interval<S::Real>, stats: &mut Stats) -> Result<Flow<S>, ErrorKind> {
        let mut step = Step::new(interval, self.span, false);
        let flow = if let Some(propagator) = self.composed(interval, &mut step)? {
            let mut change = propagator.clone();
            change.add_to_diagonal(-S::Scalar::one());
            self.observe(&change, interval.h);
            Flow::new(None, propagator)
        } else {
            // Moving it out of the result would take its room on the stack again.
            let mut expansion = self.coefficients.expansion(&mut step, &mut self.samples);
            let expansion = expansion.as_mut().map_err(|cause| *cause)?;
            self.observe(&expansion.odd, step.half);
            self.keep_symmetry(expansion);
            let alternative = self.coefficients.method().alternative;
            Flow { alternative, ..Flow::new(Some(expansion.back()), expansion.forward()) }
        };
        stats.evaluations += step.evaluations;
        Ok(flow)
    }

    /// Moves along the exact flow. A relative error of `allowed` needs no second look.
    #[inline]
    fn follow_exactly(&mut self, h: S::Real, allowed: S::Real) {
        let Self { progress: Progress { subspace, .. }, a, kept, .. } = self;
        let outcome = match kept {
            Kept::Exact(flow) if flow.h == h => travel(subspace, a, flow, allowed),
            _ => ExactFlow::new(subspace, a, h).and_then(|flow| {
                let outcome = travel(subspace, a, &flow, allowed);
                if h.abs() < self.span {
                    *kept = Kept::Exact(flow);
                }
                outcome
            }),
        };
        // The flow itself has no singularity, so that only rounding or overflow can make it fail.
        let is_huge = || subspace.chart.entries.largest() > S::Real::max_value().rough_root(3);
        let overflows = outcome.is_err_and(|cause| cause == ErrorKind::NonFinite || is_huge());
        subspace.is_enormous |= !subspace.is_lost && overflows;
        subspace.is_lost |= outcome.is_err();
    }

    /// The error of a step by the formula, in units of the tolerance. The step is taken if that is at most 1.
    #[cfg_attr(target_os = "none", inline(never))]
    fn try_formula(
        &mut self,
        interval: Interval<S::Real>,
        step: &mut Step<S::Real>,
        tolerances: &Tolerances<'_, S::Real>,
    ) -> Result<S::Real, ErrorKind> {
        let mut expansion = self.coefficients.expansion(step, &mut self.samples);
        let expansion = expansion.as_mut().map_err(|cause| *cause)?;
        let (mut back, forward, one) = (expansion.back(), expansion.forward(), S::Real::one());
        // Second-order steps go all the way at once, and are also judged by their distance from the series.
        let reverse = self.composed(interval.part(one, S::Real::zero()), step)?;
        let halfway = reverse.is_none();
        if let Some(reverse) = reverse {
            expansion.error.add_product(&reverse, &forward);
            expansion.error.add_scaled(-one, &core::mem::replace(&mut back, reverse));
        }
        if !expansion.error.is_finite() {
            return Err(ErrorKind::NonFinite);
        }
        self.observe(&expansion.odd, step.half);

        let (power, alternative) = (self.error_power(), self.coefficients.method().alternative);
        let Progress { subspace, switch } = &mut self.progress;
        let middle = if alternative {
            subspace.push(&subspace.chart, &forward)
        } else {
            subspace.pull(&subspace.chart, &back)
        }?;
        let (last_terms, effect) =
            (subspace.scales.norm(&expansion.error), middle.chart.residual(&expansion.error));
        let limit = larger(
            S::Real::of(LARGEST_LAST_TERM) * tolerances.effort().factor,
            S::Real::of(1e3) * S::Real::epsilon(),
        );
        let error = larger(last_terms / limit, subspace.scaled_error(&middle.chart, &effect, tolerances));
        if !error.le(&one) {
            return Ok(error);
        }
        let end = match (halfway, alternative) {
            (false, _) => None,
            (true, false) => Some(subspace.push(&middle.chart, &forward)?),
            (true, true) => Some(subspace.pull(&middle.chart, &back)?),
        };
        if C::Choice::SWITCHES && self.coefficients.is_automatic() {
            switch.after_explicit((self.span - subspace.elapsed) / interval.h.abs(), || {
                let change = subspace.relative_change(&end.as_ref().unwrap_or(&middle).chart);
                [interval.h.abs() * subspace.scales.norm(&self.a), change]
            });
        }

        // The step's own error is two orders beyond the last terms, unless they come from a jump.
        let ratio = last_terms.rough_root(power);
        let share = larger(ratio * ratio, S::Real::of(if self.failures > 1 { 0.25 } else { 0.0 }));
        if const { S::Scalar::EXTENDED || !C::Choice::EXTENDS } {
            // In twice the precision a second solution measures the errors instead.
            subspace.chart = end.unwrap_or(middle).chart;
        } else {
            subspace.take_step(
                [Some(&middle), end.as_ref()],
                S::Scalar::rounding(),
                Some(&effect.sizes().scaled(share)),
            );
        }
        Ok(error)
    }

    /// The same by Radau's method.
    #[inline(never)]
    fn try_implicit(
        &mut self,
        interval: Interval<S::Real>,
        tolerances: &Tolerances<'_, S::Real>,
        stats: &mut Stats,
    ) -> Result<S::Real, ErrorKind> {
        let matrix = |t| self.coefficients.matrix(t);
        if interval.h.abs() > self.span * S::Real::of(2.0 * LONGEST_IMPLICIT) {
            return Err(ErrorKind::StepTooSmall);
        } else if !matches!(self.kept, Kept::Implicit(_)) {
            stats.evaluations += 1;
            let radau = Radau::new(&self.progress.subspace, &matrix(interval.time(S::Real::zero()))?, stats)?;
            self.kept = Room::hold(|| radau).map_or(Kept::Nothing, Kept::Implicit);
        }
        let Kept::Implicit(radau) = &mut self.kept else { return Err(ErrorKind::NoConvergence) };
        stats.evaluations += 3;
        let samples = Radau::<S>::sample(interval, matrix)?;
        let error =
            radau.get_mut().attempt(&mut self.progress.subspace, (interval.h, &samples), tolerances, stats);
        self.observe(&samples[2], S::Real::one());
        error
    }

    #[inline]
    fn composed(
        &self,
        interval: Interval<S::Real>,
        step: &mut Step<S::Real>,
    ) -> Result<Option<BlockMatrix<S>>, ErrorKind> {
        self.coefficients.method().composed(self.a.rows(), interval.h, |node| {
            step.evaluations += 1;
            self.coefficients.matrix(interval.time(node))
        })
    }

    /// Takes note of `k`, which is about `length`·A.
    #[inline]
    fn observe(&mut self, k: &BlockMatrix<S>, length: S::Real) {
        if !self.coefficients.is_constant() {
            let subspace = &mut self.progress.subspace;
            self.a = k.scaled(length.recip());
            if subspace.steps.is_multiple_of(BALANCE_EVERY) && self.a.is_finite() {
                subspace.scales.balance(&self.a, self.span.recip());
            }
        }
    }

    /// The rational form keeps symmetry only to its order. The Hamiltonian part of odd·even⁻¹ keeps it exactly.
    #[inline]
    fn keep_symmetry(&self, expansion: &mut Expansion<BlockMatrix<S>>) {
        if matches!(self.coefficients.method().form, Form::Rational)
            && !self.coefficients.is_constant()
            && let (Some(even), Some(involution)) = (&expansion.even, self.progress.subspace.involution)
            && (involution == Involution::Adjoint || even.rows().value() > 2)
            && let Ok(lu) = Lu::new(even.transposed())
        {
            let odd = hamiltonian_part(involution, &lu.solve(expansion.odd.transposed()).transposed());
            (expansion.even, expansion.odd) = (None, odd);
        }
    }

    #[inline(always)]
    fn is_implicit(&self) -> bool {
        C::Choice::SWITCHES && self.progress.switch.is_implicit()
    }
}

impl<S: Space, C: Coefficients<S>> Stepper for Pass<S, C> {
    type Real = S::Real;

    #[inline]
    fn advance(&mut self, interval: Interval<S::Real>, stats: &mut Stats) -> Result<(), ErrorKind> {
        match &self.kept {
            _ if C::Choice::EXTENDS && self.progress.subspace.is_lost => {}
            _ if self.coefficients.method().is_exact() => {
                self.follow_exactly(interval.h, S::Real::epsilon().sqrt())
            }
            Kept::Formula(h, flow) if *h == interval.h => self.progress.subspace.follow(flow, None)?,
            _ => {
                let flow = self.flow(interval, stats);
                self.progress.subspace.follow(flow.as_ref().map_err(|cause| *cause)?, None)?;
                if self.coefficients.is_constant() {
                    self.kept = Kept::Formula(interval.h, flow?);
                }
            }
        }
        self.progress.subspace.count_step(interval.h);
        Ok(())
    }

    /// From the norm of A.
    fn first_step(
        &mut self,
        whole: Interval<S::Real>,
        tolerances: &Tolerances<'_, S::Real>,
        stats: &mut Stats,
    ) -> Result<S::Real, ErrorKind> {
        let (method, tolerance, mut longest) =
            (self.coefficients.method(), tolerances.strictest(), whole.h.abs());
        if method.is_exact() {
            return Ok(S::Real::infinity());
        } else if !self.coefficients.is_constant() {
            // A at the start says little of what is to come, and may not be finite.
            longest *= S::Real::of(0.125);
            stats.evaluations += 1;
            self.observe(&self.coefficients.matrix(whole.time(S::Real::of(1.0 / 1024.0)))?, S::Real::one());
        }
        let (power, norm) = (self.error_power(), self.progress.subspace.scales.norm(&self.a));
        let reach = if matches!(method.form, Form::Rational) { power } else { 3 };
        let root = smaller(larger(tolerance.rtol(), tolerance.atol()), S::Real::of(1e-2)).rough_root(power);
        Ok(smaller(longest, S::Real::count(reach as usize) * root / norm))
    }

    /// Once the subspace is lost no step does any work, since the solve must be repeated.
    #[inline]
    fn attempt(
        &mut self,
        interval: Interval<S::Real>,
        tolerances: &Tolerances<'_, S::Real>,
        stats: &mut Stats,
    ) -> Result<Trial<S::Real>, ErrorKind> {
        let error = if C::Choice::EXTENDS && self.progress.subspace.is_lost {
            Ok(S::Real::zero())
        } else if self.coefficients.method().is_exact() {
            // A solve that has needed twice the precision is not taken on trust.
            self.follow_exactly(
                interval.h,
                if S::Scalar::EXTENDED { S::Real::zero() } else { tolerances.strictest().rtol() },
            );
            Ok(S::Real::zero())
        } else if const { C::Choice::SWITCHES } && self.is_implicit() {
            let error = self.try_implicit(interval, tolerances, stats);
            let Progress { subspace, switch } = &mut self.progress;
            let is_taken = error.is_ok_and(|error| error <= S::Real::one());
            let moved = is_taken && switch.nears_pole(subspace, &self.a, interval.h) && subspace.rewrite();
            switch.after_implicit(interval.h.abs() * subspace.scales.norm(&self.a), is_taken);
            if moved || !switch.is_implicit() {
                self.kept = Kept::Nothing;
            }
            error
        } else {
            let mut step = Step::new(interval, self.span, true);
            let error = self.try_formula(interval, &mut step, tolerances);
            stats.evaluations += step.evaluations;
            error
        };
        self.failures = if error.is_ok_and(|error| error <= S::Real::one()) { 0 } else { self.failures + 1 };
        match error {
            Ok(error) if self.failures == 0 => {
                let subspace = &mut self.progress.subspace;
                subspace.count_step(interval.h);
                if const { C::Choice::EXTENDS } {
                    subspace.watch_bound();
                }
                // Rounding also enters the estimates, and may be what keeps the steps short.
                if const { C::Choice::SWITCHES && !S::Scalar::EXTENDED }
                    && self.coefficients.is_automatic()
                    && subspace.steps.is_multiple_of(REVIEW_EVERY)
                {
                    let (h, steps) = (interval.h.abs(), S::Real::count(16 * REVIEW_EVERY));
                    let is_short = h * subspace.scales.norm(&self.a) < S::Real::of(0.01)
                        && h * steps < self.span - subspace.elapsed;
                    subspace.review(&tolerances.as_asked(), is_short && error > S::Real::of(1e-3));
                }
                Ok(Trial::Accepted { error })
            }
            Err(
                cause @ (ErrorKind::NonFinite
                | ErrorKind::Singular
                | ErrorKind::StepTooSmall
                | ErrorKind::NoConvergence),
            ) => Ok(Trial::Failed { cause, shrink: S::Real::of(0.4) }),
            error => error.map(|error| Trial::Rejected { error }),
        }
    }

    #[inline(always)]
    fn error_power(&self) -> u32 {
        error_power(self.is_implicit(), self.coefficients.method().order(true))
    }

    #[inline(always)]
    fn step_ratio(&self, wanted: S::Real) -> S::Real {
        step_ratio(wanted, self.coefficients.method().is_exact() || self.progress.subspace.is_lost)
    }

    fn restart(&mut self) {
        (self.samples, self.kept) = (C::Memory::default(), Kept::Nothing);
    }
}

/// That of the next step, if the formula has this order.
#[inline(always)]
pub fn error_power(is_implicit: bool, order: usize) -> u32 {
    if is_implicit { stiff::ERROR_POWER } else { order as u32 - 1 }
}

/// A quiet stretch must not lengthen the steps past a pulse that follows, unless their length is `free`.
#[inline(always)]
pub fn step_ratio<R: Real>(wanted: R, free: bool) -> R {
    if free { R::infinity() } else { smaller(wanted, R::of(3.0)) }
}

/// Takes `stepper` over an interval that is known to be no longer than a step.
pub fn cover<R: Real>(
    stepper: &mut impl Stepper<Real = R>,
    interval: Interval<R>,
    tolerances: &Tolerances<'_, R>,
    stats: &mut Stats,
) -> Result<(), ErrorKind> {
    let (mut done, mut share) = (R::zero(), R::one());
    for _ in 0..MOST_TRIES {
        let to = smaller(done + share, R::one());
        match stepper.attempt(interval.part(done, to), tolerances, stats)? {
            Trial::Accepted { .. } if to.is_one() => return Ok(()),
            Trial::Accepted { .. } => (done, share) = (to, share + share),
            _ => share *= R::of(0.4),
        }
    }
    Err(ErrorKind::StepBudget)
}
