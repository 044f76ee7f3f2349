//! Taylor coefficients in time, by recurrences: the first k cost O(k²), where repeated
//! differentiation would cost exponentially many operations.

use std::collections::HashMap;

use super::{Function, Graph, Id, Node};

/// Expands f(t + h·s) in powers of s.
pub struct Taylor {
    h: Id,
    known: HashMap<(Id, usize), Id>,
}

impl Taylor {
    pub fn new(h: Id) -> Self {
        Self { h, known: HashMap::new() }
    }

    /// hᵏ f⁽ᵏ⁾(t)/k!, for an `f` with no leaf that depends on time.
    pub fn coefficient(&mut self, graph: &mut Graph, f: Id, k: usize) -> Id {
        if k == 0 {
            return f;
        } else if !graph.dependence(f).time {
            return Id::ZERO;
        } else if let Some(&known) = self.known.get(&(f, k)) {
            return known;
        }
        let node = graph.node(f);
        let own: Vec<Id> = node.operands().map(|operand| self.coefficient(graph, operand, k)).collect();
        let coefficient = match node {
            Node::Symbol(_) if k == 1 => self.h,
            Node::Symbol(_) | Node::Number(_) | Node::ImaginaryUnit => Id::ZERO,
            Node::Neg(_) => graph.neg(own[0]),
            Node::Add(..) => graph.add(own[0], own[1]),
            Node::Sub(..) => graph.sub(own[0], own[1]),
            Node::Mul(a, b) => self.convolve(graph, a, b, 0, k),
            Node::Div(_, b) => {
                let rest = self.convolve(graph, b, f, 1, k);
                let numerator = graph.sub(own[0], rest);
                graph.div(numerator, b)
            }
            Node::Pow(a, b) => {
                let (ratio, logarithm) = (graph.div(f, a), graph.call(Function::Ln, a));
                let (by_base, by_exponent) = (graph.mul(b, ratio), graph.mul(f, logarithm));
                let parts = [self.chain(graph, by_base, a, k), self.chain(graph, by_exponent, b, k)];
                graph.sum(parts)
            }
            Node::Hypot(a, b) => {
                let (cosine, sine) = (graph.div(a, f), graph.div(b, f));
                let parts = [self.chain(graph, cosine, a, k), self.chain(graph, sine, b, k)];
                graph.sum(parts)
            }
            Node::Size(_) | Node::Larger(..) => unreachable!("only guards compare, and no guard is expanded"),
            Node::Call(function, a) => match function.slope(graph, a) {
                Some(slope) => self.chain(graph, slope, a, k),
                None => graph.conj(own[0]),
            },
        };
        self.known.insert((f, k), coefficient);
        coefficient
    }

    /// Σ aⱼ bₖ₋ⱼ over j from `first` to k.
    fn convolve(&mut self, graph: &mut Graph, a: Id, b: Id, first: usize, k: usize) -> Id {
        let pairs: Vec<_> =
            (first..=k).map(|j| (self.coefficient(graph, a, j), self.coefficient(graph, b, k - j))).collect();
        graph.dot(pairs)
    }

    /// Coefficient k of the w with w′ = slope·u′, which is Σ (j/k) uⱼ slopeₖ₋ⱼ.
    fn chain(&mut self, graph: &mut Graph, slope: Id, u: Id, k: usize) -> Id {
        let mut sum = Id::ZERO;
        for j in 1..=k {
            let inner = self.coefficient(graph, u, j);
            if inner != Id::ZERO {
                let (outer, weight) =
                    (self.coefficient(graph, slope, k - j), graph.ratio(j as i64, k as i64));
                let product = graph.mul(inner, outer);
                let term = graph.mul(weight, product);
                sum = graph.add(sum, term);
            }
        }
        sum
    }
}

#[cfg(test)]
mod tests {
    use exmex::prelude::*;
    use quote::quote;

    use super::super::Direction;
    use super::*;
    use crate::model::Model;

    /// Pairs of the same formula, in Rust and as exmex reads it.
    const FORMULAS: [(&str, &str); 9] = [
        ("(2.0 * t).sin() * t.cos() + t.tan()", "sin(2*t)*cos(t)+tan(t)"),
        ("(-t * t).exp() / (1.0 + t)", "exp(0-t*t)/(1+t)"),
        ("t.sqrt() + (1.0 + t * t).ln()", "sqrt(t)+ln(1+t*t)"),
        ("t.asin() - 2.0 * t.acos() + t.atan()", "asin(t)-2*acos(t)+atan(t)"),
        ("t.sinh() * t.cosh() - t.tanh()", "sinh(t)*cosh(t)-tanh(t)"),
        (
            "t.asinh() + (2.0 + t).acosh() + t.atanh()",
            "ln(t+sqrt(t*t+1))+ln(2+t+sqrt((2+t)^2-1))+ln((1+t)/(1-t))/2",
        ),
        ("t.powf(2.5) + (1.0 + t).powf(t) + t.powi(-3)", "t^2.5+(1+t)^t+1/(t^3)"),
        ("t.hypot(1.0 - t * t)", "sqrt(t*t+(1-t*t)^2)"),
        ("t.cbrt() + t.exp_m1() * t.ln_1p()", "t^(1/3)+(exp(t)-1)*ln(1+t)"),
    ];

    #[test]
    fn derivatives_and_taylor_coefficients_agree_with_exmex() {
        // Unoptimised, exmex needs more stack than a test has.
        std::thread::Builder::new().stack_size(64 << 20).spawn(compare_with_exmex).unwrap().join().unwrap();
    }

    fn compare_with_exmex() {
        for (rust, formula) in FORMULAS {
            let body: syn::Expr = syn::parse_str(rust).unwrap();
            let Model { mut graph, value, .. } = Model::of(quote!(fn f(t: f64, x: f64) -> f64 { #body }));
            let (f, mut taylor) = (value.entries[0], Taylor::new(Id::ONE));
            let (mut ours, mut theirs, mut factorial) = (f, exmex::parse::<f64>(formula).unwrap(), 1.0);
            for k in 1..=3 {
                ours = graph.derivatives(&[ours], Direction::Time).unwrap()[0];
                theirs = theirs.partial(0).unwrap();
                factorial *= k as f64;
                let coefficient = taylor.coefficient(&mut graph, f, k);
                let expected = theirs.eval(&[0.4]).unwrap();
                let at = |id| graph.evaluate(&[id], |_| 0.4)[0];
                for found in [at(ours), factorial * at(coefficient)] {
                    assert!(
                        (found / expected - 1.0).abs() < 1e-11,
                        "{rust}, derivative {k}: {found} for {expected}"
                    );
                }
            }
        }
    }
}
