//! Hermite interpolation, (7), at any spacing.

use num_traits::Float;

use crate::linalg::Vector;
use crate::scalar::{Scalar, factorial};

/// Turns data into the derivatives at 0 of the polynomial that interpolates them.
///
/// `data` holds, for each node in turn, the value there and the next `s − 1` derivatives.
/// The first node is 0. `M` is at least the number of data.
#[inline(always)]
pub fn interpolate<T: Scalar, const N: usize, const M: usize>(
    nodes: &[T::Real],
    s: usize,
    data: &mut [Vector<T, N>],
) {
    let count = data.len();
    if count == s {
        return;
    }
    let mut newton = [Vector::ZERO; M];
    for k in 0..count {
        newton[k] = data[k / s * s];
    }
    for level in 1..count {
        for k in (level..count).rev() {
            let (near, far) = ((k - level) / s, k / s);
            newton[k] = if near == far {
                data[far * s + level] * factorial::<T::Real>(level).recip()
            } else {
                (newton[k] - newton[k - 1]) * (nodes[far] - nodes[near]).recip()
            };
        }
    }
    for first in (s..count - 1).rev() {
        for k in first..count - 1 {
            newton[k] = newton[k] - newton[k + 1] * nodes[first / s];
        }
    }
    for k in s..count {
        data[k] = newton[k] * factorial(k);
    }
}
