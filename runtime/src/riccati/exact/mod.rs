//! The exact flow of constant coefficients: Li and Kahan's (3.18) with all of its terms.
//!
//! It starts from the propagator over a short time, and doubles that time. The propagator itself
//! is squared while it is well conditioned, which is quickest. A stiff or a long flow is doubled
//! in a form that does not grow.

mod doubling;
mod near;
mod series;

use num_traits::{Float, One};

use self::doubling::Doubling;
use self::near::Near;
use self::series::{RADIUS, exp_minus_identity};
use super::accuracy::scaled_error;
use super::flow::Flow;
use super::position::Position;
use super::space::{Space, Whole};
use crate::driver::Tolerances;
use crate::error::ErrorKind;
use crate::linalg::{Buffer, Lu, Square};
use crate::scalar::{Real, larger};

/// The flow over the time `theta`, and how many times the time was doubled to reach it.
pub fn flow<S: Space>(
    position: &Position<S>,
    a: &Whole<S>,
    theta: S::Real,
) -> Result<(Flow<S>, u32), ErrorKind> {
    let (scales, norm) = (&position.scales, position.scales.norm(a));
    if !norm.is_finite() {
        return Err(ErrorKind::NonFinite);
    }
    let (mut short, mut doublings) = (theta, 0);
    while norm * short.abs() > S::Real::of(RADIUS) {
        (short, doublings) = (short * S::Real::of(0.5), doublings + 1);
    }
    let delta = {
        let mut balanced = a.scaled(short);
        scales.apply(&mut balanced);
        exp_minus_identity(&balanced, &mut doublings)
    };

    let mut flow = squared(&delta, doublings, position.mirror.is_some());
    if flow.doublings > 2 {
        flow = doubled(position.space, &delta, doublings)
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

fn squared<S: Space>(delta: &Whole<S>, mut doublings: u32, hamiltonian: bool) -> Flow<S> {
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
fn doubled<S: Space>(space: S, delta: &Whole<S>, mut doublings: u32) -> Option<Flow<S>> {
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
    position: &mut Position<S>,
    a: &Whole<S>,
    theta: S::Real,
    tolerances: &Tolerances<'_, S::Real>,
) -> Result<(), ErrorKind> {
    let (whole, doublings) = flow(position, a, theta)?;
    if doublings > 3 && position.is_at_rest(a) {
        return Ok(());
    }
    let rounding = (0..doublings).fold(S::Real::epsilon(), |rounding, _| rounding + rounding);
    let other = (doublings > 8 && rounding > tolerances.strictest().rtol()).then(|| position.clone());
    position.follow(&whole)?;
    let Some(mut other) = other else { return Ok(()) };

    let (third, _) = flow(&other, a, theta / S::Real::of(3.0))?;
    (0..3).try_for_each(|_| other.follow(&third))?;
    let here = &position.subspace;
    let there =
        other.written_on(here.pivots.items().iter().copied()).map_err(|_| ErrorKind::ToleranceTooSmall)?;
    let gap = there.entries.plus(-S::Real::one(), &here.entries);
    if scaled_error(position, here, &gap, tolerances) <= S::Real::of(50.0) {
        Ok(())
    } else {
        Err(ErrorKind::ToleranceTooSmall)
    }
}
