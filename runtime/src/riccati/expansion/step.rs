//! A step as its formula sees it: from the midpoint.

use crate::driver::Interval;
use crate::scalar::{Real, smaller};

/// A step from `middle − half` to `middle + half`.
pub struct Step<R> {
    /// The midpoint.
    pub middle: R,
    /// Half of the step, which the paper calls h.
    pub half: R,
    /// Whether the error must be estimated.
    pub controlled: bool,
    /// The order, if the kernel adapts it and it is below that of the method.
    pub(crate) order: Option<usize>,
    /// The evaluations of A so far.
    pub evaluations: usize,
    span: R,
    interval: Interval<R>,
}

impl<R: Real> Step<R> {
    /// A step of a solve whose length is `span`.
    #[inline]
    pub(crate) fn new(interval: Interval<R>, span: R, controlled: bool) -> Self {
        let (middle, half) = (interval.time(R::of(0.5)), interval.h * R::of(0.5));
        Self { middle, half, controlled, order: None, evaluations: 0, span, interval }
    }

    /// Two times this close are the same but for rounding.
    #[inline(always)]
    pub(super) fn resolution(&self) -> R {
        let rounding = R::of(8.0) * R::epsilon() * (self.middle.abs() + self.span.abs());
        smaller(rounding, self.half.abs() * R::of(1e-3))
    }

    /// The time at this many half steps from the midpoint.
    #[inline(always)]
    pub(crate) fn time(&self, node: R) -> R {
        let t = self.middle + node * self.half;
        if node.abs() <= R::one() { self.interval.confine(t) } else { t }
    }
}
