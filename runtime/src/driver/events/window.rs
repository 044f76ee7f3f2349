//! Five equidistant samples, and whether they show all that happens between them.
//!
//! A *misfit* is above 1 if they may not. It grows with about the third power of their distance.

use super::sampler::Sample;
use crate::driver::Tolerances;
use crate::scalar::{Real, Scalar, larger, largest, smaller};
use crate::state::State;

/// A window resolves an entry whose third differences are below this share of its range.
const RESOLVED: f64 = 0.25;

pub type Window<'a, R, X, const K: usize> = [&'a Sample<R, X, K>; 5];

/// The largest second and third difference of five equidistant values.
#[inline(always)]
fn differences<T: Scalar>([a, b, c, d, e]: [T; 5]) -> [T::Real; 2] {
    let [p, q, r] = [(c - b) - (b - a), (d - c) - (c - b), (e - d) - (d - c)];
    [larger(larger(p.size(), q.size()), r.size()), larger((q - p).size(), (r - q).size())]
}

/// That of values of g, where its noise is this `floor`.
///
/// Between two samples g is within a third difference of its parabola, even at a kink. So it must stay further than
/// that from zero where it keeps its sign, and rise by more than that where it does not.
#[inline(always)]
pub fn misfit_of_function<R: Real>(g: [R; 5], floor: R) -> R {
    let [second, third] = differences(g);
    let of_gap = |k: usize| {
        let (rise, least) = ((g[k + 1] - g[k]).abs(), smaller(g[k].abs(), g[k + 1].abs()));
        let (stray, room) = if g[k] * g[k + 1].signum() < R::zero() {
            (R::of(2.0) * third + second * R::of(0.25), rise)
        } else {
            // The parabola can turn only where it rises by less than it bends.
            (third + if rise < second { second * R::of(0.25) } else { R::zero() }, least)
        };
        stray / (room + floor + R::min_positive_value())
    };
    larger(larger(of_gap(0), of_gap(1)), larger(of_gap(2), of_gap(3)))
}

/// That of an entry with these values, which may be off by `allowed`.
#[inline(always)]
pub fn misfit_of_entry<T: Scalar>(x: [T; 5], allowed: T::Real) -> T::Real {
    let range = x.iter().fold(T::Real::NOUGHT, |range, &entry| larger(range, (entry - x[0]).size()));
    differences(x)[1] / (T::Real::of(RESOLVED) * range + allowed + num_traits::Float::min_positive_value())
}

/// That of the state.
#[inline]
pub fn misfit_of_state<R: Real, X: State<Scalar: Scalar<Real = R>>, const K: usize>(
    window: Window<'_, R, X, K>,
    tolerances: &Tolerances<'_, R>,
) -> R {
    let rounding = R::of(64.0) * R::epsilon() * largest(window[2].x.entries());
    let of_entry = |i: usize| {
        let x = window.map(|sample| sample.x.entries()[i]);
        misfit_of_entry(x, R::of(8.0) * (tolerances.entry(i).allowed(x[2].size()) + rounding))
    };
    (0..window[2].x.entries().len()).map(of_entry).fold(R::zero(), larger)
}

/// That of values that should lie on a straight line.
pub fn misfit_of_line<T: Scalar>(x: [T; 5]) -> T::Real {
    differences(x)[0]
        / (T::Real::of(RESOLVED / 4.0) * (x[4] - x[0]).size() + num_traits::Float::min_positive_value())
}
