//! Numerical values of real expressions, for tests.

use num_traits::ToPrimitive;

use super::{Function, Graph, Id, Node};

impl Graph {
    /// The value of an expression whose only symbol has the value `t`.
    pub fn evaluate(&self, root: Id, t: f64) -> f64 {
        let mut values = vec![f64::NAN; self.len()];
        for id in self.reachable(&[root]) {
            let at = |operand: Id| values[operand.index()];
            values[id.index()] = match self.node(id) {
                Node::Number(_) => self.as_number(id).and_then(|number| number.to_f64()).unwrap(),
                Node::ImaginaryUnit => f64::NAN,
                Node::Symbol(_) => t,
                Node::Neg(a) => -at(a),
                Node::Add(a, b) => at(a) + at(b),
                Node::Sub(a, b) => at(a) - at(b),
                Node::Mul(a, b) => at(a) * at(b),
                Node::Div(a, b) => at(a) / at(b),
                Node::Pow(a, b) => at(a).powf(at(b)),
                Node::Hypot(a, b) => at(a).hypot(at(b)),
                Node::Call(function, a) => apply(function)(at(a)),
            };
        }
        values[root.index()]
    }
}

fn apply(function: Function) -> fn(f64) -> f64 {
    match function {
        Function::Sqrt => f64::sqrt,
        Function::Cbrt => f64::cbrt,
        Function::Exp => f64::exp,
        Function::ExpM1 => f64::exp_m1,
        Function::Ln => f64::ln,
        Function::Ln1p => f64::ln_1p,
        Function::Sin => f64::sin,
        Function::Cos => f64::cos,
        Function::Tan => f64::tan,
        Function::Asin => f64::asin,
        Function::Acos => f64::acos,
        Function::Atan => f64::atan,
        Function::Sinh => f64::sinh,
        Function::Cosh => f64::cosh,
        Function::Tanh => f64::tanh,
        Function::Asinh => f64::asinh,
        Function::Acosh => f64::acosh,
        Function::Atanh => f64::atanh,
        Function::Conj => std::convert::identity,
    }
}
