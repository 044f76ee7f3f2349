//! The stepper: from a kernel's expansion to the formula (3.12) of Li and Kahan, and its error.

use nalgebra::Dim;
use num_traits::{Float, One, Zero};

use super::exact;
use super::expansion::{Expansion, Step};
use super::flow::Flow;
use super::kernel::Kernel;
use super::method::Form;
use super::space::{BlockMatrix, Space};
use super::subspace::Subspace;
use super::symmetry::hamiltonian_part;
use crate::driver::{Effort, Interval, Output, Stats, Stepper, Tolerances, Trial};
use crate::error::ErrorKind;
use crate::linalg::{Lu, Mat, Mirror, Size};
use crate::scalar::{Real, larger, smaller};
use crate::state::State;

/// The last terms of a formula may be this large. Past that it is outside its radius of
/// convergence, however small their effect on a solution that has settled.
const LARGEST_LAST_TERM: f64 = 0.1;
/// The scales are renewed after this many steps.
const BALANCE_EVERY: usize = 4;

/// A Riccati method at work on one solution.
pub struct RiccatiStepper<'a, K: Kernel, X = <K as Kernel>::X> {
    pub(super) kernel: &'a K,
    pub(super) subspace: Subspace<K::Space>,
    /// The subspace before the last step, if it is asked for.
    pub(super) previous: Option<Subspace<K::Space>>,
    /// A, or about its mean over the last step.
    pub(super) a: BlockMatrix<K::Space>,
    /// The length of the solve.
    pub(super) span: K::Time,
    /// A value of the user's type, if a state will be asked for.
    pub(super) blank: X,
    memory: K::Memory,
    /// The last step and its flow, if the coefficients are constant.
    kept: Option<(K::Time, Flow<K::Space>)>,
    observations: usize,
    spare: <<K::Space as Space>::D as Size>::Spare,
}

impl<'a, K: Kernel, X> RiccatiStepper<'a, K, X> {
    /// The stepper at `subspace`, for a solve from `t0` to `t0 + span`.
    #[inline]
    pub(super) fn new(
        kernel: &'a K,
        (t0, span): (K::Time, K::Time),
        mut subspace: Subspace<K::Space>,
        blank: X,
    ) -> Result<Self, ErrorKind> {
        let (size, span) = (kernel.space().d(), span.abs());
        let a = if kernel.is_constant() { kernel.matrix(t0)? } else { Mat::zeros(size, size) };
        if kernel.is_constant() {
            if !a.is_finite() {
                return Err(ErrorKind::NonFinite);
            }
            subspace.scales.balance(&a, span.recip());
        }
        let (memory, spare) = Default::default();
        Ok(Self {
            kernel,
            subspace,
            previous: None,
            a,
            span,
            blank,
            memory,
            kept: None,
            observations: 0,
            spare,
        })
    }

    /// The flow over a step with no error control.
    #[inline]
    pub(super) fn flow(
        &mut self,
        interval: Interval<K::Time>,
        stats: &mut Stats,
    ) -> Result<Flow<K::Space>, ErrorKind> {
        let method = self.kernel.method();
        if method.is_exact() {
            return Ok(exact::flow(&self.subspace, &self.a, interval.h)?.0);
        }
        let mut step = self.step(interval, false)?;
        let flow = if let Some(propagator) = self.composed(interval, &mut step)? {
            let mut change = propagator.clone();
            change.add_to_diagonal(-K::Entry::one());
            self.observe(&change, interval.h);
            Flow::new(None, propagator)
        } else {
            // Moving it out of the result would take its room on the stack again.
            let mut expansion = self.kernel.expansion(&mut step, &mut self.memory);
            let expansion = expansion.as_mut().map_err(|cause| *cause)?;
            self.observe(&expansion.odd, step.half);
            self.keep_symmetry(expansion);
            Flow { alternative: method.alternative, ..Flow::new(Some(expansion.back()), expansion.forward()) }
        };
        stats.evaluations += step.evaluations;
        Ok(flow)
    }

    /// The state, unless the end of the last step magnifies the errors of earlier ones.
    pub(super) fn checked_state(
        &self,
        tolerances: &Tolerances<'_, K::Time>,
    ) -> Result<Output<X, K::Time>, ErrorKind>
    where
        X: State<Scalar = K::Entry>,
    {
        let (x, effort) = (self.subspace.state(self.blank.clone(), &self.a)?, tolerances.effort());
        let amplification = if self.kernel.method().is_exact() {
            K::Time::one()
        } else {
            self.subspace.amplification(&self.a)
        };
        Ok(if amplification * effort.factor > K::Time::of(8.0) && effort.factor > K::Time::epsilon() {
            Output::Tighten(Effort { factor: amplification.recip(), ..effort })
        } else {
            Output::State(x)
        })
    }

    #[inline]
    fn follow(&mut self, interval: Interval<K::Time>, stats: &mut Stats) -> Result<(), ErrorKind> {
        match &self.kept {
            _ if !self.kernel.is_constant() => {
                let flow = self.flow(interval, stats);
                self.subspace.follow(flow.as_ref().map_err(|cause| *cause)?)
            }
            Some((h, flow)) if *h == interval.h => self.subspace.follow(flow),
            _ if self.kernel.method().is_exact() && self.subspace.is_at_rest(&self.a) => Ok(()),
            _ => {
                let flow = self.flow(interval, stats)?;
                self.subspace.follow(&self.kept.insert((interval.h, flow)).1)
            }
        }
    }

    /// The error of a step in units of the tolerance. The step is taken if that is at most 1.
    #[inline]
    fn try_formula(
        &mut self,
        interval: Interval<K::Time>,
        step: &mut Step<K::Time>,
        tolerances: &Tolerances<'_, K::Time>,
    ) -> Result<K::Time, ErrorKind> {
        let mut expansion = self.kernel.expansion(step, &mut self.memory);
        let expansion = expansion.as_mut().map_err(|cause| *cause)?;
        let (mut back, forward) = (expansion.back(), expansion.forward());
        // Second-order steps go all the way at once, and are also judged by their distance from the series.
        let reverse = self.composed(interval.part(K::Time::one(), K::Time::zero()), step)?;
        let halfway = reverse.is_none();
        if let Some(reverse) = reverse {
            expansion.error.add_product(&reverse, &forward);
            expansion.error.add_scaled(-K::Time::one(), &core::mem::replace(&mut back, reverse));
        }
        if !expansion.error.is_finite() {
            return Err(ErrorKind::NonFinite);
        }
        self.observe(&expansion.odd, step.half);

        let (subspace, alternative) = (&mut self.subspace, self.kernel.method().alternative);
        let start = &subspace.chart;
        let middle = if alternative { subspace.push(start, &forward) } else { subspace.pull(start, &back) }?;
        let error = larger(
            subspace.scales.norm(&expansion.error) / K::Time::of(LARGEST_LAST_TERM),
            subspace.scaled_error(&middle, &subspace.change(&middle, &expansion.error), tolerances),
        );
        if error <= K::Time::one() {
            subspace.chart = match (halfway, alternative) {
                (false, _) => middle,
                (true, false) => subspace.push(&middle, &forward)?,
                (true, true) => subspace.pull(&middle, &back)?,
            };
        }
        Ok(error)
    }

    #[inline]
    fn step(&self, interval: Interval<K::Time>, controlled: bool) -> Result<Step<K::Time>, ErrorKind> {
        let step = Step::new(interval, self.span, controlled);
        if !self.kernel.is_constant() && self.kernel.symmetry().is_some_and(|symmetry| symmetry.asserted) {
            self.kernel.symmetry_at(step.middle)?;
        }
        Ok(step)
    }

    #[inline]
    fn composed(
        &self,
        interval: Interval<K::Time>,
        step: &mut Step<K::Time>,
    ) -> Result<Option<BlockMatrix<K::Space>>, ErrorKind> {
        self.kernel.method().composed(self.kernel.space().d(), interval.h, |node| {
            step.evaluations += 1;
            self.kernel.matrix(interval.time(node))
        })
    }

    /// Takes note of `k`, which is about `length`·A.
    #[inline]
    fn observe(&mut self, k: &BlockMatrix<K::Space>, length: K::Time) {
        if !self.kernel.is_constant() {
            self.a = k.scaled(length.recip());
            if self.observations.is_multiple_of(BALANCE_EVERY) && self.a.is_finite() {
                self.subspace.scales.balance(&self.a, self.span.recip());
            }
            self.observations += 1;
        }
    }

    /// The rational form keeps symmetry only to its order. The Hamiltonian part of odd·even⁻¹ keeps it exactly.
    #[inline]
    fn keep_symmetry(&self, expansion: &mut Expansion<BlockMatrix<K::Space>>) {
        if matches!(self.kernel.method().form, Form::Rational)
            && !self.kernel.is_constant()
            && let (Some(even), Some(mirror)) = (&expansion.even, self.subspace.mirror)
            && (mirror == Mirror::Adjoint || even.rows().value() > 2)
            && let Ok(lu) = Lu::new(even.transposed())
        {
            let odd = hamiltonian_part(mirror, &lu.solve(expansion.odd.transposed()).transposed());
            (expansion.even, expansion.odd) = (None, odd);
        }
    }

    #[inline(always)]
    fn reusing_memory<Out>(&mut self, work: impl FnOnce(&mut Self) -> Out) -> Out {
        <K::Space as Space>::D::reusing(self, |this| &mut this.spare, work)
    }
}

impl<K: Kernel> Stepper for RiccatiStepper<'_, K> {
    type Real = K::Time;

    fn advance(&mut self, interval: Interval<K::Time>, stats: &mut Stats) -> Result<(), ErrorKind> {
        self.subspace.count_step(interval.h);
        self.reusing_memory(|this| this.follow(interval, stats))
    }

    /// From the norm of A.
    fn first_step(
        &mut self,
        whole: Interval<K::Time>,
        tolerances: &Tolerances<'_, K::Time>,
        stats: &mut Stats,
    ) -> Result<K::Time, ErrorKind> {
        let (method, tolerance, mut longest) = (self.kernel.method(), tolerances.strictest(), whole.h.abs());
        if method.is_exact() {
            return Ok(K::Time::infinity());
        } else if !self.kernel.is_constant() {
            // A at the start says little of what is to come, and may not be finite.
            longest *= K::Time::of(0.125);
            stats.evaluations += 1;
            self.observe(&self.kernel.matrix(whole.time(K::Time::of(1.0 / 1024.0)))?, K::Time::one());
        }
        let power = self.error_power();
        let reach = if matches!(method.form, Form::Rational) { power } else { 3 };
        let root = smaller(larger(tolerance.rtol(), tolerance.atol()), K::Time::of(1e-2)).rough_root(power);
        Ok(smaller(longest, K::Time::count(reach as usize) * root / self.subspace.scales.norm(&self.a)))
    }

    fn attempt(
        &mut self,
        interval: Interval<K::Time>,
        tolerances: &Tolerances<'_, K::Time>,
        stats: &mut Stats,
    ) -> Result<Trial<K::Time>, ErrorKind> {
        let error = self.reusing_memory(|this| {
            if let Some(previous) = &mut this.previous {
                previous.clone_from(&this.subspace);
            }
            if this.kernel.method().is_exact() {
                return exact::follow_checked(&mut this.subspace, &this.a, interval.h, tolerances)
                    .map(|()| K::Time::zero());
            }
            let mut step = this.step(interval, true)?;
            let error = this.try_formula(interval, &mut step, tolerances);
            stats.evaluations += step.evaluations;
            error
        });
        match error {
            Ok(error) if error <= K::Time::one() => {
                self.subspace.count_step(interval.h);
                Ok(Trial::Accepted { error })
            }
            Err(cause @ (ErrorKind::NonFinite | ErrorKind::Singular | ErrorKind::StepTooSmall))
                if !self.kernel.method().is_exact() =>
            {
                Ok(Trial::Failed { cause, shrink: K::Time::of(0.4) })
            }
            error => error.map(|error| Trial::Rejected { error }),
        }
    }

    fn error_power(&self) -> u32 {
        self.kernel.method().order(true) as u32 - 1
    }

    fn step_ratio(&self, wanted: K::Time) -> K::Time {
        // A quiet stretch must not lengthen the steps past a pulse that follows.
        if self.kernel.method().is_exact() { K::Time::infinity() } else { smaller(wanted, K::Time::of(3.0)) }
    }

    fn restart(&mut self) {
        self.memory = K::Memory::default();
    }
}
