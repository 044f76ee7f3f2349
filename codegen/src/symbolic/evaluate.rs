//! Numerical values of real expressions.

use std::collections::HashMap;

use num_traits::ToPrimitive;

use super::{Function, Graph, Id, Node, Symbol};

impl Graph {
    /// The values of `roots`, given that of each `symbol`.
    pub fn evaluate(&self, roots: &[Id], symbol: impl Fn(Symbol) -> f64) -> Vec<f64> {
        let mut values = HashMap::<Id, f64>::new();
        for id in self.reachable(roots) {
            let at = |operand: Id| values[&operand];
            let value = match self.node(id) {
                Node::Number(_) => self.as_number(id).and_then(|number| number.to_f64()).unwrap_or(f64::NAN),
                Node::ImaginaryUnit => f64::NAN,
                Node::Symbol(name) => symbol(name),
                Node::Neg(a) => -at(a),
                Node::Add(a, b) => at(a) + at(b),
                Node::Sub(a, b) => at(a) - at(b),
                Node::Mul(a, b) => at(a) * at(b),
                Node::Div(a, b) => at(a) / at(b),
                Node::Pow(a, b) => at(a).powf(at(b)),
                Node::Hypot(a, b) => at(a).hypot(at(b)),
                Node::Call(function, a) => apply(function)(at(a)),
                Node::Size(a) => at(a).abs(),
                Node::Larger(a, b) => at([a, b][usize::from(at(b) > at(a))]),
            };
            values.insert(id, value);
        }
        roots.iter().map(|root| values[root]).collect()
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
