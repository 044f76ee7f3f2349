//! Fixed steps that are under way.

use super::Interval;
use super::tick::{Guard, Journey, Tick};
use super::time::Time;
use crate::scalar::Real;

/// A step, and the time that the user knows its end by.
pub type Leg<R> = (Interval<R>, R);

/// The steps that are still to be taken, and the state before them.
pub struct Course<R, X, I, O> {
    /// The start of the first step, and the end of the last.
    pub ends: (R, R),
    pub x: X,
    pub taken: usize,
    pub next: Option<Leg<R>>,
    later: I,
    pub observer: O,
}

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

/// `count` steps of length `h`, which together lead from `t0` to `t1`.
#[inline(always)]
pub fn equal<R: Real>((t0, t1): (R, R), count: usize, h: R) -> impl Iterator<Item = Interval<R>> {
    (0..count).map(move |k| Interval::within(Time::at(t0 + h * R::count(k)), h, (t0, t1), R::zero()))
}

/// The course of those from `x0`. It has no steps if `h` is zero.
#[inline(always)]
pub fn equal_course<R: Real, X>(
    ends: (R, R),
    (count, h): (usize, R),
    x0: X,
) -> Course<R, X, impl Iterator<Item = Leg<R>>, Unobserved> {
    let steps = equal(ends, if h.is_zero() { 0 } else { count }, h);
    Course::new(ends, steps.map(|step| (step, step.t + step.h)), x0, Unobserved)
}

impl<R: Real, X, I: Iterator<Item = Leg<R>>, O> Course<R, X, I, O> {
    #[inline(always)]
    pub fn new(ends: (R, R), mut steps: I, x0: X, observer: O) -> Self {
        Self { ends, x: x0, taken: 0, next: steps.next(), later: steps, observer }
    }

    /// The time of the state.
    #[inline(always)]
    pub fn time(&self) -> R {
        match self.next {
            _ if self.taken == 0 => self.ends.0,
            Some((step, _)) => step.confine(step.t),
            None => self.ends.1,
        }
    }

    #[inline(always)]
    pub fn count_step(&mut self) {
        (self.taken, self.next) = (self.taken + 1, self.later.next());
    }
}

impl<R: Real, X: Clone, I: Iterator<Item = Leg<R>>, O: Observer<R, X>> Journey<R, X> for Course<R, X, I, O> {
    #[inline(always)]
    fn follow<F>(
        &mut self,
        flow: impl Fn(R) -> Result<F, Guard>,
        advance: impl Fn(&F, Tick<R>, &X) -> Result<X, Guard>,
    ) -> Result<(), Guard> {
        while let Some((Interval { h, .. }, _)) = self.next {
            let (flow, share) = (flow(h), h / (self.ends.1 - self.ends.0));
            let flow = flow.as_ref().map_err(|guard| *guard)?;
            while let Some((step, end)) = self.next.filter(|(step, _)| step.h == h) {
                self.x = advance(
                    flow,
                    Tick { t: step.time(R::zero()), h, end: step.time(R::one()), share },
                    &self.x,
                )?;
                self.count_step();
                self.observer.show(end, || Some(self.x.clone()));
            }
        }
        Ok(())
    }
}
