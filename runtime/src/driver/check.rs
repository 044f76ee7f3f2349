//! The times at which the reading of a function is compared with the function.

use super::Tolerance;
use super::time::inward;
use crate::scalar::Real;

/// An end of a solve, at which the model is compared with the function.
#[derive(Clone, Copy)]
pub struct Check<R> {
    /// This end and the other, each moved inward by rounding: the function may jump there, or be undefined.
    pub(crate) times: [R; 2],
    pub(crate) is_start: bool,
    /// That of a solve under error control, at its end.
    pub(crate) tolerance: Option<Tolerance<R>>,
}

impl<R: Real> Check<R> {
    /// The start of a solve from `t0` to `t0 + span`.
    #[inline]
    pub fn start(t0: R, span: R) -> Self {
        Self { is_start: true, ..Self::end(t0 + span, t0, None) }
    }

    /// The end of a solve from `t0` to `t1`.
    #[inline]
    pub(crate) fn end(t0: R, t1: R, tolerance: Option<Tolerance<R>>) -> Self {
        Self { times: [inward(t1, t0), inward(t0, t1)], is_start: false, tolerance }
    }

    /// One time, with no interval to make a small difference harmless.
    pub(crate) fn instant(t: R) -> Self {
        Self { times: [t; 2], is_start: false, tolerance: None }
    }

    /// The time for which a difference in f acts.
    pub(crate) fn length(&self) -> R {
        Some((self.times[1] - self.times[0]).abs())
            .filter(|length| !length.is_zero())
            .unwrap_or(R::infinity())
    }
}
