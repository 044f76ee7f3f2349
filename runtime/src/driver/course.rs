//! Fixed steps that are under way.

use super::Interval;
use super::tick::{Guard, Journey, Tick};
use super::time::Time;
use crate::scalar::Real;

/// A step, and the time that the user knows its end by.
pub type Leg<R> = (Interval<R>, R);

/// Steps, of which some have been taken, and the state after those.
pub struct Course<R, X, L, O> {
    /// The start of the first step, and the end of the last.
    pub ends: (R, R),
    pub x: X,
    pub taken: usize,
    /// The step with each number.
    legs: L,
    pub observer: O,
}

/// The steps of a [`Course`] by their numbers, which are asked for in order. There is none past the last.
pub trait Legs<R>: Fn(usize) -> Option<Leg<R>> {}

impl<R, L: Fn(usize) -> Option<Leg<R>>> Legs<R> for L {}

/// What is shown the time and the state after each step.
pub trait Observer<R, X> {
    /// On a pole there is no state.
    fn show(&mut self, t: R, x: impl FnOnce() -> Option<X>);
}

/// It is shown nothing, so that no state is made for it.
pub struct Unobserved;

impl<R, X> Observer<R, X> for Unobserved {
    #[inline(always)]
    fn show(&mut self, _: R, _: impl FnOnce() -> Option<X>) {}
}

impl<R, X, F: FnMut(R, &X)> Observer<R, X> for F {
    #[inline(always)]
    fn show(&mut self, t: R, x: impl FnOnce() -> Option<X>) {
        x().inspect(|x| self(t, x));
    }
}

/// Step k of equal steps of length `h`, which together lead from `t0` to `t1`.
#[inline(always)]
pub fn equal<R: Real>((t0, t1): (R, R), h: R, k: usize) -> Interval<R> {
    Interval::within(Time::at(t0 + h * R::count(k)), h, (t0, t1), R::zero())
}

/// The course of `count` equal steps from `x0`. It has no steps if `h` is zero.
#[inline(always)]
pub fn equal_course<R: Real, X>(
    ends: (R, R),
    (count, h): (usize, R),
    x0: X,
) -> Course<R, X, impl Legs<R>, Unobserved> {
    let count = if h.is_zero() { 0 } else { count };
    let leg = move |k| (k < count).then(|| equal(ends, h, k)).map(|step| (step, step.t + h));
    Course::new(ends, leg, x0, Unobserved)
}

impl<R: Real, X, L: Legs<R>, O> Course<R, X, L, O> {
    #[inline(always)]
    pub fn new(ends: (R, R), legs: L, x0: X, observer: O) -> Self {
        Self { ends, x: x0, taken: 0, legs, observer }
    }

    /// The step to take next.
    #[inline(always)]
    pub fn next(&self) -> Option<Leg<R>> {
        (self.legs)(self.taken)
    }

    /// The time of the state.
    #[inline(always)]
    pub fn time(&self) -> R {
        match self.next() {
            Some((step, _)) => step.time(R::zero()),
            None if self.taken == 0 => self.ends.0,
            None => self.ends.1,
        }
    }
}

impl<R: Real, X: Clone, L: Legs<R>, O: Observer<R, X>> Journey<R, X> for Course<R, X, L, O> {
    #[inline(always)]
    fn follow(&mut self, mut advance: impl FnMut(Tick<R>, &X) -> Result<X, Guard>) -> Result<(), Guard> {
        while let Some((step @ Interval { h, .. }, end)) = self.next() {
            let share = h / (self.ends.1 - self.ends.0);
            self.x = advance(Tick { t: step.time(R::zero()), h, end: step.time(R::one()), share }, &self.x)?;
            self.taken += 1;
            self.observer.show(end, || Some(self.x.clone()));
        }
        Ok(())
    }
}
