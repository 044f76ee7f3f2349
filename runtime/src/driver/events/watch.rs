//! The side of zero that one function is on, and its passages from there.
//!
//! Beside zero the sign of g may be noise. So a crossing counts once g has gone beyond its noise on the other side,
//! or when the solve ends: the next call starts from that sign, and cannot know of the one before.

use super::sampler::{Halt, Noise, SampleOf, Sampler};
use super::scan::Gap;
use crate::driver::stepper::Factory;
use crate::scalar::{Real, larger, smaller};

/// A passage to zero or to the other sign.
pub struct Crossing<R, X> {
    pub t: R,
    /// The number of the gap that has it, and the time since the start of its step. They order crossings where `t` cannot.
    pub place: (usize, R),
    pub x: Result<X, Halt<R>>,
    pub rising: bool,
    /// Whether g has gone beyond its noise since.
    pub is_certain: bool,
}

pub struct Watch<R, X> {
    /// The sign that g has had, or zero until it has left zero.
    sign: R,
    /// The largest |g| with that sign, away from a pole. It is zero until g has been beyond its noise.
    peak: R,
    /// Until then, the first, the least and the greatest value.
    range: [R; 3],
    /// The passage from that sign.
    pub crossing: Option<Crossing<R, X>>,
}

impl<R: Real, X: Clone> Watch<R, X> {
    pub fn new(g: R) -> Self {
        Self {
            sign: if g.is_zero() { g } else { g.signum() },
            peak: R::zero(),
            range: [g; 3],
            crossing: None,
        }
    }

    /// Whether this `g` is on the side that it is known to be on.
    #[inline(always)]
    pub fn is_idle(&self, g: R) -> bool {
        g * self.sign > R::zero() && self.peak > R::zero() && self.crossing.is_none()
    }

    /// Takes note of the k-th g across the gap with this `number`, which ends at the sample `after`.
    pub fn follow<S, G, const K: usize>(
        &mut self,
        (sampler, k): (&mut Sampler<'_, S, G, K>, usize),
        (gap, number): (&Gap<S, K>, usize),
        after: &SampleOf<S, K>,
    ) -> Result<(), Halt<R>>
    where
        S: Factory<Real = R, State = X> + ?Sized,
        G: FnMut(R, &X) -> [R; K],
    {
        if self.is_idle(after.g[k]) && !gap.has_pole {
            self.peak = larger(self.peak, after.g[k].abs());
            return Ok(());
        }
        let (g, has_left) = (after.g[k], !self.sign.is_zero() && after.g[k] * self.sign <= R::zero());
        if !has_left {
            self.crossing = None;
        } else if self.crossing.is_none() {
            // Through a pole g changes its sign without coming near zero.
            if gap.has_pole && g.abs() > R::root_epsilon() * self.peak {
                *self = Self::new(g);
                return Ok(());
            }
            let at =
                if gap.has_pole { after.clone() } else { sampler.locate(k, &gap.before, after.clone())? };
            let (t, place, rising) = (at.t, (number, at.elapsed.abs()), self.sign < R::zero());
            self.crossing = Some(Crossing { t, place, x: sampler.state(at), rising, is_certain: false });
        }
        self.range = [self.range[0], smaller(self.range[1], g), larger(self.range[2], g)];
        let is_clear = g.abs() >= sampler.noise(k, after, Noise::Whole);
        match &mut self.crossing {
            Some(crossing) => crossing.is_certain = is_clear || (g.is_zero() && self.peak > R::zero()),
            None if is_clear && !g.is_zero() && !gap.has_pole => {
                (self.sign, self.peak) = (g.signum(), larger(self.peak, g.abs()));
            }
            None => {}
        }
        Ok(())
    }

    /// Decides on an uncertain crossing at the `last` sample. It stands unless g has only wavered within its noise.
    pub fn decide<S, G, const K: usize>(
        &mut self,
        (sampler, k): (&mut Sampler<'_, S, G, K>, usize),
        last: &SampleOf<S, K>,
    ) where
        S: Factory<Real = R, State = X> + ?Sized,
        G: FnMut(R, &X) -> [R; K],
    {
        let (Some(crossing), [first, least, greatest]) = (&mut self.crossing, self.range) else { return };
        let detour = (greatest - least) - (last.g[k] - first).abs();
        crossing.is_certain = crossing.is_certain
            || self.peak > R::zero()
            || detour <= R::of(2.0) * sampler.noise(k, last, Noise::Rounding);
        if !crossing.is_certain {
            *self = Self::new(last.g[k]);
        }
    }

    /// Gives the crossing, and watches the side that `g` is now on.
    pub fn take(&mut self, g: R) -> Option<Crossing<R, X>> {
        core::mem::replace(self, Self::new(g)).crossing
    }
}
