//! The driver for steps that the user chooses.

use num_traits::{Float, Zero};

use super::options::is_monotone;
use super::{Solver, Stats, Stepper};
use crate::error::{Error, ErrorKind};
use crate::reading::Check;
use crate::scalar::{Real, all_finite};
use crate::state::State;

/// Checks the inputs that every solve has, and sets a stepper on them.
pub(super) fn start<'a, S: Solver + ?Sized>(
    solver: &'a S,
    t0: S::Real,
    t1: S::Real,
    x0: &S::State,
) -> Result<S::Stepper<'a>, Error> {
    if !((t1 - t0).is_finite() && all_finite(x0.entries())) {
        return Err(ErrorKind::NonFiniteInput.at(t0));
    }
    solver.stepper(t0, t1 - t0, x0).map_err(|kind| kind.at(t0))
}

/// Takes `steps` steps of length `h`, which together lead from `t0` to `t1`.
pub(super) fn equal_steps<S: Solver + ?Sized>(
    solver: &S,
    (t0, t1): (S::Real, S::Real),
    (steps, h): (usize, S::Real),
    x0: S::State,
) -> Result<S::State, Error> {
    let stepper = start(solver, t0, t1, &x0)?;
    if steps == 0 {
        return Err(ErrorKind::ZeroSteps.at(t0));
    } else if h.is_zero() {
        return Ok(x0);
    }
    let steps = (0..steps).map(|k| (t0 + h * S::Real::count(k), h));
    run(stepper, steps, (t0, t1), |_| ())
}

/// Steps from each time of `mesh` to the next.
pub(super) fn mesh_steps<S: Solver + ?Sized>(
    solver: &S,
    mesh: &[S::Real],
    x0: S::State,
    mut observe: impl FnMut(S::Real, &S::State),
) -> Result<S::State, Error> {
    let &[t0, .., t1] = mesh else {
        return Err(ErrorKind::ZeroSteps.at(mesh.first().copied().unwrap_or_default()));
    };
    let stepper = start(solver, t0, t1, &x0)?;
    if !is_monotone(mesh) {
        return Err(ErrorKind::BadArgument("the mesh must be finite and sorted").at(t0));
    } else if t0 == t1 {
        return Ok(x0);
    }
    let pairs = || mesh.windows(2).filter(|pair| pair[0] != pair[1]);
    let mut ends = pairs().map(|pair| pair[1]);
    run(stepper, pairs().map(|pair| (pair[0], pair[1] - pair[0])), (t0, t1), |stepper| {
        if let (Some(t), Ok(x)) = (ends.next(), stepper.state()) {
            observe(t, &x);
        }
    })
}

fn run<P: Stepper>(
    mut stepper: P,
    steps: impl Iterator<Item = (P::Real, P::Real)>,
    (t0, t1): (P::Real, P::Real),
    mut after_step: impl FnMut(&P),
) -> Result<P::State, Error> {
    let mut stats = Stats::default();
    for (t, h) in steps {
        stepper.advance(t, h, &mut stats).map_err(|kind| kind.at(t))?;
        after_step(&stepper);
    }
    let confirmed = |x| stepper.confirm(Check::end(t0, t1, None), &x).map(|()| x);
    stepper.state().and_then(confirmed).map_err(|kind| kind.at(t1))
}
