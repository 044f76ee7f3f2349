//! The way through a pole of the state.
//!
//! Windows that resolve the state would shrink with the distance to the pole, and hundreds would be needed. Divided by
//! its largest entry, the *pivot*, the state is smooth there. So a window may hold the pole, and only between the two
//! samples beside it are more taken, each far nearer than the last.

use super::sampler::{Halt, Sample, SampleOf, Sampler};
use super::window::{Window, misfit_of_entry, misfit_of_line};
use crate::driver::stepper::Factory;
use crate::scalar::{Real, Scalar, larger};
use crate::state::State;

/// The distances of two samples from the pole differ by this factor.
const RATIO: f64 = 16.0;
/// The most that the state, divided by the pivot, may change from one of them to the next.
const LARGEST_TURN: f64 = 0.25;
/// The most tries at one sample.
const TRIES: usize = 8;

/// A pole in or beside a window.
#[derive(Clone, Copy)]
pub struct Passage<R> {
    pivot: usize,
    /// Its time since the start of the step, once it has been passed.
    passed: Option<R>,
}

/// What comes after a sample.
pub enum Next<X> {
    /// The next of the window.
    Window,
    /// One that is nearer.
    Sample(X),
    /// The first beyond the pole.
    Beyond(X),
    /// The state does not behave as it would beside one simple pole, so shorter windows must resolve it.
    Unresolved,
}

impl<R: Real> Passage<R> {
    /// The pole that would explain the states of a window, and the misfit that it leaves.
    pub fn explaining<X: State<Scalar: Scalar<Real = R>>, const K: usize>(
        window: Window<'_, R, X, K>,
    ) -> (Self, R) {
        let sizes =
            window.iter().flat_map(|sample| sample.x.entries().iter().map(|entry| entry.size()).enumerate());
        let (pivot, _) = sizes.fold((0, R::zero()), |most, next| if next.1 > most.1 { next } else { most });
        let inverses = window.map(|sample| sample.x.entries()[pivot].inverted());
        let of_entry = |i: usize| {
            let ratios = core::array::from_fn(|k| window[k].x.entries()[i] * inverses[k]);
            misfit_of_entry(ratios, R::root_epsilon())
        };
        let misfit = (0..window[0].x.entries().len()).map(of_entry).fold(misfit_of_line(inverses), larger);
        let is_finite = inverses.iter().all(|inverse| inverse.size().is_finite());
        (Self { pivot, passed: None }, if is_finite { misfit } else { R::infinity() })
    }

    /// Whether the k-th g goes one way on each side of the pole, as it does if the pole drives it.
    pub fn drives<X: State<Scalar: Scalar<Real = R>>, const K: usize>(
        &self,
        window: Window<'_, R, X, K>,
        k: usize,
    ) -> bool {
        let rise = |i: usize| {
            (!self.lies_between(window[i], window[i + 1])).then(|| window[i + 1].g[k] - window[i].g[k])
        };
        (0..3).all(|i| rise(i).zip(rise(i + 1)).is_none_or(|(a, b)| a * b.signum() > R::zero()))
    }

    fn lies_between<X: State<Scalar: Scalar<Real = R>>, const K: usize>(
        &self,
        a: &Sample<R, X, K>,
        b: &Sample<R, X, K>,
    ) -> bool {
        self.growth(a, b) < R::zero()
    }

    /// The pivot at `b` over that at `a`.
    fn growth<X: State<Scalar: Scalar<Real = R>>, const K: usize>(
        &self,
        a: &Sample<R, X, K>,
        b: &Sample<R, X, K>,
    ) -> R {
        (b.x.entries()[self.pivot] * a.x.entries()[self.pivot].inverted()).parts().re
    }

    /// Whether the states of two samples are nearly multiples of each other.
    fn are_aligned<X: State<Scalar: Scalar<Real = R>>, const K: usize>(
        &self,
        a: &Sample<R, X, K>,
        b: &Sample<R, X, K>,
    ) -> bool {
        let (a, b) = (a.x.entries(), b.x.entries());
        let (p, q) = (a[self.pivot].inverted(), b[self.pivot].inverted());
        a.iter().zip(b).all(|(&a, &b)| (a * p - b * q).size() <= R::of(LARGEST_TURN))
    }

    /// The sample to follow `left`, where the next of the window is `right`.
    #[cold]
    pub fn next<S, G, const K: usize>(
        &mut self,
        sampler: &mut Sampler<'_, S, G, K>,
        left: &SampleOf<S, K>,
        right: &SampleOf<S, K>,
    ) -> Result<Next<SampleOf<S, K>>, Halt<R>>
    where
        S: Factory<Real = R> + ?Sized,
        G: FnMut(R, &S::State) -> [R; K],
    {
        let is_short_of_right = |elapsed: R| elapsed.abs() < right.elapsed.abs();
        if let Some(pole) = self.passed {
            let elapsed = pole + (left.elapsed - pole) * R::of(RATIO);
            if !is_short_of_right(elapsed) {
                self.passed = None;
                return Ok(Next::Window);
            }
            let is_falling = |sample: &_| (R::zero()..R::one()).contains(&self.growth(left, sample));
            let sample = sampler
                .sample(elapsed)?
                .filter(|sample| is_falling(sample) && self.are_aligned(left, sample));
            return Ok(sample.map_or(Next::Unresolved, Next::Sample));
        } else if !self.lies_between(left, right) {
            return Ok(Next::Window);
        }
        // The inverse of the pivot is nearly linear.
        let to_pole = |beyond: &SampleOf<S, K>| {
            (beyond.elapsed - left.elapsed) / (R::one() - self.growth(left, beyond).recip())
        };
        let (mut distance, least) =
            (to_pole(right), R::of(RATIO * RATIO) * R::epsilon() * right.elapsed.abs());
        for _ in 0..TRIES {
            let nearer = left.elapsed + distance * R::of(1.0 - 1.0 / RATIO);
            match if distance.abs() > least { sampler.sample(nearer)? } else { None } {
                Some(sample) if !self.are_aligned(left, &sample) => break,
                Some(sample) if self.lies_between(left, &sample) => distance = to_pole(&sample),
                Some(sample) if self.growth(left, &sample) > R::of(2.0) => return Ok(Next::Sample(sample)),
                Some(_) => break,
                None => {
                    let (pole, mut past) =
                        (left.elapsed + distance, larger(distance.abs(), least).copysign(distance));
                    while is_short_of_right(pole + past) {
                        if let Some(sample) =
                            sampler.sample(pole + past)?.filter(|sample| self.lies_between(left, sample))
                        {
                            self.passed = Some(pole);
                            return Ok(Next::Beyond(sample));
                        }
                        past *= R::of(4.0);
                    }
                    return Ok(Next::Beyond(right.clone()));
                }
            }
        }
        Ok(Next::Unresolved)
    }
}
