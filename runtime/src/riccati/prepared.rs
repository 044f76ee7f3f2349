//! A step whose flow is computed once.

use core::marker::PhantomData;

use nalgebra::Dim;
use num_traits::{Float, Zero};

use super::flow::Flow;
use super::kernel::Kernel;
use super::position::Position;
use super::rule::{Rule, symmetry};
use super::space::{Space, Whole};
use super::symmetry::Symmetry;
use crate::driver::Stats;
use crate::error::{Error, ErrorKind};
use crate::linalg::{Mat, Scales};
use crate::reading::Check;
use crate::scalar::all_finite;
use crate::state::State;

/// A step of fixed length for constant coefficients, as a filter takes on every tick.
///
/// It borrows nothing from its equation. See [`Riccati::prepare`](super::Riccati::prepare).
pub struct Prepared<K: Kernel> {
    space: K::Space,
    period: K::Time,
    flow: Flow<K::Space>,
    a: Whole<K::Space>,
    scales: Scales<K::Time, <K::Space as Space>::D>,
    symmetry: Option<Symmetry>,
    /// The transpose of the origin, whose entries are so column by column.
    origin: Option<Transposed<K::Space>>,
    state: PhantomData<K::X>,
}

type Transposed<S> = Mat<<S as Space>::Scalar, <S as Space>::M, <S as Space>::N>;

impl<K: Kernel> Prepared<K> {
    pub(super) fn new(kernel: &K, period: K::Time) -> Result<Self, ErrorKind> {
        if !period.is_finite() {
            return Err(ErrorKind::NonFiniteInput);
        } else if !kernel.traits().constant {
            return Err(ErrorKind::BadArgument("a step can be prepared only for constant coefficients"));
        }
        let (start, space) = (K::Time::zero(), kernel.space());
        let (symmetry, mut origin) = (symmetry(kernel, start)?, Position::origin(space));
        let mut rule = Rule::new(kernel, start, period, &mut origin)?;
        let flow = rule.flow(&mut origin, start, period, &mut Stats::default())?;
        kernel.confirm(Check::start(start, period), &[])?;
        let (m, n) = (space.m(), space.n());
        let shift = kernel.origin().map(|entries| Mat::from_fn(m, n, |j, i| entries[i + j * n.value()]));
        Ok(Self {
            origin: shift,
            space,
            period,
            flow,
            a: rule.a,
            scales: origin.scales,
            symmetry,
            state: PhantomData,
        })
    }

    /// The state one period after `x`. The time of an error is counted from the start of the step.
    pub fn step(&self, x: K::X) -> Result<K::X, Error> {
        let start = |kind: ErrorKind| kind.at(K::Time::zero());
        if !all_finite(x.entries()) {
            return Err(start(ErrorKind::NonFiniteInput));
        }
        let mut position =
            Position::new(self.space, &x, self.symmetry, self.origin.as_ref().map(Mat::entries))
                .map_err(start)?;
        position.scales = self.scales.clone();
        position.follow(&self.flow).map_err(start)?;
        position.state(x, &self.a, self.period.abs(), 1).map_err(|kind| kind.at(self.period))
    }
}
