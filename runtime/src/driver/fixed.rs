//! The driver for steps that the user chooses. They go by the solver's closed program, or else by its stepper.

use core::cell::Cell;

use num_traits::{Float, One, Zero};

use super::Check;
use super::course::{Course, Legs, Observer, equal_course};
use super::options::is_monotone;
use super::stepper::{Factory, refuse_infinite};
use super::tick::{Reach, Tick};
use super::time::Time;
use super::{DenseOutput, Interval, Stats, Stepper};
use crate::error::{Error, ErrorKind};
use crate::scalar::Real;

/// Takes the steps by the `stepper` alone.
#[cfg(feature = "alloc")]
pub fn drive<P: Stepper>(
    stepper: &mut P,
    mut steps: impl Iterator<Item = Interval<P::Real>>,
) -> Result<(), Error> {
    let stats = &mut Stats::default();
    steps.try_for_each(|step| advance(stepper, step, stats))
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
    at_once(solver, Tick { t, h, end: t + h, share: S::Real::one() }, 1, x)
}

/// The state after `count` equal steps.
pub(super) fn integrate<S: Factory + ?Sized>(
    solver: &S,
    (t0, t1): (S::Real, S::Real),
    count: usize,
    x0: S::State,
) -> Result<S::State, Error> {
    let h = (t1 - t0) / S::Real::count(count);
    let x = if const { matches!(S::REACH, Reach::Every | Reach::Complete) } {
        travel(solver, equal_course((t0, t1), (count, h), x0))?
    } else {
        at_once(solver, Tick { t: t0, h: t1 - t0, end: t1, share: S::Real::one() }, count, x0)?
    };
    if count == 0 { Err(ErrorKind::ZeroSteps.at(t0)) } else { Ok(x) }
}

/// The state after `count` equal steps that make up the `whole`, by one run of the closed program if that serves.
#[cfg_attr(not(debug_assertions), inline(always))]
fn at_once<S: Factory + ?Sized>(
    solver: &S,
    whole @ Tick { t, h, end, .. }: Tick<S::Real>,
    count: usize,
    x: S::State,
) -> Result<S::State, Error> {
    if const { !matches!(S::REACH, Reach::Nothing) }
        && (count == 1 || S::REACH == Reach::Exact)
        && let comparison = Comparison::new(solver, (t, end))
        && comparison.trusts(&x)
    {
        if (end - t).is_finite()
            && !h.is_zero()
            && let Ok(next) = solver.closed_step(whole, &x)
        {
            return comparison.confirm(&next).map(|()| next);
        } else if const { matches!(S::REACH, Reach::Complete) } {
            refuse_infinite((t, end), &x)?;
            return if h.is_zero() { Ok(x) } else { Err(ErrorKind::NonFinite.at(t)) };
        }
    }
    equal_detour(solver, (t, end), (count, h / S::Real::count(count)), x)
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
    let repeated = Cell::new(0);
    let leg = |k: usize| loop {
        let &[from, to] = mesh.get(k + repeated.get()..)?.first_chunk().filter(|_| is_sorted)?;
        if from != to {
            return Some((Interval::within(Time::at(from), to - from, (from, to), Zero::zero()), to));
        }
        repeated.set(repeated.get() + 1);
    };
    let mut course = Course::new((t0, t1), leg, x0, observe);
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
    mut course: Course<S::Real, S::State, impl Legs<S::Real>, impl Observer<S::Real, S::State>>,
) -> Result<S::State, Error> {
    let (ends, mut patience) = (course.ends, 1);
    refuse_infinite(ends, &course.x)?;
    let comparison = Comparison::new(solver, ends);
    if !comparison.trusts(&course.x) || (S::REACH == Reach::Every && course.next().is_none()) {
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
    course: &mut Course<S::Real, S::State, impl Legs<S::Real>, impl Observer<S::Real, S::State>>,
    patience: usize,
) -> Result<(), Error> {
    by_stepper(solver, course, patience)
}

/// Takes steps by a new stepper: at least `patience` of them, and then until it holds a plain state.
#[cfg_attr(not(debug_assertions), inline(always))]
fn by_stepper<S: Factory + ?Sized>(
    solver: &S,
    course: &mut Course<S::Real, S::State, impl Legs<S::Real>, impl Observer<S::Real, S::State>>,
    patience: usize,
) -> Result<(), Error> {
    let (t, (t0, t1), first, compares) = (course.time(), course.ends, course.taken, solver.compares());
    // Moving it out of the result would copy it.
    let mut stepper = solver.make((t, t1), &course.x, compares);
    let (stepper, stats) = (stepper.as_mut().map_err(|error| *error)?, &mut Stats::default());
    if course.next().is_none() {
        return Ok(());
    } else if first > 0 {
        stepper.carry_on(first, (t - t0).abs());
    }
    while let Some((step, end)) = course.next() {
        if course.taken - first >= patience && stepper.is_plain() {
            break;
        }
        advance(stepper, step, stats)?;
        course.taken += 1;
        course.observer.show(end, || stepper.state().ok());
    }
    course.x = stepper.state().map_err(|kind| kind.at(course.time()))?;
    if course.next().is_none() && compares {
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
