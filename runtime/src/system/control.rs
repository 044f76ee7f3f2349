//! The measures that error control needs.

use num_traits::{Float, Zero};

use super::{System, slope};
use crate::driver::{Interval, Stats, Tolerances};
use crate::error::ErrorKind;
use crate::linalg::Vector;
use crate::scalar::{Real, Scalar, all_finite, larger, smaller};

/// The largest entry of `error` in units of the tolerance, for a step from `old` to `new`.
///
/// It is NaN unless `error` and `new` are finite.
#[inline(always)]
pub fn error_norm<T: Scalar, const N: usize>(
    error: &[T; N],
    old: &[T; N],
    new: &[T; N],
    tolerances: &Tolerances<'_, T::Real>,
) -> T::Real {
    let mut norm = T::Real::zero();
    for i in 0..N {
        let allowed = tolerances.entry(i).allowed(larger(old[i].size(), new[i].size()));
        norm = larger(norm, error[i].size() / (allowed + T::Real::min_positive_value()));
    }
    if all_finite(error) & all_finite(new) { norm } else { T::Real::nan() }
}

/// The length of a first step in the `whole` interval, for an error estimate that grows as h^`power`.
///
/// A short Euler step measures y′ and y″. They give the time in which y changes by its own size, and
/// the step is the part of that time whose `power` is the relative tolerance.
pub fn first_step<T: Scalar, const N: usize>(
    system: &impl System<N, Scalar = T>,
    whole: Interval<T::Real>,
    y: Vector<T, N>,
    power: u32,
    tolerances: &Tolerances<'_, T::Real>,
    stats: &mut Stats,
) -> Result<T::Real, ErrorKind> {
    let of = T::Real::of;
    // An entry that is zero and has no absolute tolerance gives no scale.
    let norm = |v: Vector<T, N>| {
        let scaled = |i: usize| v[i].size() / tolerances.entry(i).allowed(y[i].size());
        (0..N).map(scaled).filter(|ratio| ratio.is_finite()).fold(T::Real::zero(), larger)
    };
    let first = slope(system, whole.time(T::Real::zero()), &y, stats).finite()?;
    // An equation at rest may be stirred later, so the first step never spans much of the interval.
    let longest = whole.h.abs() * of(1e-3);
    let size = larger(norm(y), of(100.0));
    let probe = smaller(longest, of(0.01) * size / norm(first));
    let h = probe.copysign(whole.h);
    let bend = norm(slope(system, whole.confine(whole.t + h), &(y + first * h), stats) - first) / probe;
    let time = smaller(size / norm(first), (size / bend).sqrt());
    Ok(smaller(longest, time / size.rough_root(power)))
}
