//! The numbers that solvers work on.

use core::fmt::Debug;
use core::ops::Neg;

use bytemuck::Pod;
use nalgebra::Complex;
use num_traits::{Float, NumAssign};

/// No type outside the crate can have it.
pub trait Sealed {}

/// An entry of a state: `f32`, `f64`, or `Complex` of either.
pub trait Scalar:
    Sealed + Pod + Debug + Default + NumAssign + Neg<Output = Self> + Send + Sync + 'static
{
    /// The type of time, and of this number's parts.
    type Real: Real;

    #[doc(hidden)]
    const COMPLEX: bool;
    /// Whether it has twice the precision of its real type.
    #[doc(hidden)]
    const EXTENDED: bool = false;
    /// Zero, where a constant is needed.
    #[doc(hidden)]
    const NOUGHT: Self;
    /// The relative spacing of these numbers.
    #[doc(hidden)]
    #[inline(always)]
    fn rounding() -> Self::Real {
        Float::epsilon()
    }
    #[doc(hidden)]
    fn lift(real: Self::Real) -> Self;
    #[doc(hidden)]
    fn parts(self) -> Complex<Self::Real>;
    /// A real type keeps the real part.
    #[doc(hidden)]
    fn from_parts(z: Complex<Self::Real>) -> Self;
    #[doc(hidden)]
    fn conjugated(self) -> Self;
    /// |re| + |im|, which is within √2 of the modulus and needs no root.
    #[doc(hidden)]
    fn size(self) -> Self::Real;
    #[doc(hidden)]
    fn scaled(self, factor: Self::Real) -> Self;
    /// 1/self, without squaring a complex number's parts out of range.
    #[doc(hidden)]
    fn inverted(self) -> Self;
    /// The same, by one division where a complex number's square is in range.
    #[doc(hidden)]
    #[inline(always)]
    fn quick_inverse(self) -> Self {
        let (square, least) = (self.parts().norm_sqr(), Self::Real::min_positive_value());
        let is_quick = Self::COMPLEX && !Self::EXTENDED && least < square && square < least.recip();
        if is_quick { self.conjugated().scaled(square.recip()) } else { self.inverted() }
    }
    /// The number with the lower half of its digits set to zero.
    #[doc(hidden)]
    fn upper_half(self) -> Self;
    /// self·a + b by the processor's fused instruction.
    #[doc(hidden)]
    fn fused(self, a: Self, b: Self) -> Self;
}

/// The type of time: `f32` or `f64`.
pub trait Real: Scalar<Real = Self> + Float {
    /// For literals only: the conversion folds away, so `f32` code holds no `f64`.
    #[doc(hidden)]
    fn of(literal: f64) -> Self;
    /// √ε. As a constant it links no routine for roots.
    #[doc(hidden)]
    fn root_epsilon() -> Self;
    #[doc(hidden)]
    fn count(count: usize) -> Self;
    #[doc(hidden)]
    fn instant(self) -> Instant;
    /// The power of two at or below a positive normal number.
    #[doc(hidden)]
    fn power_of_two(self) -> Self;
    /// self^(1/degree) to a few percent, which is all that choosing a step needs.
    #[doc(hidden)]
    fn rough_root(self, degree: u32) -> Self;
}

/// A time in the solver's own precision, so that `f32` code never converts to `f64`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Instant {
    Single(f32),
    Double(f64),
}

macro_rules! real {
    ($float:ident, $bits:ident, $instant:ident, $root_epsilon:literal) => {
        impl Sealed for $float {}

        impl Scalar for $float {
            type Real = Self;
            const COMPLEX: bool = false;
            const NOUGHT: Self = 0.0;

            #[inline(always)]
            fn lift(real: Self) -> Self {
                real
            }
            #[inline(always)]
            fn parts(self) -> Complex<Self> {
                Complex::new(self, 0.0)
            }
            #[inline(always)]
            fn from_parts(z: Complex<Self>) -> Self {
                z.re
            }
            #[inline(always)]
            fn conjugated(self) -> Self {
                self
            }
            #[inline(always)]
            fn size(self) -> Self {
                self.abs()
            }
            #[inline(always)]
            fn scaled(self, factor: Self) -> Self {
                self * factor
            }
            #[inline(always)]
            fn inverted(self) -> Self {
                1.0 / self
            }
            #[inline(always)]
            fn upper_half(self) -> Self {
                Self::from_bits(self.to_bits() & (!0 << Self::MANTISSA_DIGITS.div_ceil(2)))
            }
            #[inline(always)]
            fn fused(self, a: Self, b: Self) -> Self {
                Float::mul_add(self, a, b)
            }
        }

        impl Real for $float {
            #[inline(always)]
            fn of(literal: f64) -> Self {
                literal as Self
            }
            #[inline(always)]
            fn root_epsilon() -> Self {
                $root_epsilon
            }
            #[inline(always)]
            fn count(count: usize) -> Self {
                count as Self
            }
            #[inline(always)]
            fn instant(self) -> Instant {
                Instant::$instant(self)
            }
            #[inline(always)]
            fn power_of_two(self) -> Self {
                Self::from_bits(self.to_bits() & Self::INFINITY.to_bits())
            }
            #[inline]
            fn rough_root(self, degree: u32) -> Self {
                // A float's bits are a piecewise linear logarithm of it.
                let one = (1.0 as Self).to_bits() as $bits;
                let logarithm = self.abs().to_bits() as $bits - one;
                Self::from_bits((one + logarithm / degree as $bits) as _)
            }
        }
    };
}
real!(f32, i32, Single, 3.452_669_8e-4);
real!(f64, i64, Double, 1.490_116_119_384_765_6e-8);

impl<R: Real> Sealed for Complex<R> {}

impl<R: Real> Scalar for Complex<R> {
    type Real = R;
    const COMPLEX: bool = true;
    const NOUGHT: Self = Self::new(R::NOUGHT, R::NOUGHT);

    #[inline(always)]
    fn lift(real: R) -> Self {
        Self::new(real, R::zero())
    }
    #[inline(always)]
    fn parts(self) -> Self {
        self
    }
    #[inline(always)]
    fn from_parts(z: Self) -> Self {
        z
    }
    #[inline(always)]
    fn conjugated(self) -> Self {
        self.conj()
    }
    #[inline(always)]
    fn size(self) -> R {
        self.re.abs() + self.im.abs()
    }
    #[inline(always)]
    fn scaled(self, factor: R) -> Self {
        self * factor
    }
    #[inline(always)]
    fn inverted(self) -> Self {
        let scale = self.size().recip();
        (self * scale).inv() * scale
    }
    #[inline(always)]
    fn upper_half(self) -> Self {
        Self::new(self.re.upper_half(), self.im.upper_half())
    }
    #[inline(always)]
    fn fused(self, a: Self, b: Self) -> Self {
        Self::new(
            self.re.fused(a.re, (-self.im).fused(a.im, b.re)),
            self.re.fused(a.im, self.im.fused(a.re, b.im)),
        )
    }
}

/// Whether no value is NaN or infinite.
#[cfg_attr(not(target_os = "none"), inline)]
#[cfg_attr(target_os = "none", inline(never))]
pub fn all_finite<T: Scalar>(values: &[T]) -> bool {
    // No early exit, so that the loop vectorises.
    values.iter().fold(true, |finite, value| finite & value.size().is_finite())
}

/// √`square` or up to 6% more, which is enough for a scale. Firmware then links no routine for roots.
#[cfg_attr(target_os = "none", inline(never))]
pub fn rough_sqrt<R: Real>(square: R) -> R {
    if square.is_normal() { square.rough_root(2) } else { square }
}

/// √`square` or up to 0.2% more, which is enough for a bound. Firmware then links no routine for roots.
#[cfg_attr(not(target_os = "none"), inline(always))]
#[cfg_attr(target_os = "none", inline(never))]
pub fn near_sqrt<R: Real>(square: R) -> R {
    if cfg!(not(target_os = "none")) {
        return square.sqrt();
    }
    let guess = rough_sqrt(square);
    if guess.is_normal() { (guess + square / guess) * R::of(0.5) } else { guess }
}

/// The larger of two numbers in one instruction; `Float::max` spends three more on NaN.
#[inline(always)]
pub fn larger<R: Real>(a: R, b: R) -> R {
    if b > a { b } else { a }
}

/// The smaller of two numbers; see [`larger`].
#[inline(always)]
pub fn smaller<R: Real>(a: R, b: R) -> R {
    if b < a { b } else { a }
}

/// The size of the largest value, or zero if there is none.
#[cfg_attr(not(target_os = "none"), inline(always))]
#[cfg_attr(target_os = "none", inline(never))]
pub fn largest<T: Scalar>(values: &[T]) -> T::Real {
    values.iter().fold(T::Real::NOUGHT, |most, value| larger(most, value.size()))
}

/// k!.
#[inline(always)]
pub fn factorial<R: Real>(k: usize) -> R {
    (1..k + 1).fold(R::one(), |product, factor| product * R::count(factor))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rough_root_is_within_seven_percent_and_keeps_the_side_of_one() {
        for degree in 1..=17 {
            for value in [1e-300, 1e-9, 0.3, 0.999, 1.0, 1.001, 5.0, 1e12] {
                let root = value.rough_root(degree);
                let exact = Float::powf(value, 1.0 / f64::from(degree));
                assert!((root / exact - 1.0).abs() < 0.07, "{value}^(1/{degree}) = {root}");
                assert_eq!(root > 1.0, value > 1.0);
            }
        }
    }

    #[test]
    fn complex_inverse_survives_extreme_sizes() {
        for size in [1e-200, 1e200] {
            let z = Complex::new(3.0 * size, -4.0 * size);
            assert!((z * z.inverted() - 1.0).size() < 1e-15);
        }
    }
}
