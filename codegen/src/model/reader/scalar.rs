//! Methods of floats and complex numbers.

use syn::{Expr, Result};

use super::{Reader, Value};
use crate::symbolic::{Dependence, Function, Id};

/// Other methods that give a scalar for a scalar.
const SCALAR_VALUED: &str = "abs arg atan2 ceil clamp copysign exp2 floor fract hypot log log10 log2 max min mul_add \
    norm norm_sqr powc powf powi rem_euclid round signum to_degrees to_radians trunc";

impl Reader {
    /// The method `name` of `x`, which is the expression `whole`.
    pub(super) fn scalar_method(
        &mut self,
        whole: &Expr,
        x: Id,
        name: &str,
        arguments: &[&Expr],
    ) -> Result<Value> {
        let value = self.follow(x, name, arguments)?;
        let is_scalar =
            Function::named(name).is_some() || SCALAR_VALUED.split(' ').any(|known| known == name);
        Ok(if is_scalar { self.force(value, whole, super::Shape::Scalar) } else { value })
    }

    fn follow(&mut self, x: Id, name: &str, arguments: &[&Expr]) -> Result<Value> {
        let is_complex = self.graph.is_complex(x);
        // A float has these only from a trait, which could be that of any crate.
        if matches!(name, "conjugate" | "scale" | "unscale" | "inv" | "conj" | "powu" | "powc")
            && !is_complex
            && !self.dares()
        {
            return Ok(Value::Opaque);
        }
        if let (Some(function), []) = (Function::named(name), arguments) {
            let has_cut = function.has_real_cut() || (function.has_imaginary_cut() && is_complex);
            let followed =
                (function.extends_to_complex() || !is_complex) && (!has_cut || self.dares_cut(x, x));
            return Ok(if followed { Value::Scalar(self.graph.call(function, x)) } else { Value::Opaque });
        }
        Ok(Value::Scalar(match (name, arguments) {
            ("conjugate", []) => self.graph.conj(x),
            ("recip" | "inv", []) => self.graph.div(Id::ONE, x),
            ("sin_cos", []) => {
                let pair = [Function::Sin, Function::Cos].map(|f| Value::Scalar(self.graph.call(f, x)));
                return Ok(Value::Tuple(pair.to_vec()));
            }
            ("powi" | "powu", [exponent]) => {
                let Value::Integer(exponent) = self.expr(exponent, None)? else { return Ok(Value::Opaque) };
                let exponent = self.graph.integer(exponent);
                self.graph.pow(x, exponent)
            }
            ("powf" | "powc" | "scale" | "unscale" | "hypot", [y]) => {
                let y = self.scalar(y)?;
                let is_whole = self.graph.as_number(y).is_some_and(|number| number.is_integer());
                match name {
                    "scale" => self.graph.mul(x, y),
                    "unscale" => self.graph.div(x, y),
                    "hypot" if is_complex || self.graph.is_complex(y) => return Ok(Value::Opaque),
                    "hypot" => self.graph.hypot(x, y),
                    _ if is_whole || self.dares_cut(x, y) => self.graph.pow(x, y),
                    _ => return Ok(Value::Opaque),
                }
            }
            ("mul_add", [factor, term]) => {
                let parts = [(x, self.scalar(factor)?), (Id::ONE, self.scalar(term)?)];
                match self.graph.dot(parts) {
                    // A constant costs nothing as a leaf, and then keeps the digits that one rounding gives it.
                    sum if self.graph.dependence(sum) == Dependence::NONE => return Ok(Value::Opaque),
                    sum => sum,
                }
            }
            _ => return Ok(Value::Opaque),
        }))
    }

    /// Whether to follow a function of `x` and `y` that has a branch cut for a complex `x`.
    ///
    /// On the cut the sign of a zero picks the side, and the graph does not keep such signs. A complex
    /// number with no imaginary part is even a real node, whose root would be NaN.
    fn dares_cut(&mut self, x: Id, y: Id) -> bool {
        let varies = self.graph.dependence(x) | self.graph.dependence(y) != Dependence::NONE;
        !self.scalar.complex || (self.graph.is_complex(x) && varies && self.dares())
    }
}
