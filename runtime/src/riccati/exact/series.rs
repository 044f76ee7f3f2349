//! The propagator over a short time.

use num_traits::One;

use crate::linalg::{Scales, Size, Square, dispatch_for};
use crate::scalar::{Real, Scalar};

/// The norm of h·A up to which [`exp_minus_identity`] is exact to rounding.
pub const RADIUS: f64 = 0.85;

/// exp(a) − I by Taylor's series, four terms to a product (Paterson and Stockmeyer).
///
/// The powers of `a` may show that the series also holds for twice `a`. Then that is taken, for one doubling less.
pub fn exp_minus_identity<T: Scalar, D: Size>(a: &Square<T, D>, doublings: &mut u32) -> Square<T, D> {
    let square = a.times(a);
    let (cube, mut fourth) = (a.times(&square), square.times(&square));
    let (unit, half) = (Scales::new(a.rows()), T::Real::of(RADIUS / 2.0));
    let twice = *doublings > 0
        && unit.norm(&fourth) <= half * half * half * half
        && unit.norm(&cube) <= half * half * half;
    let factor = T::Real::count(1 + usize::from(twice));
    if twice {
        fourth.scale(T::Real::of(16.0));
        *doublings -= 1;
    }

    let groups = match T::rounding() {
        rounding if rounding < T::Real::of(1e-20) => 7,
        rounding if rounding < T::Real::of(1e-10) => 4,
        _ => 3,
    };
    let factors = [T::Real::one(), factor * factor * factor, factor * factor, factor];
    let mut divisor = (1..=4 * groups).fold(T::one(), |product, k| product.scaled(T::Real::count(k)));
    let (mut first, mut second) = (a.zeroed(), a.zeroed());
    // They take turns, so that the last sum is the first of them.
    let (mut sum, mut inner) =
        if groups % 2 == 0 { (&mut first, &mut second) } else { (&mut second, &mut first) };
    for group in (0..groups).rev() {
        let mut weights = [T::zero(); 4];
        for (k, weight) in weights.iter_mut().enumerate() {
            *weight = divisor.inverted().scaled(factors[k]);
            divisor /= T::lift(T::Real::count(4 * group + 4 - k));
        }
        (sum, inner) = (inner, sum);
        combine(sum.entries_mut(), weights, [&fourth, &cube, &square, a].map(Square::entries));
        if group + 1 < groups {
            sum.add_product(&fourth, inner);
        }
    }
    first
}

/// sum = Σ weight·term, in one pass.
#[inline(never)]
fn combine<T: Scalar>(sum: &mut [T], weights: [T; 4], terms: [&[T]; 4]) {
    let ([p, q, r, s], [a, b, c, d]) = (weights, terms.map(|term| &term[..sum.len()]));
    dispatch_for::<T, _>(
        #[inline(always)]
        move |_| {
            for (i, sum) in sum.iter_mut().enumerate() {
                *sum = a[i] * p + b[i] * q + c[i] * r + d[i] * s;
            }
        },
    );
}
