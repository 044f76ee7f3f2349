//! The solution inside a step.

use super::kernel::Kernel;
use super::pass::cover;
use super::polynomial::Polynomial;
use super::stepper::{Checkpoint, Precision, RiccatiStepper};
use super::subspace::user_state;
use crate::driver::{Interpolant, Interval, Output, Stats, Tolerances};
use crate::error::ErrorKind;

/// The propagator from the start of a step to a time inside it, applied to the subspace there.
pub struct RiccatiInterpolant<K: Kernel> {
    step: Interval<K::Time>,
    start: Checkpoint<K>,
    /// The start of the solve, and its signed length.
    solve: (K::Time, K::Time),
    x0: K::X,
    /// Whether the step ended with no digits.
    is_lost: bool,
    /// The propagator for all times at once, which serves away from poles.
    polynomial: Polynomial<K::Space, K::Choice>,
}

impl<K: Kernel> RiccatiInterpolant<K> {
    /// The interpolant of the stepper's last step.
    pub(super) fn new(
        stepper: &RiccatiStepper<'_, K>,
        step: Interval<K::Time>,
        tolerances: &Tolerances<'_, K::Time>,
        stats: &mut Stats,
    ) -> Self {
        let kernel = stepper.kernel;
        let mut this = Self::without_polynomial(stepper, step);
        if let (Precision::Working(start), Some(pass)) = (&this.start, stepper.working())
            && !kernel.method().is_exact()
            && !start.switch.is_implicit()
        {
            let matrix = |node| {
                stats.evaluations += 1;
                kernel.matrix(step.time(node))
            };
            let ends = [&start.subspace, &pass.progress.subspace];
            this.polynomial.fit(ends, (step.h, kernel.method().order(true)), matrix, tolerances);
        }
        this
    }

    fn without_polynomial(stepper: &RiccatiStepper<'_, K>, step: Interval<K::Time>) -> Self {
        let start = stepper.previous.clone().unwrap_or_else(|| stepper.checkpoint());
        Self {
            step,
            start,
            solve: (stepper.t0, stepper.span),
            x0: stepper.x0.clone(),
            is_lost: stepper.is_lost(),
            polynomial: Polynomial::empty(),
        }
    }

    /// What `read` finds after the method's own propagator over the time `elapsed` of the step.
    #[inline(never)]
    fn by_method<Out>(
        &self,
        (kernel, elapsed): (&K, K::Time),
        tolerances: &Tolerances<'_, K::Time>,
        read: impl FnOnce(&RiccatiStepper<'_, K>) -> Result<Out, ErrorKind>,
    ) -> Result<Out, ErrorKind> {
        let mut stepper = RiccatiStepper::new(kernel, self.solve, self.x0.clone(), self.start.clone());
        let stepper = stepper.as_mut().map_err(|cause| *cause)?;
        cover(stepper, self.step.with_length(elapsed), tolerances, &mut Stats::default())?;
        read(stepper)
    }
}

impl<K: Kernel> Interpolant<K, K::Time, K::X> for RiccatiInterpolant<K> {
    #[inline]
    fn at(
        &self,
        kernel: &K,
        elapsed: K::Time,
        tolerances: &Tolerances<'_, K::Time>,
    ) -> Result<Output<K::X, K::Time>, ErrorKind> {
        if let Precision::Working(start) = &self.start
            && let Some(x) = self.polynomial.at(&start.subspace, elapsed / self.step.h)
        {
            return Ok(Output::State(user_state::<K::Space, _>(&x, self.x0.clone())));
        }
        self.by_method((kernel, elapsed), tolerances, |stepper| stepper.checked_state(tolerances))
    }

    fn rough(
        &self,
        kernel: &K,
        elapsed: K::Time,
        tolerances: &Tolerances<'_, K::Time>,
    ) -> Result<K::X, ErrorKind> {
        self.by_method((kernel, elapsed), tolerances, |stepper| match (stepper.is_lost(), self.is_lost) {
            (false, _) => stepper.rough_state(self.step.after(elapsed)),
            // Only a pole takes digits that the end of the step has again.
            (true, false) => Err(ErrorKind::Pole),
            (true, true) => Err(ErrorKind::ToleranceTooSmall),
        })
    }
}
