//! Expressions multiplied out, as constant multiples of products of what changes from step to step.
//!
//! A formula in a sparse A with few functions of time takes the fewest operations that way.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use crate::symbolic::{Dependence, Graph, Id, Node};

/// Factors in increasing order.
type Monomial = Vec<Id>;
/// For the index of each monomial, its coefficient.
type Polynomial = Rc<BTreeMap<usize, Id>>;
type Arithmetic = fn(&mut Graph, Id, Id) -> Id;

pub struct Polynomials {
    monomials: Vec<Monomial>,
    indices: HashMap<Monomial, usize>,
    known: Vec<Option<Polynomial>>,
    /// Sums and products of coefficients, of which few differ. Rational arithmetic is slow.
    results: [HashMap<(Id, Id), Id>; 2],
    /// The terms that may still be made, and the size that the graph may reach.
    terms_left: usize,
    limit: usize,
}

impl Polynomials {
    /// It gives up after so many terms, or once their coefficients have added so many nodes to the graph.
    pub fn new(graph: &Graph, terms: usize, nodes: usize) -> Self {
        Self {
            monomials: vec![Monomial::new()],
            indices: HashMap::from([(Monomial::new(), 0)]),
            known: vec![None; graph.len()],
            results: Default::default(),
            terms_left: terms,
            limit: graph.len() + nodes,
        }
    }

    /// The coefficient and the product of each term of `id`.
    pub fn terms(&mut self, graph: &mut Graph, id: Id) -> Option<Vec<(Id, Id)>> {
        let polynomial = self.expand(graph, id)?;
        let term =
            |(&index, &coefficient): (&usize, &Id)| (coefficient, product(graph, &self.monomials[index]));
        Some(polynomial.iter().filter(|(_, coefficient)| **coefficient != Id::ZERO).map(term).collect())
    }

    /// A name for each product, from those of its factors.
    pub fn names(&self, graph: &mut Graph, name: impl Fn(Id) -> String) -> Vec<(Id, String)> {
        let power = |run: &[Id]| match run.len() {
            1 => name(run[0]),
            power => format!("{}p{power}", name(run[0])),
        };
        let named = |factors: &Monomial| {
            (product(graph, factors), factors.chunk_by(Id::eq).map(power).collect::<Vec<_>>().join("_"))
        };
        self.monomials.iter().filter(|factors| factors.len() > 1).map(named).collect()
    }

    fn expand(&mut self, graph: &mut Graph, id: Id) -> Option<Polynomial> {
        if let Some(known) = &self.known[id.index()] {
            return Some(known.clone());
        }
        let mut terms = BTreeMap::new();
        match graph.node(id) {
            _ if graph.dependence(id) == Dependence::NONE => _ = terms.insert(0, id),
            Node::Neg(a) => {
                terms.extend(self.expand(graph, a)?.iter().map(|(&index, &c)| (index, graph.neg(c))))
            }
            node @ (Node::Add(a, b) | Node::Sub(a, b)) => {
                terms.clone_from(&*self.expand(graph, a)?);
                for (&index, &c) in self.expand(graph, b)?.iter() {
                    let c = if matches!(node, Node::Sub(..)) { graph.neg(c) } else { c };
                    self.add(graph, &mut terms, index, c);
                }
            }
            Node::Mul(a, b) => {
                let (left, right) = (self.expand(graph, a)?, self.expand(graph, b)?);
                self.terms_left = self.terms_left.checked_sub(left.len() * right.len())?;
                for ((&i, &c), (&j, &d)) in left.iter().flat_map(|x| right.iter().map(move |y| (x, y))) {
                    let index = if i == 0 || j == 0 {
                        i + j
                    } else {
                        self.index([&self.monomials[i][..], &self.monomials[j]].concat())
                    };
                    let coefficient = self.remembered(graph, 1, (c, d));
                    self.add(graph, &mut terms, index, coefficient);
                }
            }
            _ => _ = terms.insert(self.index(vec![id]), Id::ONE),
        }
        (graph.len() <= self.limit).then(|| self.known[id.index()].insert(Rc::new(terms)).clone())
    }

    fn add(&mut self, graph: &mut Graph, terms: &mut BTreeMap<usize, Id>, index: usize, coefficient: Id) {
        let slot = terms.entry(index).or_insert(Id::ZERO);
        *slot = if *slot == Id::ZERO { coefficient } else { self.remembered(graph, 0, (*slot, coefficient)) };
    }

    fn remembered(&mut self, graph: &mut Graph, operation: usize, (a, b): (Id, Id)) -> Id {
        let compute = [Graph::add as Arithmetic, Graph::mul][operation];
        *self.results[operation].entry((a, b)).or_insert_with(|| compute(graph, a, b))
    }

    fn index(&mut self, mut factors: Monomial) -> usize {
        factors.sort_unstable();
        *self.indices.entry(factors).or_insert_with_key(|factors| {
            self.monomials.push(factors.clone());
            self.monomials.len() - 1
        })
    }
}

fn product(graph: &mut Graph, factors: &[Id]) -> Id {
    factors.iter().fold(Id::ONE, |product, &factor| graph.mul(product, factor))
}
