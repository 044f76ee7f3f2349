//! The driver for steps that the user chooses.

use num_traits::Zero;

use super::options::is_monotone;
use super::stepper::Factory;
use super::time::Time;
use super::{DenseOutput, Interval, Stats, Stepper};
use crate::error::{Error, ErrorKind};
use crate::reading::Check;
use crate::scalar::Real;

/// `count` steps of length `h`, which together lead from `t0` to `t1`.
#[inline(always)]
pub fn equal<R: Real>((t0, t1): (R, R), count: usize, h: R) -> impl Iterator<Item = Interval<R>> {
    (0..count).map(move |k| Interval::within(Time::at(t0 + h * R::count(k)), h, (t0, t1), R::zero()))
}

/// Takes the steps, and shows `after_step` the stepper after each.
#[inline(always)]
pub fn drive<P: Stepper>(
    stepper: &mut P,
    steps: impl Iterator<Item = Interval<P::Real>>,
    mut after_step: impl FnMut(&P),
) -> Result<(), Error> {
    let mut stats = Stats::default();
    for step in steps {
        stepper.advance(step, &mut stats).map_err(|kind| kind.at(step.t).advising(stepper.advice(kind)))?;
        after_step(stepper);
    }
    Ok(())
}

/// The state after [`equal`] steps.
pub(super) fn integrate<S: Factory + ?Sized>(
    solver: &S,
    (t0, t1): (S::Real, S::Real),
    (count, h): (usize, S::Real),
    x0: S::State,
) -> Result<S::State, Error> {
    // Moving it out of the result would copy it.
    let mut stepper = solver.make(t0, t1, &x0);
    let stepper = stepper.as_mut().map_err(|error| *error)?;
    if count == 0 {
        return Err(ErrorKind::ZeroSteps.at(t0));
    } else if h.is_zero() {
        return Ok(x0);
    }
    drive(stepper, equal((t0, t1), count, h), |_| ())?;
    last_state(stepper, t0, t1)
}

/// The state after a step from each time of `mesh` to the next.
pub(super) fn integrate_on<S: Factory + ?Sized>(
    solver: &S,
    mesh: &[S::Real],
    x0: S::State,
    mut observe: impl FnMut(S::Real, &S::State),
) -> Result<S::State, Error> {
    let &[t0, .., t1] = mesh else {
        return Err(ErrorKind::ZeroSteps.at(mesh.first().copied().unwrap_or_default()));
    };
    let mut stepper = solver.make(t0, t1, &x0)?;
    if !is_monotone(mesh) {
        return Err(ErrorKind::BadArgument("the mesh must be finite and sorted").at(t0));
    } else if t0 == t1 {
        return Ok(x0);
    }
    let pairs = || mesh.windows(2).map(|pair| (pair[0], pair[1])).filter(|(from, to)| from != to);
    let steps =
        pairs().map(|(from, to)| Interval::within(Time::at(from), to - from, (from, to), Zero::zero()));
    let mut ends = pairs();
    drive(&mut stepper, steps, |stepper| {
        if let (Some((_, t)), Ok(x)) = (ends.next(), stepper.state()) {
            observe(t, &x);
        }
    })?;
    last_state(&stepper, t0, t1)
}

/// A call that took the stepper's address would keep it out of registers in every step.
#[inline(always)]
fn last_state<P: DenseOutput>(stepper: &P, t0: P::Real, t1: P::Real) -> Result<P::State, Error> {
    let confirmed = |x| stepper.confirm(Check::end(t0, t1, None), &x).map(|()| x);
    stepper.state().and_then(confirmed).map_err(|kind| kind.at(t1))
}
