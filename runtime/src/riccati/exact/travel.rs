//! A subspace along the exact flow, for any time at the cost of its logarithm.
//!
//! Doubling follows the solution from X = 0, and stops where that magnifies errors: at a pole, or
//! along an unstable mode that it never leaves. Then it starts again about the present solution.

use num_traits::{Float, One, Zero};

use super::flow::ExactFlow;
use super::zeros;
use crate::error::ErrorKind;
use crate::linalg::Size;
use crate::linalg::{Buffer, Mat, Square, both};
use crate::riccati::space::{BlockMatrix, Space};
use crate::riccati::subspace::{Source, Subspace};
use crate::scalar::{Real, Scalar};

/// A map is taken up to 2⁶ times over. If it would take more, it is taken 2² times before a new start.
const REPEATS: [u32; 2] = [6, 2];
/// The worst case is good enough if it is this far below what is allowed, or at most this many roundings.
const SAFE: f64 = 64.0;
/// The most new starts. Each allows the square of the growth before it, so the last allows any.
const STARTS: usize = 12;

/// Moves along `flow`, that of `a`. The only errors are those of rounding, and the bound gains them.
///
/// If their worst case is above the relative error `allowed`, a second way to the same time measures them. It takes
/// other steps, and coefficients that are rounded otherwise.
#[inline]
pub fn travel<S: Space>(
    subspace: &mut Subspace<S>,
    a: &BlockMatrix<S>,
    flow: &ExactFlow<S>,
    allowed: S::Real,
) -> Result<(), ErrorKind> {
    // A mode that neither grows nor fades, unseen or nilpotent, magnifies the error as much again as it made it.
    let roundings = flow.rounding / S::Scalar::rounding();
    let is_safe = roundings <= S::Real::of(SAFE) || roundings * flow.rounding <= allowed / S::Real::of(SAFE);
    if S::Scalar::EXTENDED && subspace.is_at_rest(a) {
        Ok(())
    } else if flow.doublings <= REPEATS[0] && is_safe {
        repeat(subspace, flow, flow.doublings, flow.rounding)
    } else {
        travel_twice(subspace, a, flow)
    }
}

#[inline(never)]
fn travel_twice<S: Space>(
    subspace: &mut Subspace<S>,
    a: &BlockMatrix<S>,
    flow: &ExactFlow<S>,
) -> Result<(), ErrorKind> {
    let (start, mut other) = (subspace.clone(), subspace.clone());
    let by_thirds = || {
        let a = &a.nudged(start.space.m(), S::Real::one());
        let third = ExactFlow::new(&other, a, flow.h / S::Real::of(3.0))?;
        (0..3).try_for_each(|_| reach(&mut other, a, &third))
    };
    let (first, second) = both(a.rows(), || reach(subspace, a, flow), by_thirds);
    first.and(second)?;
    subspace.is_lost |= zeros::are_lost(&start, subspace, a) == Some(true);
    // Two errors may agree by chance, but seldom so closely. In twice the precision the bound has its own margin.
    let margin = S::Real::of(if S::Scalar::EXTENDED { 1.0 / 16.0 } else { 64.0 });
    match subspace.distance(&other) {
        Some(gap) => subspace.bound.add(&gap.scaled(margin), Source::Rounding),
        None => subspace.is_lost = true,
    }
    subspace.watch_bound();
    Ok(())
}

/// Moves for the whole time of `flow`. The bound gains only the rounding in applying each map.
pub fn reach<S: Space>(
    subspace: &mut Subspace<S>,
    a: &BlockMatrix<S>,
    flow: &ExactFlow<S>,
) -> Result<(), ErrorKind> {
    let mut left = take_part(subspace, flow)?;
    let mut limit = ExactFlow::<S>::usual_growth();
    for _ in 0..STARTS {
        if left.is_zero() || subspace.is_lost || subspace.is_at_rest(a) {
            return Ok(());
        }
        let (mut centred, [to, from]) = centred(subspace);
        let a = to.times(a).times(&from);
        centred.scales.balance(&a, left.abs().recip());
        let flow = ExactFlow::growing(&centred, &a, left, limit)?;
        left = take_part(&mut centred, &flow)
            .inspect_err(|_| subspace.nears_overflow |= centred.nears_overflow)?;

        let before = core::mem::replace(subspace, centred);
        (subspace.scales, subspace.involution, subspace.origin) =
            (before.scales.clone(), before.involution, before.origin.clone());
        subspace.move_to(&subspace.push(&subspace.chart, &from)?, S::Scalar::rounding());
        if !(limit * limit).is_finite() {
            return settle(subspace, &before, flow.doublings);
        }
        limit *= limit;
    }
    Err(ErrorKind::StepBudget)
}

/// Ends a flow that no doubling can finish, because a mode grows that the solution has no part in.
///
/// If the solution has stopped, the bound gains what it could still move in 2 to the power `doublings` maps.
fn settle<S: Space>(
    subspace: &mut Subspace<S>,
    before: &Subspace<S>,
    doublings: u32,
) -> Result<(), ErrorKind> {
    if doublings > REPEATS[0] {
        let step = subspace.distance(before).ok_or(ErrorKind::StepBudget)?;
        let count = (0..doublings).fold(S::Real::one(), |count, _| count + count);
        let rounding = subspace.chart.entries.sizes();
        subspace.bound.add(&step.plus(S::Scalar::rounding(), &rounding).scaled(count), Source::Rounding);
    }
    Ok(())
}

/// Takes the whole of `flow` if it is short, and else a part. Gives the time that is left.
fn take_part<S: Space>(subspace: &mut Subspace<S>, flow: &ExactFlow<S>) -> Result<S::Real, ErrorKind> {
    let doublings = if flow.doublings <= REPEATS[0] { flow.doublings } else { REPEATS[1] };
    repeat(subspace, flow, doublings, S::Real::of(2.0) * S::Scalar::rounding())?;
    Ok(flow.h - (doublings..flow.doublings).fold(flow.h, |part, _| part * S::Real::of(0.5)))
}

#[inline]
fn repeat<S: Space>(
    subspace: &mut Subspace<S>,
    flow: &ExactFlow<S>,
    doublings: u32,
    rounding: S::Real,
) -> Result<(), ErrorKind> {
    for _ in 0..1_u32 << doublings {
        subspace.follow(&flow.map, Some(rounding))?;
        subspace.watch_bound();
        subspace.nears_overflow |= !subspace.is_lost
            && subspace.chart.entries.largest() > S::Real::max_value() / S::Real::max_value().rough_root(3);
    }
    Ok(())
}

/// The subspace in coordinates where it is X = 0, and the matrices that lead to them and from them.
fn centred<S: Space>(subspace: &Subspace<S>) -> (Subspace<S>, [BlockMatrix<S>; 2]) {
    let (space, chart) = (subspace.space, &subspace.chart);
    let (m, size, zero) = (space.m().value(), space.d(), Subspace::zero(space, None));
    let old = |k: usize| if k < m { chart.others.items()[k] } else { chart.pivots.items()[k - m] };
    let mut to: Square<_, _> =
        Mat::from_fn(size, size, |i, j| if old(i) == j { S::Scalar::one() } else { S::Scalar::zero() });
    let mut from = to.transposed();
    to.set_block(m, 0, &chart.rows(size));
    from.set_block(0, 0, &chart.complement().rows(size).transposed());

    let involution = subspace.involution.filter(|_| subspace.is_standard(chart));
    let mut centred = Subspace { chart: zero.chart, involution, origin: None, ..subspace.clone() };
    for k in 0..size.value() {
        centred.scales.weights.items_mut()[k] = subspace.scales.weights.items()[old(k)];
        centred.scales.inverses.items_mut()[k] = subspace.scales.inverses.items()[old(k)];
    }
    (centred, [to, from])
}
