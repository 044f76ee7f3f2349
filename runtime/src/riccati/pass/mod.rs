//! One pass over an interval, in one precision: the formula (3.12) of Li and Kahan, the exact flow, or
//! implicit steps.

mod formula;

use num_traits::{Float, One, Zero};

use super::choice::{Choice, Room};
use super::coefficients::Coefficients;
use super::exact::{ExactFlow, travel};
use super::expansion::{Expansion, Step};
use super::flow::Flow;
use super::method::Form;
use super::space::{BlockMatrix, Space};
use super::stiff::{self, Past, Radau, Switch};
use super::subspace::Subspace;
use crate::driver::{Interval, Stats, Stepper, Tolerances, Trial};
use crate::error::ErrorKind;
use crate::linalg::Mat;
use crate::scalar::{Real, Scalar, larger, smaller};

/// The orders that are enough from these tolerances up.
const ORDERS: [(f64, usize); 2] = [(3e-3, 12), (1e-6, 14)];
/// The scales are renewed after this many steps.
const BALANCE_EVERY: usize = 4;
/// After this many steps it is asked whether twice the precision would be quicker.
const REVIEW_EVERY: usize = 256;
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
    pub span: S::Real,
    /// That of a formula under error control.
    order: usize,
    samples: C::Memory,
    kept: Reusable<S, C::Choice>,
    /// The attempts in a row that have failed.
    failures: usize,
}

/// What the next step may use again.
enum Reusable<S: Space, C: Choice> {
    Nothing,
    /// The formula of constant coefficients for a step of this length.
    Formula(S::Real, Expansion<BlockMatrix<S>>),
    /// The flow of constant coefficients for a step of this length, by a method of second-order steps.
    Flow(S::Real, Flow<S>),
    Exact(ExactFlow<S>),
    Implicit(C::Implicit<Radau<S>>),
    /// The last implicit step of an earlier pass.
    Past(C::Implicit<Past<S>>),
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
            // Lending the subspace itself would cost a copy of all of it.
            let mut scales = progress.subspace.scales.clone();
            scales.balance(&a, span.recip());
            progress.subspace.scales = scales;
        }
        Ok(Self {
            coefficients,
            progress,
            a,
            span,
            order: coefficients.method().order(true),
            samples: C::Memory::default(),
            kept: Reusable::Nothing,
            failures: 0,
        })
    }

    /// Takes note of `steps` before this pass, which took the time `elapsed`.
    pub fn count_earlier(&mut self, steps: usize, elapsed: S::Real) {
        (self.progress.subspace.steps, self.progress.subspace.elapsed) = (steps, elapsed);
        self.span += elapsed;
    }

    /// The last step, if it was implicit and kept its chart.
    pub fn past(&self) -> Option<&Past<S>> {
        match &self.kept {
            Reusable::Implicit(radau) => radau.get().past.as_ref(),
            Reusable::Past(past) => Some(past.get()),
            _ => None,
        }
    }

    /// Gives a new pass that of an earlier one.
    pub fn recall(&mut self, past: Past<S>) {
        self.kept = Room::hold(|| past).map_or(Reusable::Nothing, Reusable::Past);
    }

    /// Moves along the exact flow. A relative error of `allowed` needs no second look.
    #[inline]
    fn follow_exactly(&mut self, h: S::Real, allowed: S::Real) {
        let Self { progress: Progress { subspace, .. }, a, kept, .. } = self;
        let outcome = match kept {
            Reusable::Exact(flow) if flow.h == h => travel(subspace, a, flow, allowed),
            _ => ExactFlow::new(subspace, a, h).and_then(|flow| {
                let outcome = travel(subspace, a, &flow, allowed);
                if h.abs() < self.span {
                    *kept = Reusable::Exact(flow);
                }
                outcome
            }),
        };
        // The flow itself has no singularity, so that only rounding or overflow can make it fail.
        let is_huge = || subspace.chart.entries.largest() > S::Real::max_value().rough_root(3);
        let overflows = outcome.is_err_and(|cause| cause == ErrorKind::NonFinite || is_huge());
        subspace.nears_overflow |= !subspace.is_lost && overflows;
        subspace.is_lost |= outcome.is_err();
    }

    /// Sets Radau's method at the present time `t`.
    #[inline(never)]
    fn begin_implicit(&mut self, t: S::Real, stats: &mut Stats) -> Result<(), ErrorKind> {
        stats.evaluations += 1;
        let radau =
            Radau::new(&self.progress.subspace, &self.coefficients.matrix(t)?, self.past().cloned(), stats)?;
        self.kept = Room::hold(|| radau).map_or(Reusable::Nothing, Reusable::Implicit);
        Ok(())
    }

    /// The error of a step by Radau's method, in units of the tolerance. The step is taken if that is at most 1.
    #[inline(never)]
    fn try_implicit(
        &mut self,
        interval: Interval<S::Real>,
        tolerances: &Tolerances<'_, S::Real>,
        stats: &mut Stats,
    ) -> Result<S::Real, ErrorKind> {
        if !stiff::is_short_enough(interval.h.abs() / self.span) {
            return Err(ErrorKind::StepTooSmall);
        } else if !matches!(self.kept, Reusable::Implicit(_)) {
            self.begin_implicit(interval.time(S::Real::zero()), stats)?;
        }
        let Reusable::Implicit(radau) = &mut self.kept else { return Err(ErrorKind::NoConvergence) };
        stats.evaluations += 4;
        let samples = Radau::<S>::sample(interval, |t| self.coefficients.matrix(t));
        let samples = samples.as_ref().map_err(|cause| *cause)?;
        let error =
            radau.get_mut().attempt(&mut self.progress.subspace, (interval.h, samples), tolerances, stats);
        self.observe(&samples[3], S::Real::one());
        error
    }

    /// Takes note of `k`, which is about `length`·A.
    #[inline]
    fn observe(&mut self, k: &BlockMatrix<S>, length: S::Real) {
        self.observe_and(k, length, false);
    }

    /// Takes note of `k`, which is about `length`·A, with new scales at once if they are `stale`.
    #[inline]
    fn observe_and(&mut self, k: &BlockMatrix<S>, length: S::Real, stale: bool) {
        if !self.coefficients.is_constant() {
            let subspace = &mut self.progress.subspace;
            self.a.set_scaled(length.recip(), k);
            if (stale || subspace.steps.is_multiple_of(BALANCE_EVERY)) && self.a.is_finite() {
                subspace.scales.balance(&self.a, self.span.recip());
            }
        }
    }

    #[inline(always)]
    fn is_exact(&self) -> bool {
        !C::KINDS.formula || (C::KINDS.exact && self.coefficients.method().is_exact())
    }

    #[inline(always)]
    fn is_implicit(&self) -> bool {
        C::KINDS.implicit && self.progress.switch.is_implicit()
    }
}

impl<S: Space, C: Coefficients<S>> Stepper for Pass<S, C> {
    type Real = S::Real;

    #[inline]
    fn advance(&mut self, interval: Interval<S::Real>, stats: &mut Stats) -> Result<(), ErrorKind> {
        if const { C::KINDS.formula } && !self.is_exact() {
            self.follow_formula(interval, stats)?;
        } else if const { C::KINDS.exact } && !self.progress.subspace.is_lost {
            self.follow_exactly(interval.h, S::Real::root_epsilon());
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
        if self.is_exact() {
            return Ok(S::Real::infinity());
        } else if !self.coefficients.is_constant() {
            // A at the start says little of what is to come, and may not be finite.
            longest *= S::Real::of(0.125);
            stats.evaluations += 1;
            self.observe(&self.coefficients.matrix(whole.time(S::Real::of(1.0 / 1024.0)))?, S::Real::one());
        }
        let loosest = larger(tolerance.rtol(), tolerance.atol());
        if self.coefficients.adapts_order() {
            // With no loop the conversions fold away, so that `f32` code holds no `f64`.
            let enough = |from, order| if loosest >= from { order } else { usize::MAX };
            let [(loose, low), (tight, high)] = ORDERS;
            self.order =
                self.order.min(enough(S::Real::of(loose), low)).min(enough(S::Real::of(tight), high));
        }
        let (power, norm) = (self.error_power(), self.progress.subspace.scales.norm(&self.a));
        let reach = if matches!(method.form, Form::Rational) { power } else { 3 };
        let root = smaller(loosest, S::Real::of(1e-2)).rough_root(power);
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
        let error = if self.progress.subspace.is_lost {
            Ok(S::Real::zero())
        } else if const { C::KINDS.exact } && self.is_exact() {
            // A solve that has needed twice the precision is not taken on trust.
            self.follow_exactly(
                interval.h,
                if S::Scalar::EXTENDED { S::Real::zero() } else { tolerances.strictest().rtol() },
            );
            Ok(S::Real::zero())
        } else if const { C::KINDS.implicit } && self.is_implicit() {
            let error = self.try_implicit(interval, tolerances, stats);
            let Progress { subspace, switch } = &mut self.progress;
            let is_taken = error.is_ok_and(|error| error <= S::Real::one());
            let moved = is_taken && switch.nears_pole(subspace, &self.a, interval.h) && subspace.rewrite();
            let length = interval.h.abs();
            switch.after_implicit(length * subspace.scales.norm(&self.a), length / self.span, is_taken);
            if moved || !switch.is_implicit() {
                self.kept = Reusable::Nothing;
            }
            error
        } else if const { C::KINDS.formula } {
            let mut step = Step::new(interval, self.span, true);
            let error = self.try_formula(interval, &mut step, tolerances);
            stats.evaluations += step.evaluations;
            error
        } else {
            Err(ErrorKind::NoConvergence)
        };
        self.failures = if error.is_ok_and(|error| error <= S::Real::one()) { 0 } else { self.failures + 1 };
        match error {
            Ok(error) if self.failures == 0 => {
                let (is_implicit, subspace) = (self.is_implicit(), &mut self.progress.subspace);
                subspace.count_step(interval.h);
                subspace.watch_bound();
                // Rounding also enters the estimates, and may be what keeps the steps short.
                if const { C::KINDS.implicit && !S::Scalar::EXTENDED }
                    && self.coefficients.is_automatic()
                    && subspace.steps.is_multiple_of(REVIEW_EVERY)
                {
                    let (h, steps) = (interval.h.abs(), S::Real::count(16 * REVIEW_EVERY));
                    let is_short = (is_implicit || h * subspace.scales.norm(&self.a) < S::Real::of(0.01))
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
        let order = if self.coefficients.adapts_order() {
            self.order
        } else {
            self.coefficients.method().order(true)
        };
        error_power(self.is_implicit(), order)
    }

    #[inline(always)]
    fn step_ratio(&self, wanted: S::Real) -> S::Real {
        if self.is_exact() || self.progress.subspace.is_lost {
            S::Real::infinity()
        } else {
            // A constant lets the compiler drop what a named method cannot use.
            let switch = if C::KINDS.implicit { self.progress.switch } else { Switch::new() };
            smaller(wanted, switch.largest_ratio())
        }
    }

    fn restart(&mut self) {
        (self.samples, self.kept) = (C::Memory::default(), Reusable::Nothing);
    }
}

/// That of the next step, if the formula has this order.
#[inline(always)]
pub fn error_power(is_implicit: bool, order: usize) -> u32 {
    if is_implicit { stiff::ERROR_POWER } else { order as u32 - 1 }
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
