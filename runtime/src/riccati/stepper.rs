//! A Riccati method as the drivers see it.

use num_traits::{Float, One, Zero};

use super::exact;
use super::flow::Flow;
use super::kernel::Kernel;
use super::position::Position;
use super::rule::{Rule, symmetry};
use crate::driver::{DenseOutput, Effort, Interpolant, Interval, Output, Stats, Stepper, Tolerances, Trial};
use crate::error::ErrorKind;
use crate::reading::Check;
use crate::scalar::{Real, larger, smaller};
use crate::state::State;

/// A Riccati method at work on one solution.
pub struct Marcher<'a, K: Kernel> {
    pub(super) rule: Rule<'a, K>,
    pub(super) position: Position<K::Space>,
    blank: K::X,
    /// The last step and its flow, if the coefficients are constant.
    kept: Option<(K::Time, Flow<K::Space>)>,
    elapsed: K::Time,
    steps: usize,
    /// Whether every step had no error at all.
    exact: bool,
    /// The position at the start of the last step, if interpolants are wanted.
    before: Option<Result<K::X, ErrorKind>>,
}

impl<'a, K: Kernel> Marcher<'a, K> {
    #[inline]
    pub(super) fn new(kernel: &'a K, t0: K::Time, span: K::Time, x0: &K::X) -> Result<Self, ErrorKind> {
        let mut position = Position::new(kernel.space(), x0, symmetry(kernel, t0)?, kernel.origin())?;
        let rule = Rule::new(kernel, t0, span, &mut position)?;
        kernel.confirm(Check::start(t0, span), x0.entries())?;
        Ok(Self {
            rule,
            position,
            blank: x0.clone(),
            kept: None,
            elapsed: K::Time::zero(),
            steps: 0,
            exact: true,
            before: None,
        })
    }

    #[inline]
    fn count_step(&mut self, theta: K::Time) {
        (self.elapsed, self.steps) = (self.elapsed + theta.abs(), self.steps + 1);
    }
}

impl<K: Kernel> Stepper for Marcher<'_, K> {
    type Real = K::Time;

    fn advance(
        &mut self,
        Interval { t, h: theta, .. }: Interval<K::Time>,
        stats: &mut Stats,
    ) -> Result<(), ErrorKind> {
        self.count_step(theta);
        let Self { rule, position, kept, .. } = self;
        if !rule.kernel.traits().constant {
            let flow = rule.flow(position, t, theta, stats);
            return position.follow(flow.as_ref().map_err(|cause| *cause)?);
        }
        match kept {
            Some((length, flow)) if *length == theta => position.follow(flow),
            _ if rule.is_exact() && position.is_at_rest(&rule.a) => Ok(()),
            _ => {
                let (_, flow) = kept.insert((theta, rule.flow(position, t, theta, stats)?));
                position.follow(flow)
            }
        }
    }

    fn first_step(
        &mut self,
        Interval { t, h: span, .. }: Interval<K::Time>,
        tolerances: &Tolerances<'_, K::Time>,
        stats: &mut Stats,
    ) -> Result<K::Time, ErrorKind> {
        if self.rule.is_exact() {
            return Ok(K::Time::infinity());
        }
        let tolerance = tolerances.strictest();
        self.rule.first_step(&mut self.position, (t, span), larger(tolerance.rtol(), tolerance.atol()), stats)
    }

    fn attempt(
        &mut self,
        times: Interval<K::Time>,
        tolerances: &Tolerances<'_, K::Time>,
        stats: &mut Stats,
    ) -> Result<Trial<K::Time>, ErrorKind> {
        let t = times.time(K::Time::zero());
        let theta = if t == times.t && times.time(K::Time::one()) == t + times.h {
            times.h
        } else {
            times.time(K::Time::one()) - t
        };
        if self.before.is_some() {
            self.before = Some(self.state());
        }
        let error = if self.rule.is_exact() {
            exact::follow_checked(&mut self.position, &self.rule.a, theta, tolerances)?;
            K::Time::zero()
        } else {
            let mut step = self.rule.step(t, theta, true)?;
            let error = self.rule.attempt(&mut self.position, &mut step, tolerances);
            stats.evaluations += step.evaluations;
            match error {
                Err(cause @ (ErrorKind::NonFinite | ErrorKind::Singular | ErrorKind::StepTooSmall)) => {
                    return Ok(Trial::Failed { cause, shrink: K::Time::of(0.4) });
                }
                error => error?,
            }
        };
        if error <= K::Time::one() {
            self.count_step(theta);
            self.exact &= error.is_zero();
            Ok(Trial::Accepted { error })
        } else {
            Ok(Trial::Rejected { error })
        }
    }

    fn error_power(&self) -> u32 {
        self.rule.kernel.traits().scheme.error_power
    }

    fn step_ratio(&self, wanted: K::Time) -> K::Time {
        // A quiet stretch must not lengthen the steps past a pulse that follows.
        if self.rule.is_exact() { K::Time::infinity() } else { smaller(wanted, K::Time::of(3.0)) }
    }

    fn restart(&mut self) {
        self.rule.memory = K::Memory::default();
    }
}

/// The state at the start of a step, from which the driver steps to a time inside it.
pub struct Start<X>(Result<X, ErrorKind>);

impl<K: Kernel> Interpolant<K, K::Time, K::X> for Start<K::X> {
    fn at(
        &self,
        _: &K,
        _: K::Time,
        tolerances: &Tolerances<'_, K::Time>,
    ) -> Result<Output<K::X, K::Time>, ErrorKind> {
        Ok(Output::Tighten(Effort { factor: tolerances.effort().factor * K::Time::of(0.1), extended: false }))
    }

    fn fallback(&self) -> Option<K::X> {
        self.0.clone().ok()
    }
}

impl<K: Kernel> DenseOutput for Marcher<'_, K> {
    type State = K::X;
    type Interpolant = Start<K::X>;

    fn keep_steps(&mut self) {
        self.before = Some(self.state());
    }

    fn interpolant(
        &mut self,
        _: Interval<K::Time>,
        _: &Tolerances<'_, K::Time>,
        _: &mut Stats,
    ) -> Result<Start<K::X>, ErrorKind> {
        Ok(Start(self.before.clone().unwrap_or(Err(ErrorKind::Pole))))
    }

    fn state(&self) -> Result<K::X, ErrorKind> {
        self.position.state(self.blank.clone(), &self.rule.a, self.elapsed, self.steps)
    }

    fn confirm(&self, check: Check<K::Time>, x: &K::X) -> Result<(), ErrorKind> {
        self.rule.kernel.confirm(check, x.entries())
    }

    fn is_time_opaque(&self) -> bool {
        self.rule.kernel.is_time_opaque()
    }

    fn output(&self, tolerances: &Tolerances<'_, K::Time>) -> Result<Output<K::X, K::Time>, ErrorKind> {
        let (x, factor) = (self.state()?, tolerances.effort().factor);
        let amplification = self.position.amplification(&self.rule.a, self.elapsed);
        let tighten = !self.exact && amplification * factor > K::Time::of(8.0) && factor > K::Time::epsilon();
        Ok(if tighten {
            Output::Tighten(Effort { factor: amplification.recip(), extended: false })
        } else {
            Output::State(x)
        })
    }
}
