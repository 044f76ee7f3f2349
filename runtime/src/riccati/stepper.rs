//! The Riccati stepper: a pass in the working precision, or in twice that if the driver comes back for it.

use num_traits::{Float, One, Zero};

use super::choice::{Choice, Kinds, Room};
use super::expansion::Step;
#[cfg(not(feature = "std"))]
use super::extended as second_pass;
use super::extended::{Attempt, Pair};
use super::kernel::Kernel;
use super::method::Method;
use super::pass::{self, Pass, Progress};
#[cfg(feature = "std")]
use super::precompiled as second_pass;
use super::semidefinite::{keep_semidefinite, refuse_negative};
use super::space::Space;
use super::subspace::{Subspace, user_state};
use super::transition::MOST_ROUNDINGS;
use super::verdict::{ACCEPTED, Finding};
use crate::driver::{Effort, Interval, Output, Stats, Stepper, Tolerances, Trial};
use crate::error::ErrorKind;
use crate::linalg::Double;
use crate::linalg::Size;
use crate::scalar::{Real, smaller};

/// A value in the working precision, or its counterpart in twice the precision.
#[derive(Clone)]
pub enum Precision<Working, S: Space, C: Choice> {
    Working(Working),
    Extended(C::Extended<Pair<S>>),
}

/// All that is needed to take up a solve again.
pub type Checkpoint<K> =
    Precision<Progress<<K as Kernel>::Space>, <K as Kernel>::Space, <K as Kernel>::Choice>;

/// Finds the first pole in the last step of a stepper, as the time since the start of the step.
type PoleFinder<K> = for<'a> fn(
    &RiccatiStepper<'a, K>,
    Interval<<K as Kernel>::Time>,
    &Tolerances<'_, <K as Kernel>::Time>,
) -> Result<Option<<K as Kernel>::Time>, ErrorKind>;

/// A Riccati method at work on one solution.
pub struct RiccatiStepper<'a, K: Kernel> {
    pub(super) kernel: &'a K,
    /// The start of the solve, and its signed length.
    pub(super) t0: K::Time,
    pub(super) span: K::Time,
    pub(super) x0: K::X,
    pass: Precision<Pass<K::Space, &'a K>, K::Space, K::Choice>,
    /// Where the last step started, if that is asked for.
    pub(super) previous: Option<Checkpoint<K>>,
    /// Saves a checkpoint before each step. Through a pointer, firmware links it only if it is asked for.
    keeper: Option<fn(&mut Self)>,
    /// It is set if a pole is to end the solve.
    pub(super) pole_finder: Option<PoleFinder<K>>,
    spare: <<K::Space as Space>::D as Size>::Spare,
}

impl<'a, K: Kernel> RiccatiStepper<'a, K> {
    /// The stepper at `checkpoint`, in a solve from `x0` at `t0` to `t0 + span`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn new(
        kernel: &'a K,
        (t0, span): (K::Time, K::Time),
        x0: K::X,
        checkpoint: Checkpoint<K>,
    ) -> Result<Self, ErrorKind> {
        match checkpoint {
            Precision::Working(progress) => Self::working_from(kernel, (t0, span), x0, progress),
            Precision::Extended(pair) => Self::with(kernel, (t0, span), x0, Precision::Extended(pair)),
        }
    }

    /// Resumes a solve in the working precision. Each function holds few copies of the stepper, even in an unoptimised build.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn working_from(
        kernel: &'a K,
        solve: (K::Time, K::Time),
        x0: K::X,
        progress: Progress<K::Space>,
    ) -> Result<Self, ErrorKind> {
        match Pass::new(kernel, solve, progress) {
            Ok(pass) => Self::with(kernel, solve, x0, Precision::Working(pass)),
            Err(cause) => Err(cause),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn with(
        kernel: &'a K,
        (t0, span): (K::Time, K::Time),
        x0: K::X,
        pass: Precision<Pass<K::Space, &'a K>, K::Space, K::Choice>,
    ) -> Result<Self, ErrorKind> {
        Ok(Self {
            kernel,
            t0,
            span,
            x0,
            pass,
            previous: None,
            keeper: None,
            pole_finder: None,
            spare: Default::default(),
        })
    }

    /// Another stepper of the same solve, which passes poles.
    pub(super) fn resumed(&self, checkpoint: Checkpoint<K>) -> Result<Self, ErrorKind> {
        Self::new(self.kernel, (self.t0, self.span), self.x0.clone(), checkpoint)
    }

    #[inline]
    pub(super) fn checkpoint(&self) -> Checkpoint<K> {
        match &self.pass {
            Precision::Working(pass) => Precision::Working(pass.progress.clone()),
            Precision::Extended(pair) => Precision::Extended(pair.clone()),
        }
    }

    /// The pass, if it is in the working precision.
    pub(super) fn working(&self) -> Option<&Pass<K::Space, &'a K>> {
        if let Precision::Working(pass) = &self.pass { Some(pass) } else { None }
    }

    /// Takes note of fixed `steps` before this stepper's, which took the time `elapsed`.
    pub(super) fn count_earlier(&mut self, steps: usize, elapsed: K::Time) {
        if let Precision::Working(pass) = &mut self.pass {
            pass.count_earlier(steps, elapsed);
        }
    }

    /// Takes note that the solve has another signed length.
    pub(super) fn set_span(&mut self, span: K::Time) {
        self.span = span;
        if let Precision::Working(pass) = &mut self.pass {
            pass.span = span.abs();
        }
    }

    /// Whether the error has at some time been as large as the solution.
    pub(super) fn is_lost(&self) -> bool {
        match &self.pass {
            Precision::Working(pass) => pass.progress.subspace.is_lost,
            Precision::Extended(pair) => pair.get().subspace().is_lost,
        }
    }

    /// The state at the time `t`, however far it may be from the tolerance.
    pub(super) fn rough_state(&self, t: K::Time) -> Result<K::X, ErrorKind> {
        let subspace = self.progress().subspace;
        Ok(user_state::<K::Space, _>(
            &subspace.unchecked_estimate(&self.kernel.matrix(t)?)?.x,
            self.x0.clone(),
        ))
    }

    /// The present state in the working precision, with no bound.
    pub(super) fn progress(&self) -> Progress<K::Space> {
        match &self.pass {
            Precision::Working(pass) => pass.progress.clone(),
            Precision::Extended(pair) => {
                let (precise, switch) = (pair.get().subspace(), pair.get().switch);
                let rounded = precise.converted(self.kernel.space(), Double::high);
                Progress { subspace: Subspace { is_lost: precise.is_lost, ..rounded }, switch }
            }
        }
    }

    fn is_hermitian(&self) -> bool {
        match &self.pass {
            Precision::Working(pass) => pass.progress.subspace.is_hermitian(),
            Precision::Extended(pair) => pair.get().subspace().is_hermitian(),
        }
    }

    /// The state if it keeps the promise of `Ok`, and else the effort that would.
    #[cfg_attr(target_os = "none", inline(never))]
    pub(super) fn checked_state(
        &self,
        tolerances: &Tolerances<'_, K::Time>,
    ) -> Result<Output<K::X, K::Time>, ErrorKind> {
        let finding = match &self.pass {
            Precision::Working(pass) => Finding::of(&pass.progress.subspace, &pass.a),
            Precision::Extended(pair) if const { K::Choice::EXTENDS } => second_pass::finding(pair.get()),
            Precision::Extended(_) => Finding::Failed(ErrorKind::ToleranceTooSmall),
        };
        match finding.judge(tolerances, K::Choice::EXTENDS)? {
            Output::State(mut estimate) => {
                if self.is_hermitian() {
                    let is_certain =
                        self.kernel.direction().is_some_and(|direction| direction.agrees(self.span));
                    if let Some(direction) = self.kernel.direction().filter(|_| !is_certain) {
                        refuse_negative(self.kernel.space(), (&estimate.x, &self.x0), direction, tolerances)?;
                    }
                    keep_semidefinite(
                        self.kernel.space(),
                        &mut estimate,
                        &self.x0,
                        is_certain.then_some(tolerances),
                    )?;
                }
                Ok(Output::State(user_state::<K::Space, _>(&estimate.x, self.x0.clone())))
            }
            Output::Tighten(effort) => Ok(Output::Tighten(effort)),
        }
    }

    /// The state after steps with no error control. The exact flow still gives half the digits, or an error.
    pub(super) fn unchecked_state(&self) -> Result<K::X, ErrorKind> {
        let Some(pass) = self.working() else { return Err(ErrorKind::ToleranceTooSmall) };
        let subspace = &pass.progress.subspace;
        if const { Kinds::of::<K::Choice>(K::CONSTANT).exact } && self.kernel.method().is_exact() {
            return self.exact_state(subspace.elapsed, subspace.scales.norm(&pass.a));
        }
        Ok(user_state::<K::Space, _>(&subspace.unchecked_estimate(&pass.a)?.x, self.x0.clone()))
    }

    /// The state after the exact flow over the time `elapsed`, where A has this `norm`.
    ///
    /// A short step is one of many, whose errors add up. So it may lose no more than a prepared one does.
    fn exact_state(&self, elapsed: K::Time, norm: K::Time) -> Result<K::X, ErrorKind> {
        let (mut tolerances, reach) = (Tolerances::half_the_digits(), K::Time::one() + elapsed * norm);
        let share = K::Time::of(MOST_ROUNDINGS / ACCEPTED) * K::Time::root_epsilon() * reach * reach;
        let mut output = self.checked_state(&tolerances.share(smaller(share, K::Time::one())))?;
        if let Output::Tighten(_) = output {
            tolerances.tighten(Effort { extended: true, ..tolerances.effort() })?;
            output = self.afresh(elapsed.copysign(self.span), &tolerances)?;
        }
        if let Output::State(x) = output { Ok(x) } else { Err(ErrorKind::ToleranceTooSmall) }
    }

    /// The state after one step of `h` from the start.
    #[inline(never)]
    fn afresh(
        &self,
        h: K::Time,
        tolerances: &Tolerances<'_, K::Time>,
    ) -> Result<Output<K::X, K::Time>, ErrorKind> {
        let start = self.kernel.start(self.t0, &self.x0)?.into();
        let mut stepper = Self::working_from(self.kernel, (self.t0, self.span), self.x0.clone(), start);
        let stepper = stepper.as_mut().map_err(|cause| *cause)?;
        stepper.attempt(Interval::new(self.t0, h), tolerances, &mut Stats::default())?;
        stepper.checked_state(tolerances)
    }

    /// Refuses a step in which a promised symmetry fails, or which could hide a pulse.
    #[inline]
    fn check(&self, interval: Interval<K::Time>, controlled: bool) -> Result<bool, ErrorKind> {
        let step = Step::new(interval, self.span, controlled);
        if !self.kernel.is_constant() && self.kernel.symmetry().is_some_and(|symmetry| symmetry.asserted) {
            self.kernel.symmetry_at(step.middle)?;
        }
        Ok(!(controlled && self.kernel.conceals_pulse(&step)))
    }

    /// Takes a step by `take`, which tells whether it was accepted. Gives the time to a pole in it that ends the solve.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn step(
        &mut self,
        interval: Interval<K::Time>,
        tolerances: &Tolerances<'_, K::Time>,
        take: impl FnOnce(&mut Self) -> Result<Trial<K::Time>, ErrorKind>,
    ) -> Result<Trial<K::Time>, ErrorKind> {
        if let Some(keep) = self.keeper {
            keep(self);
        }
        // A step that is the whole solve leaves nothing to a next, and needs less memory if it keeps none.
        let is_only = const { <K::Space as Space>::D::FIXED.is_none() } && interval.h == self.span;
        let trial =
            <K::Space as Space>::D::reusing(self, |this| (!is_only).then_some(&mut this.spare), take)?;
        match self.pole_finder.filter(|_| matches!(trial, Trial::Accepted { .. })) {
            Some(find) => Ok(find(self, interval, tolerances)?
                .map_or(trial, |after| Trial::Ends { cause: ErrorKind::Pole, after })),
            None => Ok(trial),
        }
    }

    /// Keeps the start of each step from now on.
    pub(super) fn remember(&mut self) {
        self.keeper = Some(|this| this.previous = Some(this.checkpoint()));
    }

    /// Goes over to twice the precision.
    #[inline(never)]
    fn extend(&mut self) {
        if let Some(pair) = self
            .working()
            .and_then(|pass| Room::hold(|| Pair::new(&pass.progress.subspace, self.kernel.is_constant())))
        {
            self.pass = Precision::Extended(pair);
        }
    }
}

impl<K: Kernel> Stepper for RiccatiStepper<'_, K> {
    type Real = K::Time;

    #[inline]
    fn advance(&mut self, interval: Interval<K::Time>, stats: &mut Stats) -> Result<(), ErrorKind> {
        self.check(interval, false)?;
        let trial = self.step(interval, &Tolerances::half_the_digits(), |this| match &mut this.pass {
            Precision::Working(pass) => {
                pass.advance(interval, stats).map(|()| Trial::Accepted { error: K::Time::zero() })
            }
            Precision::Extended(_) => {
                Err(ErrorKind::BadArgument("a solve under error control takes no other steps"))
            }
        })?;
        if let Trial::Ends { cause, .. } = trial { Err(cause) } else { Ok(()) }
    }

    #[inline]
    fn first_step(
        &mut self,
        whole: Interval<K::Time>,
        tolerances: &Tolerances<'_, K::Time>,
        stats: &mut Stats,
    ) -> Result<K::Time, ErrorKind> {
        match &mut self.pass {
            Precision::Working(pass) => pass.first_step(whole, tolerances, stats),
            Precision::Extended(_) => Ok(whole.h.abs()),
        }
    }

    fn attempt(
        &mut self,
        interval: Interval<K::Time>,
        tolerances: &Tolerances<'_, K::Time>,
        stats: &mut Stats,
    ) -> Result<Trial<K::Time>, ErrorKind> {
        if !self.check(interval, true)? {
            return Ok(Trial::Failed { cause: ErrorKind::StepTooSmall, shrink: K::Time::of(0.4) });
        } else if const { K::Choice::EXTENDS } && tolerances.effort().extended {
            self.extend();
        }
        self.step(interval, tolerances, |Self { kernel, pass, span, .. }| match pass {
            Precision::Working(pass) => pass.attempt(interval, tolerances, stats),
            Precision::Extended(pair) => {
                let (matrix, pair) = (&|t| kernel.precise_matrix(t), pair.get_mut());
                let attempt = Attempt { span: *span, interval, tolerances, stats };
                if const { K::Choice::EXTENDS && !matches!(K::CONSTANT, Some(false)) } && kernel.is_constant()
                {
                    second_pass::attempt::<_, true>(pair, matrix, attempt)
                } else if const { K::Choice::EXTENDS && !matches!(K::CONSTANT, Some(true)) } {
                    second_pass::attempt::<_, false>(pair, matrix, attempt)
                } else {
                    Err(ErrorKind::ToleranceTooSmall)
                }
            }
        })
    }

    fn error_power(&self) -> u32 {
        match &self.pass {
            Precision::Working(pass) => pass.error_power(),
            Precision::Extended(pair) => {
                pass::error_power(pair.get().switch.is_implicit(), Method::<K::Time>::standard().order(true))
            }
        }
    }

    fn step_ratio(&self, wanted: K::Time) -> K::Time {
        match &self.pass {
            Precision::Working(pass) => pass.step_ratio(wanted),
            Precision::Extended(pair) if self.kernel.is_constant() || pair.get().subspace().is_lost => {
                K::Time::infinity()
            }
            Precision::Extended(pair) => smaller(wanted, pair.get().switch.largest_ratio()),
        }
    }

    fn restart(&mut self) {
        if let Precision::Working(pass) = &mut self.pass {
            pass.restart();
        }
    }

    fn advice(&self, kind: ErrorKind) -> Option<&'static str> {
        match kind {
            ErrorKind::Pole => self
                .kernel
                .direction()
                .filter(|direction| !direction.agrees(self.span))
                .map(|direction| direction.advice()),
            ErrorKind::StepBudget if !self.kernel.is_automatic() => {
                Some("if the equation is stiff, name no `order`, `form` or `method` to get implicit steps")
            }
            _ => None,
        }
    }
}
