//! A kernel as a solver.

use super::interpolant::RiccatiInterpolant;
use super::kernel::Kernel;
use super::poles::first_pole;
use super::stepper::RiccatiStepper;
use crate::driver::Check;
use crate::driver::{DenseOutput, Interval, OneStep, Output, Solver, Stats, Tolerances};
use crate::error::ErrorKind;
use crate::state::State;

impl<K: Kernel> Solver for K {
    type Real = K::Time;
    type State = K::X;
    type Interpolant = RiccatiInterpolant<K>;
    type Stepper<'a>
        = RiccatiStepper<'a, K>
    where
        K: 'a;

    #[inline]
    fn stepper(
        &self,
        t0: K::Time,
        span: K::Time,
        x0: &K::X,
        check: Option<Check<K::Time>>,
    ) -> Result<Self::Stepper<'_>, ErrorKind> {
        let start = self.start(t0, x0)?.into();
        check.map_or(Ok(()), |check| compare(self, check, x0))?;
        let mut stepper = RiccatiStepper::working_from(self, (t0, span), x0.clone(), start);
        // Past a pole, a cost or a covariance means nothing.
        if let (Ok(stepper), Some(direction)) = (&mut stepper, self.direction())
            && !direction.agrees(span)
        {
            stepper.stop_at_pole();
        }
        stepper
    }
}

impl<K: Kernel> OneStep for K {}

/// Refuses an equation that is not the user's function at `x`.
#[inline]
pub fn compare<K: Kernel>(kernel: &K, check: Check<K::Time>, x: &K::X) -> Result<(), ErrorKind> {
    kernel.confirm(check, x.entries())
}

impl<K: Kernel> DenseOutput for RiccatiStepper<'_, K> {
    type State = K::X;
    type Interpolant = RiccatiInterpolant<K>;

    fn state(&self) -> Result<K::X, ErrorKind> {
        self.unchecked_state()
    }

    #[inline]
    fn output(&self, tolerances: &Tolerances<'_, K::Time>) -> Result<Output<K::X, K::Time>, ErrorKind> {
        self.checked_state(tolerances)
    }

    fn carry_on(&mut self, steps: usize, elapsed: K::Time) {
        self.count_earlier(steps, elapsed);
    }

    fn is_plain(&self) -> bool {
        self.working()
            .map(|pass| &pass.progress.subspace)
            .is_some_and(|subspace| subspace.is_standard(&subspace.chart))
    }

    fn lengthen(&mut self, span: K::Time) {
        self.set_span(span);
    }

    fn keep_steps(&mut self) {
        self.remember();
    }

    fn stop_at_pole(&mut self) {
        self.remember();
        self.pole_finder = Some(first_pole);
    }

    fn interpolant(
        &mut self,
        step: Interval<K::Time>,
        tolerances: &Tolerances<'_, K::Time>,
        stats: &mut Stats,
    ) -> Result<Self::Interpolant, ErrorKind> {
        Ok(RiccatiInterpolant::new(self, step, tolerances, stats))
    }

    fn confirm(&self, check: Check<K::Time>, x: &K::X) -> Result<(), ErrorKind> {
        compare(self.kernel, check, x)
    }

    fn is_time_opaque(&self) -> bool {
        self.kernel.is_time_opaque()
    }
}
