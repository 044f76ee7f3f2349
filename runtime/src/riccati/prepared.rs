//! A step whose flow is computed once.

use core::marker::PhantomData;

use num_traits::{Float, Zero};

use super::choice::{Choice, Kinds, Room};
use super::exact::{ExactFlow, travel};
use super::flow::Flow;
use super::kernel::Kernel;
use super::pass::Pass;
use super::semidefinite::{has_turned_indefinite, keep_semidefinite};
use super::space::{BlockMatrix, Extended, Space};
use super::subspace::{Estimate, Subspace, user_state};
use super::symmetry::Symmetry;
use super::transition::{MOST_ROUNDINGS, Transition};
use super::verdict::Finding;
use crate::driver::Check;
use crate::driver::{Effort, Interval, Output, Stats, Tolerances};
use crate::error::{Error, ErrorKind};
use crate::linalg::Size;
use crate::linalg::{Cpu, Mat, dispatch, each_place};
use crate::scalar::{Real, all_finite};
use crate::state::{StartsFrom, State};

const VARYING: &str = "a step can be prepared only for constant coefficients";

/// A step of fixed length for constant coefficients, as a filter takes on every tick.
///
/// It borrows nothing from its equation. See [`Riccati::prepare`](super::Riccati::prepare).
pub struct Prepared<K: Kernel> {
    period: K::Time,
    /// The flow in its quickest form, if it has that.
    transition: Option<Transition<K::Space>>,
    flow: Flow<K::Space>,
    /// The exact flow in twice the precision, of which `flow` is the rounding.
    exact: Option<<K::Choice as Choice>::Extended<ExactStep<K::Space>>>,
    a: BlockMatrix<K::Space>,
    /// It has the scales and the origin of the equation.
    zero: Subspace<K::Space>,
    symmetry: Option<Symmetry>,
    stays_semidefinite: bool,
    state: PhantomData<K::X>,
}

#[derive(Clone)]
struct ExactStep<S: Space> {
    a: BlockMatrix<Extended<S>>,
    flow: ExactFlow<Extended<S>>,
}

impl<K: Kernel> Prepared<K> {
    const KINDS: Kinds = Kinds::of::<K::Choice>(Some(true));

    pub(super) fn new(kernel: &K, period: K::Time) -> Result<Self, ErrorKind> {
        if !period.is_finite() {
            return Err(ErrorKind::NonFiniteInput);
        } else if !kernel.is_constant() {
            return Err(ErrorKind::BadArgument(VARYING));
        }
        let (start, zero) = (K::Time::zero(), Subspace::zero(kernel.space(), kernel.origin()));
        let (symmetry, mut pass) =
            (kernel.symmetry_at(start)?, Pass::new(kernel, (start, period), zero.into())?);
        let (transition, flow, exact) = if const { Self::KINDS.exact } && kernel.method().is_exact() {
            let (a, zero) = (kernel.precise_matrix(start)?, pass.progress.subspace.extended());
            let flow = ExactFlow::new(&zero, &a, period)?;
            let transition = flow.whole(&zero).and_then(|whole| Transition::new(&zero, &whole, &a));
            (
                transition.map(Transition::rounded),
                Flow::rounded(&flow.map),
                Room::hold(|| ExactStep { a, flow }),
            )
        } else if const { Self::KINDS.formula } {
            let flow = pass.flow(Interval::new(start, period), &mut Stats::default())?;
            (Transition::new(&pass.progress.subspace, &flow, &pass.a), flow, None)
        } else {
            return Err(ErrorKind::BadArgument(VARYING));
        };
        kernel.confirm(Check::start(start, period), &[])?;
        let stays_semidefinite = kernel.direction().is_some_and(|direction| direction.agrees(period));
        let (a, zero) = (pass.a, pass.progress.subspace);
        Ok(Self {
            period,
            transition,
            flow,
            exact,
            a,
            zero,
            symmetry,
            stays_semidefinite,
            state: PhantomData,
        })
    }

    /// The state one period after `x`. The time of an error is counted from the start of the step.
    pub fn step<X>(&self, x: X) -> Result<K::X, Error>
    where
        K::X: StartsFrom<X>,
    {
        let mut x = K::X::starting(x);
        if dispatch(
            #[inline(always)]
            |cpu| self.directly(cpu, &mut x),
        )
        .is_some()
        {
            Ok(x)
        } else {
            self.by_subspace(x)
        }
    }

    /// Moves `state` on by the transition, unless that would lose digits or a property of it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn directly(&self, cpu: Cpu, state: &mut K::X) -> Option<()> {
        let (n, m) = (self.zero.space.n(), self.zero.space.m());
        let transition = self.transition.as_ref().filter(|_| state.dimensions() == (n.value(), m.value()))?;
        let (mut x, entries) = (Mat::zeros(n, m), state.entries_mut());
        each_place(
            (n, m),
            #[inline(always)]
            |i, j| x[(i, j)] = entries[i + j * n.value()],
        );
        let involution = match self.symmetry {
            Some(symmetry) if symmetry.impose(&mut x) => Some(symmetry.involution),
            Some(Symmetry { asserted: true, .. }) => return None,
            _ => None,
        };
        let mut z = transition.step(cpu, &x, involution)?;
        if let Some(involution) = involution {
            involution.take_part(&mut z);
            if self.exact.is_some() && involution.is_hermitian::<K::Entry>() && has_turned_indefinite(&x, &z)
            {
                return None;
            }
        }
        each_place(
            (n, m),
            #[inline(always)]
            |i, j| entries[i + j * n.value()] = z[(i, j)],
        );
        Some(())
    }

    /// The step on the best chart, and in twice the precision if its bound asks for that.
    #[cold]
    #[inline(never)]
    fn by_subspace(&self, x: K::X) -> Result<K::X, Error> {
        let (space, origin) = (self.zero.space, self.zero.origin.as_ref().map(Mat::transposed));
        if !all_finite(x.entries()) {
            return Err(ErrorKind::NonFiniteInput.at(K::Time::zero()));
        }
        let start = Subspace::new(space, &x, self.symmetry, origin.as_ref().map(Mat::entries));
        let mut start = start.map_err(|kind| kind.at(K::Time::zero()))?;
        start.scales.clone_from(&self.zero.scales);
        start.count_step(self.period);
        let end = match &self.exact {
            Some(exact) if const { Self::KINDS.exact } => {
                self.exactly(&start, exact.get()).and_then(|mut estimate| {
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
                })
            }
            _ if const { Self::KINDS.formula } => {
                start.follow(&self.flow, None).and_then(|()| start.unchecked_estimate(&self.a))
            }
            _ => Err(ErrorKind::BadArgument(VARYING)),
        };
        Ok(user_state::<K::Space, _>(&end.map_err(|kind| kind.at(self.period))?.x, x))
    }

    #[inline]
    fn exactly(
        &self,
        start: &Subspace<K::Space>,
        precise: &ExactStep<K::Space>,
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

impl<S: Space> ExactStep<S> {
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
