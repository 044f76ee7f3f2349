//! A Riccati method as the drivers see it.

use num_traits::{Float, One, Zero};

use super::exact;
use super::flow::Flow;
use super::kernel::Kernel;
use super::position::Position;
use super::rule::{Rule, symmetry};
use crate::driver::{Stats, Stepper, Tolerances, Trial};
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
}

impl<'a, K: Kernel> Marcher<'a, K> {
    #[inline]
    pub(super) fn new(kernel: &'a K, t0: K::Time, span: K::Time, x0: &K::X) -> Result<Self, ErrorKind> {
        let mut position = Position::new(kernel.space(), x0, symmetry(kernel, t0)?, kernel.origin())?;
        let rule = Rule::new(kernel, t0, span, &mut position)?;
        kernel.confirm(Check::start(t0, span), x0.entries())?;
        Ok(Self { rule, position, blank: x0.clone(), kept: None, elapsed: K::Time::zero(), steps: 0 })
    }

    #[inline]
    fn count_step(&mut self, theta: K::Time) {
        (self.elapsed, self.steps) = (self.elapsed + theta.abs(), self.steps + 1);
    }
}

impl<K: Kernel> Stepper for Marcher<'_, K> {
    type Real = K::Time;
    type State = K::X;

    fn advance(&mut self, t: K::Time, theta: K::Time, stats: &mut Stats) -> Result<(), ErrorKind> {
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
        t: K::Time,
        span: K::Time,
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
        t: K::Time,
        theta: K::Time,
        tolerances: &Tolerances<'_, K::Time>,
        stats: &mut Stats,
    ) -> Result<Trial<K::Time>, ErrorKind> {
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

    fn state(&self) -> Result<K::X, ErrorKind> {
        self.position.state(self.blank.clone(), &self.rule.a, self.elapsed, self.steps)
    }

    fn confirm(&self, check: Check<K::Time>, x: &K::X) -> Result<(), ErrorKind> {
        self.rule.kernel.confirm(check, x.entries())
    }

    fn is_time_opaque(&self) -> bool {
        self.rule.kernel.is_time_opaque()
    }

    fn amplification(&self) -> K::Time {
        self.position.amplification(&self.rule.a, self.elapsed)
    }
}
