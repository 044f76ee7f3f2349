//! The places where an expression can change too briefly for a step's stages to notice.

use std::collections::BTreeSet;

use num_traits::Signed;

use crate::symbolic::{Dependence, Function, Graph, Id, Node};

/// What to watch at both ends of a step. All of it is real, and free of leaves that depend on the state.
pub struct Obstacles {
    /// Factors of divisors that depend on the state. Where one is zero there may be a pole.
    pub divisors: Vec<Id>,
    /// For each bump such as e^(−u²), 1/cosh u or 1/(k + u²): u, the bump, and its value at u = 0.
    /// A front such as tanh u or 1/(1 + eᵘ) counts as the bump 1/(1 + u²).
    pub peaks: Vec<[Id; 3]>,
}

impl Obstacles {
    pub fn of(graph: &mut Graph, roots: &[Id]) -> Self {
        let (mut divisors, mut bumps) = (BTreeSet::new(), BTreeSet::new());
        let (mut fronts, mut hidden) = (BTreeSet::new(), BTreeSet::new());
        for id in graph.reachable(roots) {
            let node = graph.node(id);
            if (graph.is_leaf(id) && graph.dependence(id).state)
                || node.operands().any(|part| hidden.contains(&part))
            {
                hidden.insert(id);
            }
            let watched = |id| varies(graph, id) && !graph.is_complex(id) && !hidden.contains(&id);
            let divisor = match node {
                Node::Div(_, divisor) => divisor,
                Node::Pow(base, power) if graph.as_number(power).is_some_and(|n| n.is_negative()) => base,
                Node::Call(Function::Exp, _) if watched(id) => {
                    bumps.insert(id);
                    continue;
                }
                Node::Call(Function::Tanh | Function::Atan, u) if watched(id) => {
                    fronts.insert(u);
                    continue;
                }
                _ => continue,
            };
            divisors.extend(factors(graph, divisor).into_iter().filter(|&id| watched(id)));
        }

        let mut peaks = Vec::new();
        for &divisor in &divisors {
            fronts.extend(graph.reachable(&[divisor]).into_iter().filter_map(|id| match graph.node(id) {
                Node::Call(Function::Exp, u) if !graph.is_complex(u) => Some(u),
                _ => None,
            }));
            let bump = graph.div(Id::ONE, divisor);
            // One such as 1/(x² + y²) is felt from afar.
            peaks.extend(centres(graph, bump).into_iter().filter(|peak| !graph.dependence(peak[2]).state));
        }
        peaks.extend(bumps.into_iter().flat_map(|bump| centres(graph, bump)));
        // One front shows in the error estimate, but two in time can make a pulse between them.
        fronts.retain(|&u| graph.dependence(u) == Dependence::TIME);
        for u in fronts {
            let spread = graph.dot([(Id::ONE, Id::ONE), (u, u)]);
            peaks.push([u, graph.div(Id::ONE, spread), Id::ONE]);
        }
        let can_vanish = |&id: &Id| !matches!(graph.node(id), Node::Call(Function::Exp | Function::Cosh, _));
        let divisors = divisors.into_iter().filter(|&id| graph.dependence(id).state).filter(can_vanish);
        Self { divisors: divisors.collect(), peaks }
    }
}

fn varies(graph: &Graph, id: Id) -> bool {
    graph.dependence(id) != Dependence::NONE
}

/// The varying parts of a product that make it zero where they are.
fn factors(graph: &Graph, id: Id) -> BTreeSet<Id> {
    let (mut found, mut seen, mut pending) = (BTreeSet::new(), BTreeSet::new(), vec![id]);
    while let Some(id) = pending.pop() {
        match graph.node(id) {
            _ if !varies(graph, id) || !seen.insert(id) => {}
            Node::Mul(a, b) => pending.extend([a, b]),
            Node::Neg(a) | Node::Div(a, _) | Node::Pow(a, _) => pending.push(a),
            Node::Call(Function::Sqrt | Function::Cbrt, a) => pending.push(a),
            _ => drop(found.insert(id)),
        }
    }
    found
}

/// The peaks that `bump` may have: one for each u of which it holds a power or the cosh.
fn centres(graph: &mut Graph, bump: Id) -> Vec<[Id; 3]> {
    let mut centres = BTreeSet::new();
    for id in graph.reachable_until(&[bump], |id| !varies(graph, id)) {
        match graph.node(id) {
            Node::Mul(a, b) => centres.extend(factors(graph, a).intersection(&factors(graph, b))),
            Node::Hypot(a, b) => centres.extend([a, b].into_iter().flat_map(|u| factors(graph, u))),
            Node::Pow(u, _) | Node::Call(Function::Cosh, u) => centres.extend(factors(graph, u)),
            _ => {}
        }
    }
    let peak = |u| [u, bump, graph.rewrite(&[bump], |_, id| (id == u).then_some(Id::ZERO))[0]];
    centres.into_iter().map(peak).collect()
}
