//! Exact values of literals, and of the formulas in a user's table.

use syn::{BinOp, Error, Expr, Lit, Result, UnOp};

use super::Options;
use super::syntax::unwrapped;
use crate::method::precise::Precise;
use crate::method::rational::decimal;

/// The values of a list of formulas in a table, of which none may be beyond ±`largest`.
pub fn constants(list: &Expr, largest: f64) -> Result<Vec<Precise>> {
    let entry = |item| match constant(item)? {
        value if value.to_f64().abs() <= largest => Ok(value),
        _ => Err(Error::new_spanned(item, format!("an entry of a table must be within ±{largest:e}"))),
    };
    Options::list(list)?.into_iter().map(entry).collect()
}

/// The value of a formula such as `1/4 - sqrt(3)/6`, in which `/` never rounds.
fn constant(expr: &Expr) -> Result<Precise> {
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
