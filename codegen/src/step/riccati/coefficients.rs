//! A(t) as constants, and constant multiples of a few functions μ(t).
//!
//! Only those functions are differentiated or sampled, and each is convolved once however many
//! entries it is in.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use crate::step::Cost;
use crate::symbolic::{Fingerprint, Graph, Id, Matrix, Node, places};

/// A sum of more terms than this stays one function.
const MOST_TERMS: usize = 8;
/// Past this many row updates in a product with A, dense loops are nearly as fast and far quicker to compile.
const MOST_UPDATES: usize = 420;

pub struct Coefficients {
    size: usize,
    /// The terms of the entries, row by row.
    pub entries: Vec<Entry>,
    pub mu: Vec<Id>,
}

pub struct Entry {
    pub row: usize,
    pub col: usize,
    /// It does not depend on time.
    pub factor: Id,
    /// The function of time that it multiplies, if there is one.
    pub mu: Option<usize>,
}

impl Coefficients {
    /// The cheaper of two readings. In μ·(A₀ + A₁) a sum is best left whole, and in A₀ + μ·A₁ best taken apart.
    pub fn new(graph: &mut Graph, a: &Matrix) -> Self {
        let [whole, apart] =
            [1, MOST_TERMS].map(|most| Self::read(graph, a, Splitter { most, known: HashMap::new() }));
        if apart.cost() < whole.cost() { apart } else { whole }
    }

    fn read(graph: &mut Graph, a: &Matrix, mut splitter: Splitter) -> Self {
        let (mut entries, mut mu, mut indices) = (Vec::new(), Vec::new(), HashMap::new());
        for (row, col) in places(a.rows, a.cols) {
            if graph.fingerprint(a[(row, col)]) == Fingerprint::ZERO {
                continue;
            }
            for (function, factor) in splitter.split(graph, a[(row, col)]) {
                let index = (function != Id::ONE).then(|| {
                    *indices.entry(graph.fingerprint(function)).or_insert_with(|| {
                        mu.push(function);
                        mu.len() - 1
                    })
                });
                entries.push(Entry { row, col, factor, mu: index });
            }
        }
        Self { size: a.rows, entries, mu }
    }

    /// The pairs of a row of U and a function that are convolved.
    pub fn convolutions(&self) -> BTreeSet<(usize, usize)> {
        self.entries.iter().filter_map(|entry| Some((entry.col, entry.mu?))).collect()
    }

    /// Row updates for each degree. A convolution has about six terms.
    fn cost(&self) -> usize {
        6 * self.convolutions().len() + self.entries.len()
    }

    /// Whether no entry has two terms, which could cancel.
    pub fn has_single_terms(&self) -> bool {
        self.entries.windows(2).all(|pair| (pair[0].row, pair[0].col) != (pair[1].row, pair[1].col))
    }

    pub fn size(&self) -> usize {
        self.size
    }

    /// The matrix with `weight` times the constant entries, and `mu` for the functions.
    pub fn assemble(&self, graph: &mut Graph, weight: Id, mu: &[Id]) -> Matrix {
        let mut matrix = Matrix::zeros(self.size(), self.size());
        for entry in &self.entries {
            let term = graph.mul(entry.factor, entry.mu.map_or(weight, |index| mu[index]));
            matrix[(entry.row, entry.col)] = graph.add(matrix[(entry.row, entry.col)], term);
        }
        matrix
    }

    /// Whether products with A should go by its entries. A matrix of sampled functions may hide its zeros.
    pub fn is_sparse(&self, is_sampled: bool) -> bool {
        let is_hidden = is_sampled && self.size >= 8 && 4 * self.mu.len() >= self.size.pow(2);
        self.convolutions().len() + self.entries.len() <= MOST_UPDATES && !is_hidden
    }

    /// The cost of the propagator's terms up to this `degree`, from so many jets.
    pub fn recurrence_cost(&self, degree: usize, jets: usize, is_sparse: bool) -> Cost {
        let (size, sums) = (self.size, self.convolutions().len());
        let sparse = |k: usize| size * (2 * (sums * k.min(jets) + self.entries.len()) + size);
        let dense = |k: usize| 2 * size.pow(3) * (k - 1).min(jets.max(1));
        Cost::operations((1..=degree).map(|k| if is_sparse { sparse(k) } else { dense(k) }).sum())
    }

    /// The cost of so many terms of the series, from those of the propagator.
    pub fn division_cost(&self, terms: usize) -> Cost {
        Cost::operations(terms * (terms - 1) * self.size.pow(3))
    }

    pub fn describe(&self) -> String {
        let places: BTreeSet<_> = self.entries.iter().map(|entry| (entry.row, entry.col)).collect();
        let (size, nonzeros) = (self.size(), places.len());
        let time = match self.mu.len() {
            0 => "is constant".to_owned(),
            1 => "has 1 function of time".to_owned(),
            functions => format!("has {functions} functions of time"),
        };
        format!("A is {size}×{size}, with {nonzeros} of its entries not zero, and {time}")
    }
}

/// For each function of time, or 1, its constant factor.
type Terms = BTreeMap<Id, Id>;

/// Writes expressions as sums of at most `most` terms.
struct Splitter {
    most: usize,
    known: HashMap<Id, Terms>,
}

impl Splitter {
    fn split(&mut self, graph: &mut Graph, id: Id) -> Terms {
        if !graph.dependence(id).time {
            return Terms::from([(Id::ONE, id)]);
        } else if let Some(terms) = self.known.get(&id) {
            return terms.clone();
        }
        let terms = self.parts(graph, id).filter(|terms| terms.len() <= self.most);
        self.known.entry(id).or_insert(terms.unwrap_or_else(|| Terms::from([(id, Id::ONE)]))).clone()
    }

    fn parts(&mut self, graph: &mut Graph, id: Id) -> Option<Terms> {
        match graph.node(id) {
            Node::Neg(a) => {
                Some(self.split(graph, a).into_iter().map(|(mu, c)| (mu, graph.neg(c))).collect())
            }
            node @ (Node::Add(a, b) | Node::Sub(a, b)) => {
                let (mut sum, combine) = (
                    self.split(graph, a),
                    if matches!(node, Node::Add(..)) { Graph::add } else { Graph::sub },
                );
                for (mu, c) in self.split(graph, b) {
                    let slot = sum.entry(mu).or_insert(Id::ZERO);
                    *slot = combine(graph, *slot, c);
                }
                Some(sum)
            }
            node @ (Node::Mul(a, b) | Node::Div(a, b)) => {
                let (left, right) = (self.split(graph, a), self.split(graph, b));
                let (divides, varies) = (matches!(node, Node::Div(..)), |id| graph.dependence(id).time);
                // Multiplying out two sums that vary could cancel digits, as in (t − 1000)².
                if (left.len() > 1 && varies(b)) || (right.len() > 1 && (divides || varies(a))) {
                    return None;
                }
                let (combine, pairs) = (
                    if divides { Graph::div } else { Graph::mul },
                    left.iter().flat_map(|x| right.iter().map(move |y| (x, y))),
                );
                Some(
                    pairs
                        .map(|((&mu, &c), (&nu, &d))| (combine(graph, mu, nu), combine(graph, c, d)))
                        .collect(),
                )
            }
            _ => None,
        }
    }
}
