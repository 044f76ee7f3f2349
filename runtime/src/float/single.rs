//! Real functions in `f32` and integer arithmetic alone.

use core::f32::consts::{FRAC_2_PI, FRAC_PI_4};

use num_traits::Float;

use crate::scalar::Real;

/// The bits of 2/π, after a word for its integer part.
const TWO_OVER_PI: [u32; 8] =
    [0, 0xa2f9_836e, 0x4e44_1529, 0xfc27_57d1, 0xf534_ddc0, 0xdb62_9599, 0x3c43_9041, 0xfe51_63ab];
/// 2³¹·π/2.
const HALF_PI: u64 = 0xc90f_daa2;
/// Three parts of π/2. The products of the first two with a small integer are exact.
const HALF_PI_PARTS: [f32; 3] = [3217.0 / 2048.0, -75.0 / 16_777_216.0, 1.589_325_5e-8];

/// What [`reduce`] gives, by Cody and Waite's method, for an x that is not large and not close to a multiple of π/2.
#[inline(always)]
fn reduce_quickly(x: f32) -> Option<(u32, f32, f32)> {
    let quadrant = (x * FRAC_2_PI + 0.5) as u32;
    let [first, second, third] = HALF_PI_PARTS;
    let count = quadrant as f32;
    let (rest, last) = (x - count * first - count * second, count * third);
    let high = rest - last;
    (quadrant <= 256 && high.abs() > 1.0 / 2048.0).then_some((quadrant, high, (rest - high) - last))
}

/// Writes a finite x ≥ π/4 as qπ/2 + high + low with |high| ≤ π/4, by Payne and Hanek's method.
/// It gives q modulo 4.
fn reduce(x: f32) -> (u32, f32, f32) {
    let mantissa = u64::from(x.to_bits() & 0x7f_ffff | 0x80_0000);
    // Earlier bits of 2/π add whole turns, and those after the next 96 add nothing that shows.
    let first = (x.to_bits() >> 23) as usize - 120;
    let word = |i: usize| u64::from(TWO_OVER_PI[(first / 32 + i) % TWO_OVER_PI.len()]);
    let part = |i: usize| mantissa * (((word(i) << 32 | word(i + 1)) << (first % 32)) >> 32);
    // A whole turn is 2⁶⁴.
    let angle = (part(0) << 32).wrapping_add(part(1)).wrapping_add(part(2) >> 32);
    let (quadrant, rest) = (angle.wrapping_add(1 << 61) >> 62, (angle << 2) as i64);

    let zeros = (rest.unsigned_abs() | 1).leading_zeros();
    let radians = ((((rest.unsigned_abs() << zeros) >> 32) * HALF_PI) >> 32) as u32;
    let unit = f32::from_bits((127 - 31 - zeros) << 23 | u32::from(rest < 0) << 31);
    let spare = (1 << (8 - radians.leading_zeros())) - 1;
    (quadrant as u32, (radians & !spare) as f32 * unit, (radians & spare) as f32 * unit)
}

/// Out of line, so that a sine and a cosine of one angle share a call.
#[inline(never)]
pub fn sin_cos(angle: f32) -> (f32, f32) {
    let (quadrant, x, low) = match reduce_quickly(angle.abs()) {
        Some(reduced) => reduced,
        None if angle.abs() < FRAC_PI_4 => (0, angle.abs(), 0.0),
        None if angle.is_finite() => reduce(angle.abs()),
        None => return (f32::NAN, f32::NAN),
    };
    // Taylor's series, whose next terms are below a thirtieth of the last place.
    let z = x * x;
    let odd = x * z * (-1.0 / 6.0 + z * (1.0 / 120.0 + z * (-1.0 / 5040.0 + z * (1.0 / 362_880.0))));
    let even = z * z * (1.0 / 24.0 + z * (-1.0 / 720.0 + z * (1.0 / 40_320.0 - z * (1.0 / 3_628_800.0))));
    let leading = 1.0 - 0.5 * z;
    let sin = x + (odd + low * leading);
    let cos = leading + ((1.0 - leading - 0.5 * z) + (even - low * x));

    let (sin, cos) = if quadrant & 1 == 0 { (sin, cos) } else { (cos, -sin) };
    let (sin, cos) = if quadrant & 2 == 0 { (sin, cos) } else { (-sin, -cos) };
    (if angle.is_sign_negative() { -sin } else { sin }, cos)
}

#[inline]
pub fn sin(x: f32) -> f32 {
    sin_cos(x).0
}

#[inline]
pub fn cos(x: f32) -> f32 {
    sin_cos(x).1
}

#[inline]
pub fn tan(x: f32) -> f32 {
    let (sin, cos) = sin_cos(x);
    sin / cos
}

pub fn asin(x: f32) -> f32 {
    let square = if x.abs() < 0.5 { 1.0 - x * x } else { (1.0 - x) * (1.0 + x) };
    Float::atan2(x, Float::sqrt(square))
}

pub fn cbrt(x: f32) -> f32 {
    if x == 0.0 || !x.is_finite() {
        return x;
    }
    // The first guess needs a normal number.
    let (size, scale) = if x.is_normal() { (x.abs(), 1.0) } else { (x.abs() * 16_777_216.0, 1.0 / 256.0) };
    let newton = |root: f32, _| root + (size / (root * root) - root) * (1.0 / 3.0);
    ((0..3).fold(size.rough_root(3), newton) * scale).copysign(x)
}

pub fn exp2(x: f32) -> f32 {
    Float::powf(2.0, x)
}

/// √(x² + y²) in the arguments' own precision, with no overflow or underflow on the way.
pub fn hypot<R: Real>(x: R, y: R) -> R {
    let size = x.abs().max(y.abs());
    if size.is_infinite() {
        return size;
    }
    let unit = size.max(R::min_positive_value()).power_of_two();
    let (x, y) = (x / unit, y / unit);
    (x * x + y * y).sqrt() * unit
}
