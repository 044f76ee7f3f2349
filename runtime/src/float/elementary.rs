//! What generated code calls for complex numbers, and for `hypot`.
//!
//! The macro takes a value that it cannot see into for complex, though it may be real. So on the real
//! axis these give what the real operations give, where the complex formulas could overflow or cancel.

use nalgebra::Complex;

use super::{Float, complex};
use crate::scalar::{Real, Scalar};

macro_rules! elementary {
    (on the real axis: $($real:ident)*; with a cut: $($cut:ident)*;) => {
        /// The functions of a complex number. Those of `Complex<f32>` compute nothing in `f64`.
        pub trait Elementary: Scalar {
            $(
                #[doc = concat!("As `Complex::", stringify!($real), "`.")]
                fn $real(self) -> Self;
            )*
            $(
                #[doc = concat!("As `Complex::", stringify!($cut), "`.")]
                fn $cut(self) -> Self;
            )*
            /// As `Complex::powf`.
            fn powf(self, exponent: Self::Real) -> Self;
            /// As `Complex::powc`.
            fn powc(self, exponent: Self) -> Self;
        }

        elementary!(@for f32, complex, $($real)*; $($cut)*);
        elementary!(@for f64, Complex, $($real)*; $($cut)*);
    };
    (@for $float:ty, $owner:ident, $($real:ident)*; $($cut:ident)*) => {
        impl Elementary for Complex<$float> {
            $(
                #[inline]
                fn $real(self) -> Self {
                    if self.im == 0.0 { Float::$real(self.re).into() } else { $owner::$real(self) }
                }
            )*
            $(
                #[inline]
                fn $cut(self) -> Self {
                    $owner::$cut(self)
                }
            )*
            #[inline]
            fn powf(self, exponent: $float) -> Self {
                $owner::powf(self, exponent)
            }
            #[inline]
            fn powc(self, exponent: Self) -> Self {
                $owner::powc(self, exponent)
            }
        }
    };
}

elementary! {
    on the real axis: exp sin cos tan atan sinh cosh tanh asinh;
    with a cut: sqrt ln asin acos acosh atanh;
}

/// a/b, which does not square a real b out of range.
#[inline(always)]
pub fn divide<R: Real>(a: Complex<R>, b: Complex<R>) -> Complex<R> {
    if b.im.is_zero() { a / b.re } else { a / b }
}

/// √(a² + b²), by that formula where the squares are in range.
#[inline(always)]
pub fn hypot<R: Real + Float>(a: R, b: R) -> R {
    let square = a * a + b * b;
    let is_in_range = square.is_finite() && square >= R::min_positive_value() / R::epsilon();
    if is_in_range { Float::sqrt(square) } else { Float::hypot(a, b) }
}
