//! Literals, and arithmetic on them that gives what the function's own gives.

use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};
use syn::Lit;

use super::super::types::Precision;
use super::operator::Operator;
use super::{Reader, Value, limits};
use crate::method::rational::decimal;
use crate::symbolic::Id;

impl Reader {
    pub(super) fn literal(&mut self, literal: &Lit) -> Option<Value> {
        let (digits, suffix) = match literal {
            Lit::Bool(truth) => return Some(Value::Bool(truth.value)),
            Lit::Int(digits) if Precision::named(digits.suffix()).is_none() => {
                return digits.base10_parse().ok().map(Value::Integer);
            }
            Lit::Int(digits) => (digits.base10_digits(), digits.suffix()),
            Lit::Float(digits) => (digits.base10_digits(), digits.suffix()),
            _ => return None,
        };
        let is_ours = suffix.is_empty() || suffix == self.scalar.precision.name();
        let number = (is_ours && digits.len() <= 400).then(|| decimal(digits))??;
        Some(Value::Scalar(self.graph.number(number)))
    }

    /// `a operator b`, or `None` if only rustc can tell what two numbers make.
    ///
    /// Numbers stay exact, so that identities can be proved. Where the exact result is long, out of
    /// range, or far from the rounded one because it cancels, the rounded one is taken.
    pub(super) fn operate(&mut self, operator: Operator, a: Id, b: Id) -> Option<Id> {
        let divides_by_zero = operator == Operator::Div && b == Id::ZERO;
        let numbers = self.graph.as_number(a).and_then(|x| Some((x, self.graph.as_number(b)?)));
        let Some((x, y)) = numbers.filter(|(x, y)| !(x.is_zero() || y.is_zero() || divides_by_zero)) else {
            return Some(operator.apply(&mut self.graph, a, b));
        };
        let (p, q) = (x.to_f64()?, y.to_f64()?);
        let [single, double] = [f64::from(operator.on(p as f32, q as f32)), operator.on(p, q)];
        let bits = |number: &BigRational| number.numer().bits() + number.denom().bits();
        if bits(&x) + bits(&y) <= limits::LONGEST_NUMBER {
            let exact = operator.on(x, y);
            let near = |rounded: f64, epsilon: f64| {
                exact.to_f64().is_some_and(|exact| (exact - rounded).abs() <= 8.0 * epsilon * rounded.abs())
            };
            let [as_single, as_double] = [near(single, f32::EPSILON.into()), near(double, f64::EPSILON)];
            let is_faithful = match self.scalar.precision {
                Precision::Single => as_single,
                Precision::Double => as_double,
                Precision::Aliased => as_single && as_double,
            };
            if let Some(size) = is_faithful.then(|| self.graph.merged(exact.abs())).flatten() {
                return Some(if exact.is_negative() { self.graph.neg(size) } else { size });
            }
        }
        let rounded = match self.scalar.precision {
            Precision::Single => single,
            Precision::Double => double,
            Precision::Aliased => return None,
        };
        Some(self.graph.number(BigRational::from_float(rounded)?))
    }
}
