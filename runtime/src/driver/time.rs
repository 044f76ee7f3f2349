//! Times and steps that may be finer than the spacing of floats.

use crate::scalar::{Real, larger, smaller};

/// The time `t + rest`, where `rest` is too small to change `t`.
///
/// So a transient just after t = 4500 can have steps as short as one just after 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Time<R> {
    pub t: R,
    rest: R,
}

impl<R: Real> Time<R> {
    #[inline(always)]
    pub fn at(t: R) -> Self {
        Self { t, rest: R::zero() }
    }

    /// The signed distance to `other`.
    #[inline(always)]
    pub fn until(self, other: Self) -> R {
        (other.t - self.t) + (other.rest - self.rest)
    }

    /// About `h` later. It is a float if one is near, so that the equation sees the true time.
    #[inline(always)]
    pub fn after(self, h: R) -> Self {
        // The usual case is a branch, which keeps the sums below out of the chain from step to step.
        if self.rest.is_zero() && h.abs() > R::of(64.0) * R::epsilon() * self.t.abs() {
            return Self::at(self.t + h);
        }
        self.after_short(h)
    }

    #[cold]
    #[inline(never)]
    fn after_short(self, h: R) -> Self {
        let t = self.t + (self.rest + h);
        let rest = (self.rest + h) - (t - self.t);
        Self { t, rest: if rest.abs() * R::of(64.0) < h.abs() { R::zero() } else { rest } }
    }
}

/// The times of one step.
#[derive(Clone, Copy, Debug)]
pub struct Interval<R> {
    /// The start, rounded.
    pub t: R,
    /// The whole length, which is negative in a backward solve. `t + h` may round to `t`.
    pub h: R,
    rest: R,
    /// The least and the greatest time at which the equation may be evaluated.
    bounds: (R, R),
    /// The shortest step that the driver could take here.
    resolution: R,
}

impl<R: Real> Interval<R> {
    /// A step on its own.
    #[inline(always)]
    pub fn new(t: R, h: R) -> Self {
        Self::within(Time::at(t), h, (t, t + h), R::zero())
    }

    /// A step whose nodes stay between `a` and `b`.
    #[inline(always)]
    pub(super) fn within(Time { t, rest }: Time<R>, h: R, (a, b): (R, R), resolution: R) -> Self {
        Self { t, h, rest, bounds: (smaller(a, b), larger(a, b)), resolution }
    }

    /// The time at the node `c`. Rounding never takes a node of the step out of the solve, or across a stop.
    #[inline(always)]
    pub fn time(&self, c: R) -> R {
        let t = self.t + c * self.h;
        if R::zero() <= c && c <= R::one() { self.confine(t) } else { t }
    }

    /// The time at a signed distance from the start, within the solve.
    #[inline(always)]
    pub fn after(&self, elapsed: R) -> R {
        self.confine(self.t + (self.rest + elapsed))
    }

    /// The nearest time to `t` that is in the solve, and on this side of any stop.
    #[inline(always)]
    pub fn confine(&self, t: R) -> R {
        smaller(larger(t, self.bounds.0), self.bounds.1)
    }

    /// The part between two nodes.
    #[inline(always)]
    pub fn part(&self, from: R, to: R) -> Self {
        let ahead = self.rest + from * self.h;
        let t = self.t + ahead;
        Self { t, h: (to - from) * self.h, rest: ahead - (t - self.t), ..*self }
    }

    /// The same start with another length.
    #[inline(always)]
    pub fn with_length(&self, h: R) -> Self {
        Self { h, ..*self }
    }

    /// Two parts of about equal length, which meet at a float if they can.
    #[inline(always)]
    pub fn halves(&self) -> [Self; 2] {
        let middle = self.start().after(self.h / R::of(2.0));
        let first = self.start().until(middle);
        [self.with_length(first), Self { t: middle.t, rest: middle.rest, h: self.h - first, ..*self }]
    }

    /// The signed time from the start to `t`.
    #[inline(always)]
    pub fn elapsed(&self, t: R) -> R {
        (t - self.t) - self.rest
    }

    /// The signed time from the start of an `earlier` step to the start of this one.
    #[inline(always)]
    pub fn since(&self, earlier: &Self) -> R {
        earlier.start().until(self.start())
    }

    /// Whether the step is nearly as short as a step can be.
    #[inline(always)]
    pub fn is_instant(&self) -> bool {
        self.h.abs() <= R::of(32.0) * self.resolution
    }

    #[inline(always)]
    pub(super) fn start(&self) -> Time<R> {
        Time { t: self.t, rest: self.rest }
    }
}

/// `end`, moved by rounding toward the `other` end of an interval. If the equation jumps at `end`, it is
/// then seen from the inside.
pub fn inward<R: Real>(end: R, other: R) -> R {
    inward_for(other - end, end, other)
}

/// `end`, moved toward the `other` end by the rounding of a step of `h`.
pub(super) fn inward_for<R: Real>(h: R, end: R, other: R) -> R {
    let shift = R::of(2.0) * R::epsilon() * (end.abs() + h.abs());
    end + smaller(shift, (other - end).abs() / R::of(4.0)).copysign(other - end)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steps_below_the_spacing_of_floats_add_up() {
        let start = Time::at(4500.0_f64);
        let end = (0..3000).fold(start, |time, _| time.after(1e-15));
        assert!(end.t > start.t && (start.until(end) / 3e-12 - 1.0).abs() < 1e-3);
        assert!(start.after(0.1) == Time::at(4500.1) && start.after(1e-15) != start);
    }
}
