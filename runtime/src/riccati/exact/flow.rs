//! The flow over as much of a time as doubling can reach.

use num_traits::{Float, One};

use super::doubling::{Doubling, paths};
use super::near::Near;
use super::series::{RADIUS, exp_minus_identity};
use crate::error::ErrorKind;
use crate::linalg::{Lu, Square};
use crate::riccati::flow::Flow;
use crate::riccati::space::{BlockMatrix, Space};
use crate::riccati::subspace::Subspace;
use crate::scalar::{Real, Scalar, larger};

/// The flow over the time `h`, as a map that is taken 2 to the power `doublings` times over.
#[derive(Clone)]
pub struct ExactFlow<S: Space> {
    pub h: S::Real,
    pub map: Flow<S>,
    pub doublings: u32,
    /// The relative error of the map at worst. A stiff flow whose fast modes lie along axes has far less.
    pub rounding: S::Real,
}

impl<S: Space> ExactFlow<S> {
    /// The flow of `a`, for a subspace with these scales and this symmetry.
    #[inline]
    pub fn new(subspace: &Subspace<S>, a: &BlockMatrix<S>, h: S::Real) -> Result<Self, ErrorKind> {
        Self::growing(subspace, a, h, Self::usual_growth())
    }

    /// The flow as one map, if that is exact in the working precision. `subspace` has the scales.
    pub fn whole(&self, subspace: &Subspace<S>) -> Option<Flow<S>> {
        let (mut whole, mut rounding) = (self.map.clone(), self.rounding);
        if self.doublings > 0 {
            let mut delta = whole.back.is_none().then_some(whole.forward)?;
            subspace.scales.apply(&mut delta);
            delta.add_identity(-S::Real::one());
            let mut flow = self.clone();
            flow.try_doubling(subspace.space, &delta, self.doublings, S::Real::root_epsilon().recip());
            (whole, rounding) = (
                (flow.doublings == 0).then_some(flow.map)?,
                flow.rounding * (rounding / S::Scalar::rounding()),
            );
            whole.back.iter_mut().chain([&mut whole.forward]).for_each(|half| subspace.scales.restore(half));
        }
        (rounding <= S::Real::epsilon()).then_some(whole)
    }

    /// How far a map may magnify errors, unless a long time leaves no choice.
    pub(super) fn usual_growth() -> S::Real {
        growth::<S::Real>() * growth()
    }

    /// The flow of `a`, where the map may magnify errors by `limit`.
    pub(super) fn growing(
        subspace: &Subspace<S>,
        a: &BlockMatrix<S>,
        h: S::Real,
        limit: S::Real,
    ) -> Result<Self, ErrorKind> {
        let (scales, (delta, doublings)) = (&subspace.scales, start(subspace, a, h, None)?);
        let mut flow = Self::squared(h, &delta, doublings, subspace.involution.is_some());
        if flow.doublings > 2 {
            flow.try_doubling(subspace.space, &delta, doublings, limit);
        }
        for half in flow.map.back.iter_mut().chain([&mut flow.map.forward]) {
            scales.restore(half);
        }
        Ok(flow)
    }

    #[inline]
    fn squared(h: S::Real, delta: &BlockMatrix<S>, mut doublings: u32, hamiltonian: bool) -> Self {
        let (one, mut phi) = (S::Real::one(), Near::identity_plus(delta.clone()));
        let mut rounding = S::Real::of(2.0) * S::Scalar::rounding();
        // A symmetric solution never follows a mode that shrinks. Any other may, so that the inverse counts too.
        let mut inverse = (!hamiltonian && doublings > 0)
            .then(|| Lu::new(phi.matrix.clone()).ok().map(|lu| lu.solve(Square::identity(delta.rows()))))
            .flatten();
        while doublings > 0 {
            let shrinking = inverse.as_ref().map_or(one, |inverse| larger(one, inverse.largest()));
            if larger(one, phi.matrix.largest()) * shrinking > growth() {
                break;
            }
            phi.multiply(None);
            (doublings, rounding) = (doublings - 1, rounding + rounding);
            inverse = inverse.filter(|_| doublings > 0).map(|inverse| inverse.times(&inverse));
        }
        Self { h, map: Flow::new(None, phi.matrix), doublings, rounding }
    }

    /// Takes the form that does not grow, if that reaches further.
    #[inline(never)]
    fn try_doubling(&mut self, space: S, delta: &BlockMatrix<S>, mut doublings: u32, limit: S::Real) {
        let Some(mut map) = Doubling::new(space, delta) else { return };
        let paths = paths(delta);
        loop {
            paths.iter().for_each(|paths| map.keep_zeros(paths));
            let Some(next) = (doublings > 0).then(|| map.doubled(limit)).flatten() else { break };
            map = next;
            doublings = if map.has_settled() { 0 } else { doublings - 1 };
        }
        if doublings < self.doublings {
            (self.map, self.doublings, self.rounding) = (map.flow(space), doublings, map.rounding);
        }
    }
}

/// The balanced propagator less I over a short time, and the doublings from there to `h`: the `least`, if given, or more.
#[inline]
fn start<S: Space>(
    subspace: &Subspace<S>,
    a: &BlockMatrix<S>,
    h: S::Real,
    least: Option<u32>,
) -> Result<(BlockMatrix<S>, u32), ErrorKind> {
    let norm = subspace.scales.norm(a);
    if !norm.is_finite() {
        return Err(ErrorKind::NonFinite);
    }
    let (mut short, mut doublings) = (h, 0);
    // The series may take one doubling on itself.
    while norm * short.abs() > S::Real::of(RADIUS) || least.is_some_and(|least| doublings <= least) {
        (short, doublings) = (short * S::Real::of(0.5), doublings + 1);
    }
    let mut balanced = a.scaled(short);
    subspace.scales.apply(&mut balanced);
    Ok((exp_minus_identity(&balanced, &mut doublings), doublings))
}

/// The flows over `h` halved by each of these counts, which fall. One doubling gives them all, as far as it gets.
#[cfg(feature = "large")]
pub fn ladder<S: Space>(
    subspace: &Subspace<S>,
    a: &BlockMatrix<S>,
    h: S::Real,
    halvings: &[u32],
    mut visit: impl FnMut(Flow<S>) -> Option<()>,
) -> Option<()> {
    let (delta, mut doublings) = start(subspace, a, h, halvings.first().copied()).ok()?;
    let (mut map, paths) = (Doubling::new(subspace.space, &delta)?, paths(&delta));
    for &wanted in halvings {
        while doublings > wanted && !map.has_settled() {
            paths.iter().for_each(|paths| map.keep_zeros(paths));
            (map, doublings) = (map.doubled(ExactFlow::<S>::usual_growth())?, doublings - 1);
        }
        let mut flow = map.flow(subspace.space);
        flow.back.iter_mut().chain([&mut flow.forward]).for_each(|half| subspace.scales.restore(half));
        visit(flow)?;
    }
    Some(())
}

/// The growth that costs a tenth of the digits, and that is squared once more: 37 in `f64`.
fn growth<R: Real>() -> R {
    R::epsilon().recip().rough_root(10)
}
