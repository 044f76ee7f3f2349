//! A step whose flow is computed once.

use core::marker::PhantomData;

use num_traits::{Float, Zero};

use super::choice::{Choice, Room};
use super::exact::{ExactFlow, travel};
use super::flow::Flow;
use super::kernel::Kernel;
use super::pass::Pass;
use super::semidefinite::keep_semidefinite;
use super::space::{BlockMatrix, Extended, Space};
use super::subspace::{Estimate, Subspace, user_state};
use super::symmetry::Symmetry;
use super::verdict::Finding;
use crate::driver::{Effort, Interval, Output, Stats, Tolerances};
use crate::error::{Error, ErrorKind};
use crate::linalg::Mat;
use crate::reading::Check;
use crate::scalar::{Real, all_finite};
use crate::state::{StartsFrom, State};

/// A step in the working precision may lose this many roundings. The steps are many, and their errors add up.
const MOST_ROUNDINGS: f64 = 128.0;

/// A step of fixed length for constant coefficients, as a filter takes on every tick.
///
/// It borrows nothing from its equation. See [`Riccati::prepare`](super::Riccati::prepare).
pub struct Prepared<K: Kernel> {
    period: K::Time,
    flow: Flow<K::Space>,
    /// The exact flow in twice the precision, of which `flow` is the rounding.
    exact: Option<<K::Choice as Choice>::Extended<Precise<K::Space>>>,
    a: BlockMatrix<K::Space>,
    /// It has the scales and the origin of the equation.
    zero: Subspace<K::Space>,
    symmetry: Option<Symmetry>,
    stays_semidefinite: bool,
    state: PhantomData<K::X>,
}

#[derive(Clone)]
struct Precise<S: Space> {
    a: BlockMatrix<Extended<S>>,
    flow: ExactFlow<Extended<S>>,
}

impl<K: Kernel> Prepared<K> {
    pub(super) fn new(kernel: &K, period: K::Time) -> Result<Self, ErrorKind> {
        if !period.is_finite() {
            return Err(ErrorKind::NonFiniteInput);
        } else if !kernel.is_constant() {
            return Err(ErrorKind::BadArgument("a step can be prepared only for constant coefficients"));
        }
        let (start, zero) = (K::Time::zero(), Subspace::zero(kernel.space(), kernel.origin()));
        let (symmetry, mut pass) =
            (kernel.symmetry_at(start)?, Pass::new(kernel, (start, period), zero.into())?);
        let (flow, exact) = if kernel.method().is_exact() {
            let a = kernel.precise_matrix(start)?;
            let flow = ExactFlow::new(&pass.progress.subspace.extended(), &a, period)?;
            (Flow::rounded(&flow.map), Room::hold(|| Precise { a, flow }))
        } else {
            (pass.flow(Interval::new(start, period), &mut Stats::default())?, None)
        };
        kernel.confirm(Check::start(start, period), &[])?;
        let stays_semidefinite = kernel.direction().is_some_and(|direction| direction.agrees(period));
        let (a, zero) = (pass.a, pass.progress.subspace);
        Ok(Self { period, flow, exact, a, zero, symmetry, stays_semidefinite, state: PhantomData })
    }

    /// The state one period after `x`. The time of an error is counted from the start of the step.
    pub fn step<X>(&self, x: X) -> Result<K::X, Error>
    where
        K::X: StartsFrom<X>,
    {
        let x = K::X::starting(x);
        let (space, origin) = (self.zero.space, self.zero.origin.as_ref().map(Mat::transposed));
        if !all_finite(x.entries()) {
            return Err(ErrorKind::NonFiniteInput.at(K::Time::zero()));
        }
        let start = Subspace::new(space, &x, self.symmetry, origin.as_ref().map(Mat::entries));
        let mut start = start.map_err(|kind| kind.at(K::Time::zero()))?;
        start.scales.clone_from(&self.zero.scales);
        start.count_step(self.period);
        let end = match &self.exact {
            Some(exact) => self.exactly(&start, exact.get()).and_then(|mut estimate| {
                if start.is_hermitian() {
                    let tolerances = Tolerances::half_the_digits();
                    keep_semidefinite(
                        space,
                        &mut estimate,
                        &x,
                        self.stays_semidefinite.then_some(&tolerances),
                    )?;
                }
                Ok(estimate)
            }),
            None => start.follow(&self.flow, None).and_then(|()| start.unchecked_estimate(&self.a)),
        };
        Ok(user_state::<K::Space, _>(&end.map_err(|kind| kind.at(self.period))?.x, x))
    }

    #[inline]
    fn exactly(
        &self,
        start: &Subspace<K::Space>,
        precise: &Precise<K::Space>,
    ) -> Result<Estimate<K::Space>, ErrorKind> {
        let (mut end, epsilon) = (start.clone(), K::Time::epsilon());
        if precise.flow.doublings == 0
            && precise.flow.rounding <= epsilon
            && let Ok(estimate) = end.follow(&self.flow, Some(epsilon)).and_then(|()| end.estimate(&self.a))
            && estimate.is_within(K::Time::of(MOST_ROUNDINGS) * epsilon)
        {
            return Ok(estimate);
        }
        precise.step(start)
    }
}

impl<S: Space> Precise<S> {
    #[inline(never)]
    fn step(&self, start: &Subspace<S>) -> Result<Estimate<S>, ErrorKind> {
        let (mut end, mut tolerances) = (start.extended(), Tolerances::half_the_digits());
        tolerances.tighten(Effort { extended: true, ..tolerances.effort() })?;
        end.count_step(self.flow.h);
        travel(&mut end, &self.a, &self.flow, S::Real::epsilon())?;
        match Finding::of(&end, &self.a).judge(&tolerances, false)? {
            Output::State(estimate) => Ok(Estimate::rounded(estimate)),
            Output::Tighten(_) => Err(ErrorKind::ToleranceTooSmall),
        }
    }
}
