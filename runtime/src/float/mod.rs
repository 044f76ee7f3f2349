//! Elementary functions that need no `std`, and for `f32` no `f64`.
//!
//! libm works in `f64` inside several of its `f32` functions, which a single-precision processor
//! must emulate. Those are replaced here, and the rest are libm's, or the platform's with `std`.

mod complex;
pub mod elementary;
mod single;
#[cfg(test)]
mod tests;

use nalgebra::Complex;
pub(crate) use single::hypot;

use crate::scalar::Real;

/// cos + i·sin of an angle, in its own precision.
#[inline]
pub(crate) fn turn<R: Real>(angle: R) -> Complex<R> {
    let (sin, cos) = match bytemuck::try_cast(angle) {
        Ok(angle) => <[R; 2]>::into(bytemuck::cast(<[f32; 2]>::from(single::sin_cos(angle)))),
        Err(_) => angle.sin_cos(),
    };
    Complex::new(cos, sin)
}

macro_rules! float {
    ($($name:ident($($argument:ident: $ty:ty),*) -> $out:ty $(= $single:path)?;)*) => {
        /// Gives `f32` and `f64` their `sin` and the like without `std`.
        ///
        /// No method of `f32` computes in `f64`, except `mul_add`.
        pub trait Float: Copy {
            $(
                #[doc = concat!("As `f64::", stringify!($name), "`.")]
                fn $name(self $(, $argument: $ty)*) -> $out;
            )*
        }

        impl Float for f64 {
            $(
                #[inline(always)]
                fn $name(self $(, $argument: $ty)*) -> $out {
                    num_traits::Float::$name(self $(, $argument)*)
                }
            )*
        }

        impl Float for f32 {
            $(
                #[inline(always)]
                fn $name(self $(, $argument: $ty)*) -> $out {
                    float!(@first $($single,)? num_traits::Float::$name)(self $(, $argument)*)
                }
            )*
        }
    };
    (@first $function:path $(, $other:path)?) => { $function };
}

float! {
    sin() -> Self = single::sin;
    cos() -> Self = single::cos;
    sin_cos() -> (Self, Self) = single::sin_cos;
    tan() -> Self = single::tan;
    asin() -> Self = single::asin;
    cbrt() -> Self = single::cbrt;
    exp2() -> Self = single::exp2;
    hypot(other: Self) -> Self = single::hypot;

    acos() -> Self;
    atan() -> Self;
    atan2(other: Self) -> Self;
    sinh() -> Self;
    cosh() -> Self;
    tanh() -> Self;
    asinh() -> Self;
    acosh() -> Self;
    atanh() -> Self;
    sqrt() -> Self;
    exp() -> Self;
    exp_m1() -> Self;
    ln() -> Self;
    ln_1p() -> Self;
    log(base: Self) -> Self;
    log2() -> Self;
    log10() -> Self;
    powf(exponent: Self) -> Self;
    powi(exponent: i32) -> Self;
    mul_add(factor: Self, term: Self) -> Self;
    floor() -> Self;
    ceil() -> Self;
    round() -> Self;
    trunc() -> Self;
    fract() -> Self;

    // `core` has these, but not on a literal whose type is still open.
    abs() -> Self;
    signum() -> Self;
    recip() -> Self;
    max(other: Self) -> Self;
    min(other: Self) -> Self;
    clamp(least: Self, most: Self) -> Self;
    copysign(sign: Self) -> Self;
    to_degrees() -> Self;
    to_radians() -> Self;
}
