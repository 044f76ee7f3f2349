//! The value of an expression modulo a prime, with its symbols at pseudo-random points.
//!
//! Rational expressions that are equal have equal fingerprints, however they are written. Two
//! that differ collide with a chance of about their degree in 2⁶⁴ (the Schwartz–Zippel lemma).

use std::hash::{DefaultHasher, Hash, Hasher};
use std::iter::Sum;
use std::ops::{Add, Div, Mul, Neg, Sub};

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::ToPrimitive;

use super::Function;

/// The largest prime below 2⁶⁴. It is 5 modulo 8, so that −1 has a square root.
const PRIME: u64 = u64::MAX - 58;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Fingerprint(u64);

/// What a value with no algebraic relation to any other stands for. Each kind is hashed apart.
#[derive(Hash)]
pub enum Origin {
    /// The symbol with this number.
    Symbol(usize),
    Call(Function, Fingerprint),
    Power(Fingerprint, Fingerprint),
    Hypot(Fingerprint),
    Larger(Fingerprint, Fingerprint),
    QuotientByZero(Fingerprint),
}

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

    pub fn arbitrary(origin: &Origin) -> Self {
        let mut hasher = DefaultHasher::new();
        origin.hash(&mut hasher);
        Self(hasher.finish() % PRIME)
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
        if other == Self::ZERO {
            Self::arbitrary(&Origin::QuotientByZero(self))
        } else {
            self * other.pow(PRIME - 2)
        }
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

    #[test]
    fn symbols_functions_and_arguments_never_collide() {
        let symbols: Vec<_> = (0..64).map(|index| Fingerprint::arbitrary(&Origin::Symbol(index))).collect();
        let small = (0..64).map(Fingerprint);
        let arguments: Vec<_> = symbols.iter().copied().chain(small).collect();
        let mut all = arguments.clone();
        for &x in &arguments {
            all.extend(
                Function::ALL.iter().map(|&function| Fingerprint::arbitrary(&Origin::Call(function, x))),
            );
            all.extend(arguments.iter().map(|&y| Fingerprint::arbitrary(&Origin::Power(x, y))));
            all.extend([Origin::Hypot(x), Origin::QuotientByZero(x)].iter().map(Fingerprint::arbitrary));
        }
        assert_eq!(all.iter().collect::<std::collections::HashSet<_>>().len(), all.len());
    }
}
