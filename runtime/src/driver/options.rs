//! What a user can tell the adaptive driver.

#[cfg(feature = "alloc")]
use alloc::vec::Vec;

use super::{Effort, Tolerance, Tolerances};
use crate::error::{Error, ErrorKind};
use crate::scalar::{Real, all_finite};

/// A tolerance together with limits on the steps. A bare [`Tolerance`] converts into it.
///
/// ```
/// # use anadromic::prelude::*;
/// let options = Options::new(Tolerance::new(1e-8, 1e-10)).max_step(0.1).stops(&[1.0, 2.5]);
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Options<'a, R = f64> {
    pub(crate) tolerances: Tolerances<'a, R>,
    pub(crate) step_budget: Option<usize>,
    pub(crate) first_step: Option<R>,
    pub(crate) min_step: R,
    pub(crate) max_step: R,
    pub(crate) stop_at_pole: bool,
    stops: &'a [R],
}

impl<'a, R: Real> Options<'a, R> {
    /// The same tolerance for every entry, and no limit but the usual budget of steps.
    pub fn new(tolerance: Tolerance<R>) -> Self {
        Self::with(Tolerances::uniform(tolerance))
    }

    /// A tolerance for each entry of the state, column by column as nalgebra stores them.
    pub fn per_entry(tolerances: &'a [Tolerance<R>]) -> Self {
        Self::with(Tolerances::per_entry(tolerances))
    }

    fn with(tolerances: Tolerances<'a, R>) -> Self {
        Self {
            tolerances,
            step_budget: None,
            first_step: None,
            min_step: R::zero(),
            max_step: R::infinity(),
            stop_at_pole: false,
            stops: &[],
        }
    }

    /// The most steps to try, accepted and rejected together. It is 250,000 unless given, and a million for `#[peer]`.
    pub fn step_budget(self, step_budget: usize) -> Self {
        Self { step_budget: Some(step_budget), ..self }
    }

    /// The length of the first step to try.
    pub fn first_step(self, length: R) -> Self {
        Self { first_step: Some(length), ..self }
    }

    /// Fails rather than shorten a step below this length. A step that ends on a stop may be shorter.
    pub fn min_step(self, min_step: R) -> Self {
        Self { min_step, ..self }
    }

    /// The longest step. Set it below the width of any short pulse in the equation.
    pub fn max_step(self, max_step: R) -> Self {
        Self { max_step, ..self }
    }

    /// Times that no step may cross, because the equation jumps or has a kink there.
    ///
    /// They must be sorted, in either direction. Those outside the interval are ignored.
    pub fn stops(self, stops: &'a [R]) -> Self {
        Self { stops, ..self }
    }

    /// Makes the first pole of a Riccati equation an [`ErrorKind::Pole`] at its time, instead of passing it.
    pub fn stop_at_pole(self) -> Self {
        Self { stop_at_pole: true, ..self }
    }

    #[inline(always)]
    pub(crate) fn check(&self, entries: usize) -> Result<(), ErrorKind> {
        self.tolerances.check(entries)?;
        let zero = R::zero();
        let complaint = if !(self.max_step > zero && zero <= self.min_step && self.min_step <= self.max_step)
        {
            "step limits must satisfy 0 <= min_step <= max_step and 0 < max_step"
        } else if self.first_step.is_some_and(|length| !(length > zero && length.is_finite())) {
            "first_step must be positive and finite"
        } else if !(self.stops.is_empty() || is_monotone(self.stops)) {
            "stops must be finite and sorted"
        } else {
            return Ok(());
        };
        Err(ErrorKind::BadArgument(complaint))
    }

    /// The same limits with other tolerances.
    #[cfg(feature = "alloc")]
    pub(crate) fn with_tolerances(self, tolerances: Tolerances<'a, R>) -> Self {
        Self { tolerances, ..self }
    }

    /// Takes on the effort that the state at `t` asks for.
    #[inline(always)]
    pub(crate) fn tighten(&mut self, effort: Effort<R>, t: R) -> Result<(), Error> {
        self.tolerances.tighten(effort).map_err(|kind| kind.at(t))
    }

    /// Whether `t` is a stop, and the first stop after it on the way to `end`, which counts as on the way.
    #[inline(always)]
    pub(crate) fn stops_about(&self, t: R, end: R) -> (bool, Option<R>) {
        if self.stops.is_empty() { (false, None) } else { search(self.stops, t, end) }
    }
}

/// Whether `t` is one of the sorted `stops`, and the next on the way to `end`.
fn search<R: Real>(stops: &[R], t: R, end: R) -> (bool, Option<R>) {
    let ahead = |stop: &R| if end > t { *stop > t } else { *stop < t };
    let (behind, next) = if (stops.first() <= stops.last()) == (end > t) {
        let (behind, ahead) = stops.split_at(stops.partition_point(|stop| !ahead(stop)));
        (behind.last(), ahead.first())
    } else {
        let (ahead, behind) = stops.split_at(stops.partition_point(ahead));
        (behind.first(), ahead.last())
    };
    (behind == Some(&t), next.copied().filter(|&stop| if end > t { stop <= end } else { stop >= end }))
}

impl<R: Real> From<Tolerance<R>> for Options<'_, R> {
    fn from(tolerance: Tolerance<R>) -> Self {
        Self::new(tolerance)
    }
}

/// Options with their own copy of the lists.
#[cfg(feature = "alloc")]
pub struct Kept<R: 'static> {
    rest: Options<'static, R>,
    per_entry: Vec<Tolerance<R>>,
    stops: Vec<R>,
}

#[cfg(feature = "alloc")]
impl<R: Real> Kept<R> {
    pub fn new(options: &Options<'_, R>) -> Self {
        let Options { tolerances, step_budget, first_step, min_step, max_step, stop_at_pole, stops } =
            *options;
        let (tolerances, per_entry) = (tolerances.with_entries(&[]), tolerances.entries().to_vec());
        let rest =
            Options { tolerances, step_budget, first_step, min_step, max_step, stop_at_pole, stops: &[] };
        Self { rest, per_entry, stops: stops.to_vec() }
    }

    #[inline]
    pub fn get(&self) -> Options<'_, R> {
        Options {
            tolerances: self.rest.tolerances.with_entries(&self.per_entry),
            stops: &self.stops,
            ..self.rest
        }
    }
}

/// Whether the times are finite and sorted, in either direction.
pub(super) fn is_monotone<R: Real>(times: &[R]) -> bool {
    all_finite(times) && (times.is_sorted() || times.iter().rev().is_sorted())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn next_stop_is_the_nearest_ahead_in_any_order_and_direction() {
        for stops in [[1.0, 2.0, 3.0], [3.0, 2.0, 1.0]] {
            let options = Options::new(Tolerance::new(1e-6, 0.0)).stops(&stops);
            assert_eq!(options.stops_about(1.0, 9.0), (true, Some(2.0)));
            assert_eq!(options.stops_about(1.5, 9.0), (false, Some(2.0)));
            assert_eq!(options.stops_about(3.0, 9.0), (true, None));
            assert_eq!(options.stops_about(1.0, 1.5), (true, None));
            assert_eq!(options.stops_about(3.0, 0.0), (true, Some(2.0)));
            assert_eq!(options.stops_about(1.0, 0.0), (true, None));
            assert_eq!(options.stops_about(4.0, 0.0), (false, Some(3.0)));
        }
    }
}
