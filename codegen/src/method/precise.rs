//! Real numbers with far more digits than a float, so that a method is rounded only when printed.

use std::iter::{Product, Sum};
use std::ops::{Add, Div, Mul, Neg, Sub};

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

/// Binary places: 77 decimal ones.
const PLACES: usize = 256;
/// What is below 2^−NEGLIGIBLE (about 1e-45) is taken for rounding error.
const NEGLIGIBLE: usize = 150;

/// A fixed-point number. Unlike a rational it needs no gcd, and can hold a root.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Precise(BigInt);

impl Precise {
    pub fn ratio(numerator: i64, denominator: i64) -> Self {
        Self((BigInt::from(numerator) << PLACES) / denominator)
    }

    pub fn abs(&self) -> Self {
        Self(self.0.abs())
    }

    pub fn pow(&self, exponent: usize) -> Self {
        (0..exponent).map(|_| self.clone()).product()
    }

    /// The real root of this degree, unless that is even and the number negative.
    pub fn root(&self, degree: u32) -> Option<Self> {
        let exists = degree % 2 == 1 || (degree > 0 && !self.0.is_negative());
        exists.then(|| Self((&self.0 << (PLACES * (degree as usize - 1))).nth_root(degree)))
    }

    /// Whether this is zero but for rounding.
    pub fn is_negligible(&self) -> bool {
        self.0.bits() as usize <= PLACES - NEGLIGIBLE
    }

    /// The nearest float, or zero for a negligible number.
    pub fn to_f64(&self) -> f64 {
        if self.is_negligible() {
            0.0
        } else {
            self.0.to_f64().unwrap_or(f64::NAN) / 2_f64.powi(PLACES as i32)
        }
    }

    /// The exact value of a finite float.
    pub fn from_f64(value: f64) -> Option<Self> {
        BigRational::from_float(value).as_ref().map(Self::from)
    }
}

/// The nearest floats.
pub fn floats(values: &[Precise]) -> Vec<f64> {
    values.iter().map(Precise::to_f64).collect()
}

impl From<i64> for Precise {
    fn from(integer: i64) -> Self {
        Self(BigInt::from(integer) << PLACES)
    }
}

impl From<&BigRational> for Precise {
    fn from(ratio: &BigRational) -> Self {
        Self((ratio.numer() << PLACES) / ratio.denom())
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, |$a:ident, $b:ident| $value:expr) => {
        impl $trait<&Precise> for &Precise {
            type Output = Precise;
            fn $method(self, other: &Precise) -> Precise {
                let ($a, $b) = (&self.0, &other.0);
                Precise($value)
            }
        }
        impl $trait<Precise> for &Precise {
            type Output = Precise;
            fn $method(self, other: Precise) -> Precise {
                self.$method(&other)
            }
        }
        impl $trait<&Precise> for Precise {
            type Output = Precise;
            fn $method(self, other: &Precise) -> Precise {
                (&self).$method(other)
            }
        }
        impl $trait for Precise {
            type Output = Precise;
            fn $method(self, other: Precise) -> Precise {
                (&self).$method(&other)
            }
        }
    };
}
operator!(Add, add, |a, b| a + b);
operator!(Sub, sub, |a, b| a - b);
operator!(Mul, mul, |a, b| (a * b) >> PLACES);
// Panics on a zero divisor, as integers do.
operator!(Div, div, |a, b| (a << PLACES) / b);

impl Neg for &Precise {
    type Output = Precise;
    fn neg(self) -> Precise {
        Precise(-&self.0)
    }
}

impl Neg for Precise {
    type Output = Self;
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl Zero for Precise {
    fn zero() -> Self {
        Self::default()
    }
    fn is_zero(&self) -> bool {
        self.0.is_zero()
    }
}

impl One for Precise {
    fn one() -> Self {
        Self::from(1)
    }
}

impl Sum for Precise {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::zero(), Add::add)
    }
}

impl Product for Precise {
    fn product<I: Iterator<Item = Self>>(factors: I) -> Self {
        factors.fold(Self::one(), Mul::mul)
    }
}

/// The numbers in a text of our own.
pub fn decimals(text: &str) -> Vec<Precise> {
    let number = |word| Precise::from(&super::rational::decimal(word).expect("the tables hold decimals"));
    text.split_whitespace().map(number).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn roots_hold_to_far_more_than_forty_digits() {
        let two = Precise::from(2);
        let root = two.root(3).unwrap();
        assert!((root.pow(3) - &two).is_negligible());
        assert!(!(root.pow(3) - &two + Precise::ratio(1, 10).pow(40)).is_negligible());
        assert_eq!(two.root(2).unwrap().to_f64(), std::f64::consts::SQRT_2);
        assert_eq!((-two).root(2), None);
    }
}
