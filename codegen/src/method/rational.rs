//! Exact rational numbers.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Pow;

/// The exact value of a decimal such as `1.5e-3`, unless its exponent is beyond any float's.
pub fn decimal(digits: &str) -> Option<BigRational> {
    let (mantissa, exponent) = digits.split_once(['e', 'E']).unwrap_or((digits, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let exponent = exponent.parse::<i32>().ok().filter(|exponent| exponent.unsigned_abs() < 400)?;
    let integer: BigInt = format!("{whole}{fraction}").parse().ok()?;
    Some(BigRational::from_integer(10.into()).pow(exponent - fraction.len() as i32) * integer)
}

pub fn factorial(n: usize) -> BigRational {
    (1..=n).map(|k| BigRational::from_integer(k.into())).product()
}
