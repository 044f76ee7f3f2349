//! The value of an expression modulo a prime, with its symbols at pseudo-random points.
//!
//! Rational expressions that are equal have equal fingerprints, however they are written. Two
//! that differ collide with a chance of about their degree in 2⁶⁴ (the Schwartz–Zippel lemma).

use std::iter::Sum;
use std::ops::{Add, Div, Mul, Neg, Sub};

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::ToPrimitive;

/// The largest prime below 2⁶⁴. It is 5 modulo 8, so that −1 has a square root.
const PRIME: u64 = u64::MAX - 58;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Fingerprint(u64);

impl Fingerprint {
    pub const ZERO: Self = Self(0);

    pub fn of(number: &BigRational) -> Self {
        let residue = |integer: &BigInt| {
            let remainder = (integer % PRIME).to_i128().unwrap_or_default();
            Self(remainder.rem_euclid(PRIME.into()) as u64)
        };
        if number.is_integer() {
            residue(number.numer())
        } else {
            residue(number.numer()) / residue(number.denom())
        }
    }

    pub fn imaginary_unit() -> Self {
        Self(2).pow((PRIME - 1) / 4)
    }

    /// A value with no algebraic relation to any other: that of a symbol, or of a function call.
    pub fn arbitrary(label: u64, arguments: &[Self]) -> Self {
        let scramble = |bits: u64| {
            let round =
                |bits: u64, _| (bits ^ (bits >> 29)).wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(1);
            (0..4).fold(bits, round)
        };
        Self(arguments.iter().fold(scramble(label), |bits, argument| scramble(bits ^ argument.0)) % PRIME)
    }

    fn pow(self, exponent: u64) -> Self {
        (0..64).rev().fold(Self(1), |power, bit| {
            if exponent >> bit & 1 == 1 { power * power * self } else { power * power }
        })
    }
}

impl Add for Fingerprint {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(((u128::from(self.0) + u128::from(other.0)) % u128::from(PRIME)) as u64)
    }
}

impl Neg for Fingerprint {
    type Output = Self;
    fn neg(self) -> Self {
        Self((PRIME - self.0) % PRIME)
    }
}

impl Sub for Fingerprint {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Fingerprint {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        Self((u128::from(self.0) * u128::from(other.0) % u128::from(PRIME)) as u64)
    }
}

impl Div for Fingerprint {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        // A quotient by zero must not pass for zero.
        if other == Self::ZERO { Self::arbitrary(u64::MAX, &[self]) } else { self * other.pow(PRIME - 2) }
    }
}

impl Sum for Fingerprint {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Add::add)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn field_has_fractions_and_a_root_of_minus_one() {
        let ratio = |above: i32, below: i32| Fingerprint::of(&BigRational::new(above.into(), below.into()));
        assert_eq!(ratio(1, 3) - ratio(1, 2), ratio(-1, 6));
        assert_eq!(Fingerprint::imaginary_unit() * Fingerprint::imaginary_unit(), ratio(-1, 1));
    }
}
