//! Chooses the constant that a Riccati equation's state is measured from.

use core::array;

use nalgebra::Const;
use num_traits::Float;

use crate::linalg::Mat;
use crate::scalar::{Real, Scalar, larger};

/// The entries of the `candidate` O, column by column, if the equation needs it, and else zeros.
///
/// `a` is the paper's A for X − O. Measured from zero, the constant term would hold O·A₁₂·O, whose
/// rounding moves a solution near O by that much over the equation's rate there.
pub fn choose_origin<T: Scalar, const N: usize, const M: usize, const D: usize, const LEN: usize>(
    candidate: [[T; M]; N],
    a: [[T; D]; D],
) -> [T; LEN] {
    let (origin, a) = (Mat::from_rows(candidate), Mat::from_rows(a));
    let (quadratic, constant) =
        (a.block(0, M, Const::<M>, Const::<N>), a.block(M, 0, Const::<N>, Const::<M>));
    let pull = quadratic.times(&origin);
    // One entry that cancels is enough, so each is set against the rates of its own row and column.
    let cancels = |i: usize, j: usize| {
        let linear = (a[(M + i, M + i)] - a[(j, j)]).size();
        let rate = larger(linear, (constant[(i, j)].size() * quadratic[(j, i)].size()).sqrt());
        let term = (0..M).fold(T::zero(), |sum, k| sum + origin[(i, k)] * pull[(k, j)]);
        !origin[(i, j)].is_zero() && term.size() > T::Real::of(16.0) * rate * origin[(i, j)].size()
    };
    let is_needed = origin.is_finite() && (0..LEN).any(|k| cancels(k % N, k / N));
    array::from_fn(|k| if is_needed { origin[(k % N, k / N)] } else { T::zero() })
}

/// The entries, unless they are all zero.
#[inline(always)]
pub fn nonzero<T: Scalar>(entries: &[T]) -> Option<&[T]> {
    entries.iter().any(|entry| !entry.is_zero()).then_some(entries)
}
