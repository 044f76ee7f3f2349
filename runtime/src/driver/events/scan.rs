//! Samples of a solve, so close together that no crossing hides between two.
//!
//! The signs at the ends of a step would miss two crossings inside it, and take a pole for one. So each step is
//! covered by windows, which are so short that g and the state are nearly parabolas in them.

use super::pole::{Next, Passage};
use super::sampler::{Halt, Noise, SampleOf, Sampler};
use super::window::{Window, misfit_of_function, misfit_of_state};
use crate::driver::Effort;
use crate::driver::stepper::Factory;
use crate::error::{Error, ErrorKind};
use crate::scalar::{Real, larger, smaller};

/// A window counts as this part of a step in the budget.
const WINDOWS_PER_STEP: usize = 4;
/// The misfit below which the next window is as much longer as it may be: four times.
const NEGLIGIBLE: f64 = 0.008;

/// The way from one sample to the next.
pub struct Gap<S: Factory + ?Sized, const K: usize> {
    pub before: SampleOf<S, K>,
    pub has_pole: bool,
}

pub struct Scan<'a, S: Factory + ?Sized, G, const K: usize> {
    pub sampler: Sampler<'a, S, G, K>,
    /// The latest sample.
    pub last: SampleOf<S, K>,
    /// Those of the window that are still to come. There is none on a pole.
    ahead: [Option<SampleOf<S, K>>; 4],
    /// The time since the start of the step at which the window ends.
    reached: S::Real,
    /// The length of the next window.
    length: Option<S::Real>,
    windows: usize,
    passage: Option<Passage<S::Real>>,
    /// Whether the window has a pole that it could not resolve.
    is_on_pole: bool,
}

impl<'a, R: Real, S, G, const K: usize> Scan<'a, S, G, K>
where
    S: Factory<Real = R> + ?Sized,
    G: FnMut(R, &S::State) -> [R; K],
{
    pub fn new(mut sampler: Sampler<'a, S, G, K>) -> Result<Self, Error> {
        Ok(Self {
            last: sampler.first()?,
            sampler,
            ahead: [const { None }; 4],
            reached: R::zero(),
            length: None,
            windows: 0,
            passage: None,
            is_on_pole: false,
        })
    }

    /// Goes back to the start of the solve, with the effort that the state at `t` asks for.
    pub fn repeat(&mut self, effort: Effort<R>, t: R) -> Result<(), Error> {
        self.sampler.repeat(effort, t)?;
        (self.last, self.ahead) = (self.sampler.first()?, [const { None }; 4]);
        (self.reached, self.length, self.windows) = (R::zero(), None, 0);
        Ok(())
    }

    /// Moves to the next sample, unless the solve has ended. It passes over windows in which each g `is_idle`.
    #[inline]
    pub fn advance(&mut self, is_idle: impl Fn(&[R; K]) -> bool) -> Result<Option<Gap<S, K>>, Halt<R>> {
        loop {
            let Some(slot) = self.ahead.iter_mut().find(|slot| slot.is_some()) else {
                if self.reached == self.sampler.length() {
                    if self.sampler.has_ended() {
                        return Ok(None);
                    }
                    let length = self.sampler.length();
                    self.sampler.step(&self.last.x)?;
                    (self.last.elapsed, self.reached) = (self.last.elapsed - length, R::zero());
                }
                self.try_window()?;
                if let [Some(b), Some(c), Some(d), Some(e)] = &mut self.ahead
                    && self.passage.is_none()
                    && [&b.g, &c.g, &d.g, &e.g].into_iter().all(&is_idle)
                {
                    core::mem::swap(&mut self.last, e);
                    self.ahead = [const { None }; 4];
                }
                continue;
            };
            let next = match (&mut self.passage, &*slot) {
                (Some(passage), Some(right)) => passage.next(&mut self.sampler, &self.last, right)?,
                _ => Next::Window,
            };
            let (sample, has_pole) = match next {
                Next::Window => (slot.take(), self.is_on_pole),
                Next::Sample(sample) => (Some(sample), false),
                Next::Beyond(sample) => (Some(sample), true),
                Next::Unresolved => {
                    self.length =
                        slot.as_ref().map(|right| (right.elapsed - self.last.elapsed).abs() * R::of(0.25));
                    (self.ahead, self.reached) = ([const { None }; 4], self.last.elapsed);
                    continue;
                }
            };
            return Ok(
                sample.map(|sample| Gap { before: core::mem::replace(&mut self.last, sample), has_pole })
            );
        }
    }

    /// Samples the next window, and keeps it if it fits.
    fn try_window(&mut self) -> Result<(), Halt<R>> {
        let (h, epsilon, from) = (self.sampler.length(), R::epsilon(), self.reached);
        self.windows += 1;
        if self.windows / WINDOWS_PER_STEP > self.sampler.run.driver.step_budget() {
            return Err(ErrorKind::StepBudget.at(self.sampler.time(from)).into());
        }
        // Windows grow from almost nothing, since a first long one could be in time with an oscillation.
        let shortest = R::of(64.0) * epsilon * larger(from.abs(), epsilon * h.abs());
        let length = larger(self.length.unwrap_or(epsilon * h.abs()), shortest);
        let to = if length < (h - from).abs() { from + length.copysign(h) } else { h };
        for (k, slot) in self.ahead.iter_mut().enumerate() {
            *slot = self.sampler.sample(to - (to - from) * R::count(3 - k) * R::of(0.25))?;
        }

        let is_joined = self.last.elapsed == from;
        let (of_state, misfit);
        (of_state, misfit, self.passage) = match &self.ahead {
            [Some(b), Some(c), Some(d), Some(e)] if is_joined => {
                judge(&mut self.sampler, [&self.last, b, c, d, e])
            }
            _ => (R::infinity(), R::infinity(), None),
        };
        let (fits, taken) = (misfit <= R::one(), (to - from).abs());
        let growth = if !is_joined {
            R::of(2.0)
        } else if misfit <= R::of(NEGLIGIBLE) {
            R::of(4.0)
        } else {
            R::of(0.8) / smaller(misfit, R::of(32.0)).rough_root(3)
        };
        // A window that was cut short by the end of the step says nothing against a longer one.
        self.length = Some(if to == h && fits { larger(taken * growth, length) } else { taken * growth });
        if fits || length <= shortest || !is_joined {
            (self.reached, self.is_on_pole) = (to, of_state > R::one() && self.sampler.interpolates());
        } else {
            self.ahead = [const { None }; 4];
        }
        Ok(())
    }
}

/// The misfit of the state, that of the whole window, and the pole that they allow for.
#[inline]
fn judge<R: Real, S, G, const K: usize>(
    sampler: &mut Sampler<'_, S, G, K>,
    window: Window<'_, R, S::State, K>,
) -> (R, R, Option<Passage<R>>)
where
    S: Factory<Real = R> + ?Sized,
    G: FnMut(R, &S::State) -> [R; K],
{
    let (mut of_state, mut passage) = (misfit_of_state(window, sampler.tolerances()), None);
    if of_state > R::one() {
        let (pole, misfit) = Passage::explaining(window);
        if misfit < of_state {
            (of_state, passage) = (misfit, Some(pole).filter(|_| misfit <= R::one()));
        }
    }
    let mut misfit = of_state;
    for k in (0..K).filter(|&k| !passage.is_some_and(|pole| pole.drives(window, k))) {
        let g = window.map(|sample| sample.g[k]);
        let mut own = misfit_of_function(g, R::zero());
        if own > R::one() && of_state <= R::one() {
            // At a jump the noise of one sample may be the whole jump, but not that of both ends.
            let [first, last] = [window[0], window[4]].map(|sample| sampler.noise(k, sample, Noise::Whole));
            own = misfit_of_function(g, smaller(first, last));
        }
        misfit = larger(misfit, own);
    }
    (of_state, misfit, passage)
}
