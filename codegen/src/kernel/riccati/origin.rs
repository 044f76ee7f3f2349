//! The constant that the state is measured from, where multiplying out (X − C)² about 0 would cancel.

use std::collections::BTreeMap;

use super::Involution;
use super::monomials::Monomials;
use crate::symbolic::{Dependence, Graph, Id, Matrix, Node, Symbol};

/// The factors of those products in `f` whose two factors each hold the state and a constant.
pub fn offset_factors(graph: &mut Graph, f: &Matrix) -> Vec<Id> {
    let nodes = graph.reachable_until(&f.entries, |id| !graph.dependence(id).state);
    let factors = nodes.into_iter().filter_map(|id| match graph.node(id) {
        Node::Mul(a, b) if graph.dependence(a).state && graph.dependence(b).state => Some([a, b]),
        _ => None,
    });
    let factors: Vec<Id> = factors.flatten().collect();
    let constants = at_zero(graph, &factors);
    let pairs =
        factors.chunks(2).zip(constants.chunks(2)).filter(|(_, constants)| !constants.contains(&Id::ZERO));
    pairs.flat_map(|(pair, _)| pair.iter().copied()).collect()
}

/// `roots` at X = 0.
pub fn at_zero(graph: &mut Graph, roots: &[Id]) -> Vec<Id> {
    graph.rewrite(roots, |graph, id| match graph.node(id) {
        Node::Symbol(Symbol::State(_)) => Some(Id::ZERO),
        _ => (!graph.dependence(id).state).then_some(id),
    })
}

/// An origin that is chosen in `new`: either zero, or the candidate.
pub struct Origin {
    /// Its entries, which are symbols where there is a candidate.
    pub symbols: Matrix,
    /// Where the differences in the factors are zero, with what varies in time left out.
    pub candidate: Matrix,
}

impl Origin {
    /// For an X of this shape that keeps this symmetry, if the factors hold a difference such as xᵢⱼ − c.
    pub fn new(
        graph: &mut Graph,
        factors: &[Id],
        (n, m): (usize, usize),
        complex: bool,
        involution: Option<Involution>,
    ) -> Option<Self> {
        let (mut zeros, mut linear) = (BTreeMap::new(), Monomials::up_to(1));
        for id in graph.reachable_until(factors, |id| !graph.dependence(id).state) {
            if matches!(graph.node(id), Node::Add(..) | Node::Sub(..))
                && graph.degree(id) == Some(1)
                && let Some((entry, slope, constant)) = linear.affine(graph, id)
            {
                let root = graph.div(constant, slope);
                let root = timeless(graph, &[root], Id::ZERO)[0];
                zeros.extend(
                    (root != Id::ZERO && !zeros.contains_key(&entry)).then(|| (entry, graph.neg(root))),
                );
            }
        }
        let (mut symbols, mut candidate) = (Matrix::zeros(n, m), Matrix::zeros(n, m));
        for (entry, mut zero) in zeros.into_iter().rev() {
            let (i, j) = (entry % n, entry / n);
            let is_real = involution == Some(Involution::Adjoint) && i == j;
            let mut symbol = graph.symbol(Symbol::Origin(entry), Dependence::NONE, complex);
            if is_real {
                let half = graph.ratio(1, 2);
                [symbol, zero] = [symbol, zero].map(|id| {
                    let image = graph.conj(id);
                    graph.dot([(half, id), (half, image)])
                });
            }
            (symbols[(i, j)], candidate[(i, j)]) = (symbol, zero);
            if involution.is_some() && i != j {
                let image = |id| if involution == Some(Involution::Adjoint) { graph.conj(id) } else { id };
                [symbols[(j, i)], candidate[(j, i)]] = [symbol, zero].map(image);
            }
        }
        symbols.entries.iter().any(|&id| id != Id::ZERO).then_some(Self { symbols, candidate })
    }

    /// f(O + X).
    pub fn shifted(&self, graph: &mut Graph, f: &Matrix) -> Matrix {
        let entries = graph.rewrite(&f.entries, |graph, id| match graph.node(id) {
            Node::Symbol(Symbol::State(entry)) => Some(graph.add(self.symbols.entries[entry], id)),
            _ => (!graph.dependence(id).state).then_some(id),
        });
        Matrix { entries, ..*f }
    }

    /// The shifted equation's `a` for the candidate, at no particular time.
    pub fn trial(&self, graph: &mut Graph, a: &Matrix) -> Matrix {
        let entries = timeless(graph, &a.entries, Id::ONE);
        let entries = graph.rewrite(&entries, |graph, id| match graph.node(id) {
            Node::Symbol(Symbol::Origin(entry)) => Some(self.candidate.entries[entry]),
            _ => None,
        });
        Matrix { entries, ..*a }
    }
}

/// `roots` at time 0, with `leaf` for each leaf that varies.
fn timeless(graph: &mut Graph, roots: &[Id], leaf: Id) -> Vec<Id> {
    graph.rewrite(roots, |graph, id| match graph.node(id) {
        _ if !graph.dependence(id).time => Some(id),
        Node::Symbol(Symbol::Time) => Some(Id::ZERO),
        Node::Symbol(_) => Some(leaf),
        _ => None,
    })
}
