//! Exact values of literals, and of the formulas in a user's table.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Pow;
use syn::{BinOp, Error, Expr, Lit, Result, UnOp};

use super::types::unwrapped;
use crate::method::precise::Precise;

/// The exact value of a decimal such as `1.5e-3`, unless its exponent is beyond any float's.
pub fn decimal(digits: &str) -> Option<BigRational> {
    let (mantissa, exponent) = digits.split_once(['e', 'E']).unwrap_or((digits, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let exponent = exponent.parse::<i32>().ok().filter(|exponent| exponent.unsigned_abs() < 400)?;
    let integer: BigInt = format!("{whole}{fraction}").parse().ok()?;
    Some(BigRational::from_integer(10.into()).pow(exponent - fraction.len() as i32) * integer)
}

/// The value of a formula such as `1/4 - sqrt(3)/6`, in which `/` never rounds.
pub fn constant(expr: &Expr) -> Result<Precise> {
    let refuse = |message| Error::new_spanned(expr, message);
    let unknown = || refuse("expected a number; use literals, `+`, `-`, `*`, `/`, `sqrt(…)` and `cbrt(…)`");
    match unwrapped(expr) {
        Expr::Lit(literal) => match &literal.lit {
            Lit::Int(number) => decimal(number.base10_digits()),
            Lit::Float(number) => decimal(number.base10_digits()),
            _ => None,
        }
        .map(|number| Precise::from(&number))
        .ok_or_else(unknown),
        Expr::Unary(unary) if matches!(unary.op, UnOp::Neg(_)) => Ok(-constant(&unary.expr)?),
        Expr::Binary(binary) => {
            let (left, right) = (constant(&binary.left)?, constant(&binary.right)?);
            match binary.op {
                BinOp::Add(_) => Ok(left + right),
                BinOp::Sub(_) => Ok(left - right),
                BinOp::Mul(_) => Ok(left * right),
                BinOp::Div(_) if right.is_negligible() => Err(refuse("this divides by zero")),
                BinOp::Div(_) => Ok(left / right),
                _ => Err(unknown()),
            }
        }
        Expr::Call(call) if call.args.len() == 1 => {
            let degree = match &*call.func {
                Expr::Path(name) if name.path.is_ident("sqrt") => 2,
                Expr::Path(name) if name.path.is_ident("cbrt") => 3,
                _ => return Err(unknown()),
            };
            constant(&call.args[0])?
                .root(degree)
                .ok_or_else(|| refuse("this is the root of a negative number"))
        }
        _ => Err(unknown()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_divide_exactly_and_take_roots() {
        let value = |text| constant(&syn::parse_str(text).unwrap());
        assert_eq!(value("1/4 - sqrt(9)/6 + cbrt(-8) * 1.5e-1").unwrap().to_f64(), -0.55);
        assert!(value("1/(3 - 3)").is_err() && value("sqrt(-1)").is_err() && value("2^3").is_err());
    }
}
