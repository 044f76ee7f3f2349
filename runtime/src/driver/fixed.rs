//! The driver for steps that the user chooses. They go by the solver's closed program, or else by its stepper.

use num_traits::{Float, One, Zero};

use super::course::{Course, Leg, Observer, equal_course};
use super::options::is_monotone;
use super::stepper::{Factory, refuse_infinite};
use super::tick::{Reach, Tick};
use super::time::Time;
use super::{DenseOutput, Interval, Stats, Stepper};
use crate::error::{Error, ErrorKind};
use crate::reading::Check;
use crate::scalar::Real;

/// Takes the steps, and shows `after_step` the stepper after each.
#[cfg(feature = "alloc")]
#[inline(always)]
pub fn drive<P: Stepper>(
    stepper: &mut P,
    steps: impl Iterator<Item = Interval<P::Real>>,
    mut after_step: impl FnMut(&P),
) -> Result<(), Error> {
    let mut stats = Stats::default();
    for step in steps {
        advance(stepper, step, &mut stats)?;
        after_step(stepper);
    }
    Ok(())
}

#[inline(always)]
fn advance<P: Stepper>(stepper: &mut P, step: Interval<P::Real>, stats: &mut Stats) -> Result<(), Error> {
    stepper.advance(step, stats).map_err(|kind| kind.at(step.t).advising(stepper.advice(kind)))
}

/// The state after one step of `h` from `t`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn step<S: Factory + ?Sized>(
    solver: &S,
    t: S::Real,
    h: S::Real,
    x: S::State,
) -> Result<S::State, Error> {
    let end = t + h;
    if const { matches!(S::REACH, Reach::Nothing) } {
        return equal_steps(solver, (t, end), (1, h), x);
    }
    let comparison = Comparison::new(solver, (t, end));
    if !comparison.trusts(&x) {
        return equal_detour(solver, (t, end), (1, h), x);
    }
    if (end - t).is_finite()
        && !h.is_zero()
        && let Ok(next) = solver.closed_step(Tick { t, h, end, share: S::Real::one() }, &x)
    {
        return comparison.confirm(&next).map(|()| next);
    }
    if const { matches!(S::REACH, Reach::Complete) } {
        refuse_infinite((t, end), &x)?;
        return if h.is_zero() { Ok(x) } else { Err(ErrorKind::NonFinite.at(t)) };
    }
    equal_detour(solver, (t, end), (1, h), x)
}

/// The state after [`equal`] steps.
pub(super) fn integrate<S: Factory + ?Sized>(
    solver: &S,
    (t0, t1): (S::Real, S::Real),
    count: usize,
    x0: S::State,
) -> Result<S::State, Error> {
    let h = (t1 - t0) / S::Real::count(count);
    let x = if const { matches!(S::REACH, Reach::Every | Reach::Complete) } {
        travel(solver, equal_course((t0, t1), (count, h), x0))?
    } else if const { matches!(S::REACH, Reach::Nothing) } {
        equal_steps(solver, (t0, t1), (count, h), x0)?
    } else if (count == 1 || S::REACH == Reach::Exact)
        && (t1 - t0).is_finite()
        && t0 != t1
        && let comparison = Comparison::new(solver, (t0, t1))
        && comparison.trusts(&x0)
        && let Ok(x) = solver.closed_step(Tick { t: t0, h: t1 - t0, end: t1, share: S::Real::one() }, &x0)
    {
        comparison.confirm(&x).map(|()| x)?
    } else {
        equal_detour(solver, (t0, t1), (count, h), x0)?
    };
    if count == 0 { Err(ErrorKind::ZeroSteps.at(t0)) } else { Ok(x) }
}

/// The state after a step from each time of `mesh` to the next.
pub(super) fn integrate_on<S: Factory + ?Sized>(
    solver: &S,
    mesh: &[S::Real],
    x0: S::State,
    observe: impl FnMut(S::Real, &S::State),
) -> Result<S::State, Error> {
    let &[t0, .., t1] = mesh else {
        return Err(ErrorKind::ZeroSteps.at(mesh.first().copied().unwrap_or_default()));
    };
    // A fault of the start is reported before one of the mesh.
    let is_sorted = is_monotone(mesh);
    let pairs = mesh.windows(2).map(|pair| (pair[0], pair[1])).filter(|(from, to)| is_sorted && from != to);
    let steps =
        pairs.map(|(from, to)| (Interval::within(Time::at(from), to - from, (from, to), Zero::zero()), to));
    let mut course = Course::new((t0, t1), steps, x0, observe);
    let x = if const { matches!(S::REACH, Reach::Every | Reach::Complete) } {
        travel(solver, course)?
    } else {
        by_stepper(solver, &mut course, usize::MAX).map(|()| course.x)?
    };
    if is_sorted { Ok(x) } else { Err(ErrorKind::BadArgument("the mesh must be finite and sorted").at(t0)) }
}

/// The state at the end of the `course`, by the closed program wherever its guards allow.
#[inline]
fn travel<S: Factory + ?Sized>(
    solver: &S,
    mut course: Course<
        S::Real,
        S::State,
        impl Iterator<Item = Leg<S::Real>>,
        impl Observer<S::Real, S::State>,
    >,
) -> Result<S::State, Error> {
    let (ends, mut patience) = (course.ends, 1);
    refuse_infinite(ends, &course.x)?;
    let comparison = Comparison::new(solver, ends);
    if !comparison.trusts(&course.x) || (S::REACH == Reach::Every && course.next.is_none()) {
        return detour(solver, &mut course, usize::MAX).map(|()| course.x);
    }
    loop {
        let before = course.taken;
        if solver.closed_steps(&mut course).is_ok() {
            return comparison.confirm(&course.x).map(|()| course.x);
        } else if const { matches!(S::REACH, Reach::Complete) } {
            return Err(ErrorKind::NonFinite.at(course.time()));
        }
        // Where a guard goes on failing, ever fewer steppers are made.
        patience = if course.taken - before > patience { 1 } else { patience.saturating_mul(2) };
        detour(solver, &mut course, patience)?;
    }
}

/// The state after equal steps by the stepper alone.
#[inline]
fn equal_steps<S: Factory + ?Sized>(
    solver: &S,
    ends: (S::Real, S::Real),
    steps: (usize, S::Real),
    x0: S::State,
) -> Result<S::State, Error> {
    let mut course = equal_course(ends, steps, x0);
    by_stepper(solver, &mut course, usize::MAX).map(|()| course.x)
}

#[cold]
#[inline(never)]
fn equal_detour<S: Factory + ?Sized>(
    solver: &S,
    ends: (S::Real, S::Real),
    steps: (usize, S::Real),
    x0: S::State,
) -> Result<S::State, Error> {
    let mut course = equal_course(ends, steps, x0);
    detour(solver, &mut course, usize::MAX).map(|()| course.x)
}

/// [`by_stepper`] in one copy for all its callers.
#[cfg_attr(not(target_os = "none"), inline(never))]
fn detour<S: Factory + ?Sized>(
    solver: &S,
    course: &mut Course<
        S::Real,
        S::State,
        impl Iterator<Item = Leg<S::Real>>,
        impl Observer<S::Real, S::State>,
    >,
    patience: usize,
) -> Result<(), Error> {
    by_stepper(solver, course, patience)
}

/// Takes steps by a new stepper: at least `patience` of them, and then until it holds a plain state.
#[cfg_attr(not(debug_assertions), inline(always))]
fn by_stepper<S: Factory + ?Sized>(
    solver: &S,
    course: &mut Course<
        S::Real,
        S::State,
        impl Iterator<Item = Leg<S::Real>>,
        impl Observer<S::Real, S::State>,
    >,
    patience: usize,
) -> Result<(), Error> {
    let (t, (t0, t1), first, compares) = (course.time(), course.ends, course.taken, solver.compares());
    // Moving it out of the result would copy it.
    let mut stepper = solver.make((t, t1), &course.x, compares);
    let (stepper, stats) = (stepper.as_mut().map_err(|error| *error)?, &mut Stats::default());
    if course.next.is_none() {
        return Ok(());
    } else if first > 0 {
        stepper.carry_on(first, (t - t0).abs());
    }
    while let Some((step, end)) = course.next {
        if course.taken - first >= patience && stepper.is_plain() {
            break;
        }
        advance(stepper, step, stats)?;
        course.count_step();
        course.observer.show(end, || stepper.state().ok());
    }
    course.x = stepper.state().map_err(|kind| kind.at(course.time()))?;
    if course.next.is_none() && compares {
        stepper.confirm(Check::end(t0, t1, None), &course.x).map_err(|kind| kind.at(t1))?;
    }
    Ok(())
}

/// That of the reading with the function, at the ends of steps by a closed program.
struct Comparison<'a, S: Factory + ?Sized> {
    /// Absent if fixed steps make none.
    solver: Option<&'a S>,
    ends: (S::Real, S::Real),
}

impl<'a, S: Factory + ?Sized> Comparison<'a, S> {
    #[inline(always)]
    fn new(solver: &'a S, ends: (S::Real, S::Real)) -> Self {
        Self { solver: solver.compares().then_some(solver), ends }
    }

    /// Whether the start gives no reason for doubt. The function is not shown one that is not finite.
    #[inline(always)]
    fn trusts(&self, x0: &S::State) -> bool {
        let (Some(solver), (t0, t1)) = (self.solver, self.ends) else { return true };
        refuse_infinite(self.ends, x0).is_err() || solver.compare(Check::start(t0, t1 - t0), x0).is_ok()
    }

    /// Refuses the state `x` at the end, if the two differ there.
    #[inline(always)]
    fn confirm(&self, x: &S::State) -> Result<(), Error> {
        let (Some(solver), (t0, t1)) = (self.solver, self.ends) else { return Ok(()) };
        solver.compare(Check::end(t0, t1, None), x).map_err(|kind| kind.at(t1))
    }
}
