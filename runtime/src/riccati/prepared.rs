//! A step whose flow is computed once.

use core::marker::PhantomData;

use num_traits::{Float, Zero};

use super::flow::Flow;
use super::kernel::Kernel;
use super::space::BlockMatrix;
use super::stepper::RiccatiStepper;
use super::subspace::Subspace;
use super::symmetry::Symmetry;
use crate::driver::{Interval, Stats};
use crate::error::{Error, ErrorKind};
use crate::linalg::Mat;
use crate::reading::Check;
use crate::scalar::all_finite;
use crate::state::State;

/// A step of fixed length for constant coefficients, as a filter takes on every tick.
///
/// It borrows nothing from its equation. See [`Riccati::prepare`](super::Riccati::prepare).
pub struct Prepared<K: Kernel> {
    period: K::Time,
    flow: Flow<K::Space>,
    a: BlockMatrix<K::Space>,
    /// It has the scales and the origin of the equation.
    zero: Subspace<K::Space>,
    symmetry: Option<Symmetry>,
    state: PhantomData<K::X>,
}

impl<K: Kernel> Prepared<K> {
    pub(super) fn new(kernel: &K, period: K::Time) -> Result<Self, ErrorKind> {
        if !period.is_finite() {
            return Err(ErrorKind::NonFiniteInput);
        } else if !kernel.is_constant() {
            return Err(ErrorKind::BadArgument("a step can be prepared only for constant coefficients"));
        }
        let (start, zero) = (K::Time::zero(), Subspace::zero(kernel.space(), kernel.origin()));
        let symmetry = kernel.symmetry_at(start)?;
        let mut stepper = RiccatiStepper::new(kernel, (start, period), zero, ())?;
        let flow = stepper.flow(Interval::new(start, period), &mut Stats::default())?;
        kernel.confirm(Check::start(start, period), &[])?;
        Ok(Self { period, flow, a: stepper.a, zero: stepper.subspace, symmetry, state: PhantomData })
    }

    /// The state one period after `x`. The time of an error is counted from the start of the step.
    pub fn step(&self, x: K::X) -> Result<K::X, Error> {
        let start = |kind: ErrorKind| kind.at(K::Time::zero());
        if !all_finite(x.entries()) {
            return Err(start(ErrorKind::NonFiniteInput));
        }
        let origin = self.zero.shift.as_ref().map(Mat::transposed);
        let mut subspace =
            Subspace::new(self.zero.space, &x, self.symmetry, origin.as_ref().map(Mat::entries))
                .map_err(start)?;
        subspace.scales = self.zero.scales.clone();
        subspace.follow(&self.flow).map_err(start)?;
        subspace.count_step(self.period);
        subspace.state(x, &self.a).map_err(|kind| kind.at(self.period))
    }
}
