//! A kernel as a solver.

use super::interpolant::RiccatiInterpolant;
use super::kernel::Kernel;
use super::stepper::RiccatiStepper;
use super::subspace::Subspace;
use crate::driver::{DenseOutput, Interval, OneStep, Output, Solver, Stats, Tolerances};
use crate::error::ErrorKind;
use crate::reading::Check;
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
    fn stepper(&self, t0: K::Time, span: K::Time, x0: &K::X) -> Result<Self::Stepper<'_>, ErrorKind> {
        let subspace = Subspace::new(self.space(), x0, self.symmetry_at(t0)?, self.origin())?;
        self.confirm(Check::start(t0, span), x0.entries())?;
        RiccatiStepper::new(self, (t0, span), subspace, x0.clone())
    }
}

impl<K: Kernel> OneStep for K {}

impl<K: Kernel> DenseOutput for RiccatiStepper<'_, K> {
    type State = K::X;
    type Interpolant = RiccatiInterpolant<K>;

    fn state(&self) -> Result<K::X, ErrorKind> {
        self.subspace.state(self.blank.clone(), &self.a)
    }

    fn output(&self, tolerances: &Tolerances<'_, K::Time>) -> Result<Output<K::X, K::Time>, ErrorKind> {
        self.checked_state(tolerances)
    }

    fn keep_steps(&mut self) {
        self.previous = Some(self.subspace.clone());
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
        self.kernel.confirm(check, x.entries())
    }

    fn is_time_opaque(&self) -> bool {
        self.kernel.is_time_opaque()
    }
}
