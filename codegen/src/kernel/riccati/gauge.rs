//! The diagonal of A. The equation fixes only the differences dᵢⱼ = A₂₂[i, i] − A₁₁[j, j].

use std::collections::BTreeMap;

use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use crate::symbolic::{Graph, Id, Node};

/// A sum is taken apart to this depth, which bounds the work on one that shares its terms.
const DEEPEST: usize = 10;

/// How to choose the multiple of I that A is free in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Gauge {
    /// For a method of finite order, whose error grows with the eigenvalues of A.
    TraceFree,
    /// For a method that does not care: a fast rate stays in its own entry, and costs the slow ones no digits.
    Plain,
}

/// The diagonal for an X of n rows and m columns, given the coefficient of each entry of X in its own derivative.
pub fn diagonal(
    graph: &mut Graph,
    (n, m): (usize, usize),
    gauge: Gauge,
    mut difference: impl FnMut(&mut Graph, (usize, usize)) -> Id,
) -> Vec<Id> {
    let down: Vec<Id> = (0..n).map(|i| difference(graph, (i, 0))).collect();
    let across: Vec<Id> = (0..m).map(|j| difference(graph, (0, j))).collect();
    if n == m && (0..n).all(|i| graph.fingerprint(down[i]) == graph.fingerprint(across[i])) {
        let (half, own) = (graph.ratio(1, 2), (0..n).map(|i| difference(graph, (i, i))).collect::<Vec<_>>());
        let halves: Vec<Id> = own.into_iter().map(|entry| graph.mul(half, entry)).collect();
        return halves.iter().map(|&entry| graph.neg(entry)).chain(halves.clone()).collect();
    }

    // The multiples of each term along the diagonal, first with A₁₁[0, 0] = 0.
    let mut terms = Terms { multiples: BTreeMap::new(), size: m + n };
    for (j, &entry) in across.iter().enumerate() {
        terms.add(graph, j, across[0], BigRational::one(), 0);
        terms.add(graph, j, entry, -BigRational::one(), 0);
    }
    for (i, &entry) in down.iter().enumerate() {
        terms.add(graph, m + i, entry, BigRational::one(), 0);
    }
    let mut diagonal = vec![Id::ZERO; m + n];
    for (term, multiples) in terms.multiples {
        let shift = if gauge == Gauge::TraceFree {
            multiples.iter().sum::<BigRational>() / num_bigint::BigInt::from(m + n)
        } else {
            let pairs = multiples[..m].iter().flat_map(|a| multiples[m..].iter().map(move |b| (a, b)));
            pairs
                .min_by_key(|(a, b)| (*a - *b).abs())
                .map(|(a, b)| (a + b) / num_bigint::BigInt::from(2))
                .unwrap_or_default()
        };
        for (entry, multiple) in diagonal.iter_mut().zip(multiples) {
            let factor = graph.number(multiple - &shift);
            let part = graph.mul(factor, term);
            *entry = graph.add(*entry, part);
        }
    }
    diagonal
}

struct Terms {
    multiples: BTreeMap<Id, Vec<BigRational>>,
    size: usize,
}

impl Terms {
    fn add(&mut self, graph: &Graph, entry: usize, id: Id, factor: BigRational, depth: usize) {
        match graph.node(id) {
            Node::Neg(a) => self.add(graph, entry, a, -factor, depth),
            node @ (Node::Add(a, b) | Node::Sub(a, b)) if depth < DEEPEST => {
                self.add(graph, entry, a, factor.clone(), depth + 1);
                self.add(
                    graph,
                    entry,
                    b,
                    if matches!(node, Node::Add(..)) { factor } else { -factor },
                    depth + 1,
                );
            }
            Node::Mul(a, b) if matches!(graph.node(a), Node::Number(_)) => {
                self.add(graph, entry, b, factor * graph.as_number(a).unwrap_or_default(), depth);
            }
            _ => {
                let (term, factor) =
                    graph.as_number(id).map_or((id, factor.clone()), |number| (Id::ONE, factor * number));
                self.multiples.entry(term).or_insert_with(|| vec![BigRational::zero(); self.size])[entry] +=
                    factor;
            }
        }
    }
}
