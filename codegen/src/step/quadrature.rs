//! Iserles' (4): y₁ = e^Z·Σₖ<ₙ Gₖ/k! + Σⱼ wⱼ·e^((1−cⱼ)Z)·Gₙ(cⱼ, u(cⱼ)).

use super::{Argument, Kind::Vector, Operation, Program, Term, number};
use crate::method::precise::Precise;
use crate::method::quadrature::Quadrature;
use crate::method::rational::factorial;
use crate::symbolic::{Graph, Id};

/// From the list `g` at the start, by calls of `approximation` for u, `forcing` for Gₙ, and `flow` for e^(cZ).
pub fn convolution(graph: &mut Graph, method: &Quadrature) -> Program {
    let (mut program, n) = (Program::default(), method.family.n);
    if n == 0 {
        let end = program.call("y1", Vector, "approximation", [Argument::Weight(Id::ONE)]);
        return program.returning([vec![end]]);
    }
    let g: Vec<_> =
        (0..=n).map(|k| program.push(format!("g{k}"), Vector, Operation::Item("g".into(), k))).collect();
    let mut from_start: Vec<_> =
        (0..n).map(|k| Term::new(graph.number(factorial(k).recip()), [g[k]])).collect();
    let mut from_nodes = Vec::new();
    for ((c, w), j) in method.rule.0.iter().zip(1..) {
        let [node, rest, weight] = [c, &(Precise::from(1) - c), w].map(|value| number(graph, value));
        if node == Id::ZERO {
            from_start.push(Term::new(weight, [g[n]]));
            continue;
        }
        let u = program.call(format!("u{j}"), Vector, "approximation", [Argument::Weight(node)]);
        let mut term = program.call(
            format!("g{n}_at{j}"),
            Vector,
            "forcing",
            [Argument::Weight(node), Argument::Value(u)],
        );
        if rest != Id::ZERO {
            term = program.call(
                format!("carried{j}"),
                Vector,
                "flow",
                [Argument::Weight(rest), Argument::Value(term)],
            );
        }
        from_nodes.push(Term::new(weight, [term]));
    }
    let start = program.sum("start", Vector, from_start);
    let carried =
        program.call("carried0", Vector, "flow", [Argument::Weight(Id::ONE), Argument::Value(start)]);
    let end = program.sum("y1", Vector, from_nodes.into_iter().chain([Term::of([carried])]));
    program.returning([vec![end]])
}
