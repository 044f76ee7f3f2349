//! The flow over a time, and the check of its rounding.

use num_traits::{Float, One};

use super::doubling::Doubling;
use super::near::Near;
use super::series::{RADIUS, exp_minus_identity};
use crate::driver::Tolerances;
use crate::error::ErrorKind;
use crate::linalg::{Buffer, Lu, Square};
use crate::riccati::flow::Flow;
use crate::riccati::space::{BlockMatrix, Space};
use crate::riccati::subspace::Subspace;
use crate::scalar::{Real, larger};

/// The flow over the time `h`, and how many times the time was doubled to reach it.
pub fn flow<S: Space>(
    subspace: &Subspace<S>,
    a: &BlockMatrix<S>,
    h: S::Real,
) -> Result<(Flow<S>, u32), ErrorKind> {
    let (scales, norm) = (&subspace.scales, subspace.scales.norm(a));
    if !norm.is_finite() {
        return Err(ErrorKind::NonFinite);
    }
    let (mut short, mut doublings) = (h, 0);
    while norm * short.abs() > S::Real::of(RADIUS) {
        (short, doublings) = (short * S::Real::of(0.5), doublings + 1);
    }
    let delta = {
        let mut balanced = a.scaled(short);
        scales.apply(&mut balanced);
        exp_minus_identity(&balanced, &mut doublings)
    };

    let mut flow = squared(&delta, doublings, subspace.mirror.is_some());
    if flow.doublings > 2 {
        flow = doubled(subspace.space, &delta, doublings)
            .filter(|other| other.doublings < flow.doublings)
            .unwrap_or(flow);
    }
    for half in flow.back.iter_mut().chain([&mut flow.forward]) {
        scales.restore(half);
    }
    Ok((flow, doublings))
}

/// The growth that costs a tenth of the digits, and that is squared once more: 37 in `f64`.
fn growth<R: Real>() -> R {
    R::epsilon().recip().rough_root(10)
}

fn squared<S: Space>(delta: &BlockMatrix<S>, mut doublings: u32, hamiltonian: bool) -> Flow<S> {
    let (one, mut phi) = (S::Real::one(), Near::identity_plus(delta.clone()));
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
        doublings -= 1;
        inverse = inverse.filter(|_| doublings > 0).map(|inverse| inverse.times(&inverse));
    }
    Flow { doublings, ..Flow::new(None, phi.matrix) }
}

#[inline(never)]
fn doubled<S: Space>(space: S, delta: &BlockMatrix<S>, mut doublings: u32) -> Option<Flow<S>> {
    let mut map = Doubling::new(space, delta)?;
    while doublings > 0
        && let Some(next) = map.doubled(growth::<S::Real>() * growth())
    {
        map = next;
        doublings = if map.has_settled() { 0 } else { doublings - 1 };
    }
    Some(Flow { doublings, ..map.flow(space) })
}

/// Moves along the exact flow, whose only errors are those of rounding.
///
/// When it doubles often enough for them to matter, as over very many oscillations, a second
/// way to the same time measures them.
pub fn follow_checked<S: Space>(
    subspace: &mut Subspace<S>,
    a: &BlockMatrix<S>,
    h: S::Real,
    tolerances: &Tolerances<'_, S::Real>,
) -> Result<(), ErrorKind> {
    let (whole, doublings) = flow(subspace, a, h)?;
    if doublings > 3 && subspace.is_at_rest(a) {
        return Ok(());
    }
    let rounding = (0..doublings).fold(S::Real::epsilon(), |rounding, _| rounding + rounding);
    let other = (doublings > 8 && rounding > tolerances.strictest().rtol()).then(|| subspace.clone());
    subspace.follow(&whole)?;
    let Some(mut other) = other else { return Ok(()) };

    let (third, _) = flow(&other, a, h / S::Real::of(3.0))?;
    (0..3).try_for_each(|_| other.follow(&third))?;
    let here = &subspace.chart;
    let there =
        other.written_on(here.pivots.items().iter().copied()).map_err(|_| ErrorKind::ToleranceTooSmall)?;
    let gap = there.entries.plus(-S::Real::one(), &here.entries);
    if subspace.scaled_error(here, &gap, tolerances) <= S::Real::of(50.0) {
        Ok(())
    } else {
        Err(ErrorKind::ToleranceTooSmall)
    }
}
