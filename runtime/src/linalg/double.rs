//! Numbers of twice the precision, as sums of two (Dekker, "A floating-point technique for
//! extending the available precision").

use core::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Rem, RemAssign, Sub, SubAssign};

use bytemuck::{Pod, Zeroable};
use nalgebra::Complex;
use num_traits::{Num, One, Zero};

use crate::scalar::{Real, Scalar, Sealed};

/// A high word and a low one, which is below the rounding of the first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(transparent)]
pub struct Double<T>([T; 2]);

impl<T: Scalar> From<T> for Double<T> {
    #[inline(always)]
    fn from(high: T) -> Self {
        Self([high, T::zero()])
    }
}

impl<T: Scalar> Double<T> {
    /// The nearest single word.
    #[inline(always)]
    pub fn high(self) -> T {
        self.0[0]
    }

    #[inline(always)]
    fn low(self) -> T {
        self.0[1]
    }

    /// `high + low`, where `low` is the smaller, but may be above the rounding of `high`.
    #[inline(always)]
    fn normalised(high: T, low: T) -> Self {
        let sum = high + low;
        Self([sum, low - (sum - high)])
    }

    /// a + b, exactly.
    #[inline(always)]
    fn sum(a: T, b: T) -> Self {
        let high = a + b;
        let share = high - a;
        Self([high, (a - (high - share)) + (b - share)])
    }

    /// a·b, exactly. Without a fused instruction, the products of halves are exact.
    #[inline(always)]
    fn product<const FUSED: bool>(a: T, b: T::Real) -> Self {
        let high = a.scaled(b);
        if FUSED {
            return Self([high, a.fused(T::lift(b), -high)]);
        }
        let (a1, b1) = (a.upper_half(), b.upper_half());
        let (a2, b2) = (a - a1, b - b1);
        Self([high, a1.scaled(b1) - high + a1.scaled(b2) + a2.scaled(b1) + a2.scaled(b2)])
    }

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        let Self([high, low]) = Self::sum(self.high(), other.high());
        Self::normalised(high, low + (self.low() + other.low()))
    }

    /// self·other, not normalised.
    #[inline(always)]
    fn times<const FUSED: bool>(self, other: Self) -> Self {
        let Complex { re, im } = other.high().parts();
        let mut product = Self::product::<FUSED>(self.high(), re);
        if T::COMPLEX {
            product += Self::product::<FUSED>(self.high() * T::from_parts(Complex::i()), im);
        }
        product.0[1] += self.high() * other.low() + self.low() * other.high();
        product
    }
}

/// The operators are calls, which keeps rare code short. Rows go by [`Scalar::fused`], which is in line.
impl<T: Scalar> Add for Double<T> {
    type Output = Self;

    #[inline(never)]
    fn add(self, other: Self) -> Self {
        self.plus(other)
    }
}

impl<T: Scalar> Mul for Double<T> {
    type Output = Self;

    #[inline(never)]
    fn mul(self, other: Self) -> Self {
        let Self([high, low]) = self.times::<false>(other);
        Self::normalised(high, low)
    }
}

impl<T: Scalar> Neg for Double<T> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self([-self.high(), -self.low()])
    }
}

/// The operators that follow from the others, and the assigning form of each.
macro_rules! operators {
    ($($trait:ident $method:ident, $assign:ident $assigning:ident $(= |$a:ident, $b:ident| $value:expr)?;)*) => {$(
        impl<T: Scalar> $assign for Double<T> {
            #[inline(always)]
            fn $assigning(&mut self, other: Self) {
                *self = self.$method(other);
            }
        }
        $(impl<T: Scalar> $trait for Double<T> {
            type Output = Self;

            #[inline(always)]
            #[allow(clippy::suspicious_arithmetic_impl)]
            fn $method(self, $b: Self) -> Self {
                let $a = self;
                $value
            }
        })?
    )*};
}
operators! {
    Add add, AddAssign add_assign;
    Mul mul, MulAssign mul_assign;
    Sub sub, SubAssign sub_assign = |a, b| a + -b;
    Div div, DivAssign div_assign = |a, b| a * b.inverted();
    Rem rem, RemAssign rem_assign = |a, b| (a.high() % b.high()).into();
}

impl<T: Scalar> Zero for Double<T> {
    fn zero() -> Self {
        Self::NOUGHT
    }

    fn is_zero(&self) -> bool {
        self.high().is_zero()
    }
}

impl<T: Scalar> One for Double<T> {
    fn one() -> Self {
        T::one().into()
    }
}

impl<T: Scalar> Num for Double<T> {
    type FromStrRadixErr = T::FromStrRadixErr;

    fn from_str_radix(text: &str, radix: u32) -> Result<Self, Self::FromStrRadixErr> {
        T::from_str_radix(text, radix).map(Self::from)
    }
}

impl<T: Scalar> Sealed for Double<T> {}

/// What is real, such as a size, has a single word.
impl<T: Scalar> Scalar for Double<T> {
    type Real = T::Real;
    const COMPLEX: bool = T::COMPLEX;
    const EXTENDED: bool = true;
    const NOUGHT: Self = Self([T::NOUGHT, T::NOUGHT]);

    #[inline(always)]
    fn rounding() -> T::Real {
        T::Real::of(4.0) * T::rounding() * T::rounding()
    }
    #[inline(always)]
    fn lift(real: T::Real) -> Self {
        T::lift(real).into()
    }
    #[inline(always)]
    fn parts(self) -> Complex<T::Real> {
        self.high().parts()
    }
    #[inline(always)]
    fn from_parts(z: Complex<T::Real>) -> Self {
        T::from_parts(z).into()
    }
    #[inline(always)]
    fn conjugated(self) -> Self {
        Self([self.high().conjugated(), self.low().conjugated()])
    }
    #[inline(always)]
    fn size(self) -> T::Real {
        self.high().size()
    }
    #[inline(never)]
    fn scaled(self, factor: T::Real) -> Self {
        let Self([high, low]) = Self::product::<false>(self.high(), factor);
        Self::normalised(high, low + self.low().scaled(factor))
    }
    /// One step of Newton's method doubles the digits.
    fn inverted(self) -> Self {
        let guess = Self::from(self.high().inverted());
        guess + guess * (Self::one() - self * guess)
    }
    #[inline(always)]
    fn fused(self, a: Self, b: Self) -> Self {
        self.times::<true>(a).plus(b)
    }
    fn upper_half(self) -> Self {
        self.high().into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn laws_hold_to_twice_the_digits<T: Scalar>(a: T, b: T) {
        let (a, b) = (Double::from(a).inverted(), Double::from(b).inverted());
        let gaps =
            [(a + b) * (a - b) - (a * a - b * b), a / b * b - a, a.fused(b, a) - a * (b + Double::one())];
        assert!(gaps.iter().all(|gap| gap.size() <= Double::<T>::rounding()), "{gaps:?}");
        assert!(!a.low().is_zero() && !(a * b).low().is_zero());
    }

    #[test]
    fn arithmetic_has_twice_the_digits() {
        laws_hold_to_twice_the_digits(3.0_f32, -7.0);
        laws_hold_to_twice_the_digits(3.0_f64, -7.0);
        laws_hold_to_twice_the_digits(Complex::new(3.0_f64, 1.1), Complex::new(-0.7, 5.0));
        let third = Double::from(3.0_f32).inverted();
        assert!((f64::from(third.high()) + f64::from(third.low()) - 1.0 / 3.0).abs() < 1e-14);
    }
}
