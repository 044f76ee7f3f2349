//! A(t) as constants, and constant multiples of a few functions μ(t).
//!
//! Only those functions are differentiated or sampled, and each is convolved once however many
//! entries it is in.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use proc_macro2::TokenStream;
use quote::quote;

use crate::emit::{Emitter, count};
use crate::symbolic::{Fingerprint, Graph, Id, Matrix, Node, places};

/// A sum of more terms than this stays one function.
const MOST_TERMS: usize = 8;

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

    /// The values of the functions in the runtime's row `name`.
    pub fn inputs(&self, emitter: &mut Emitter, name: &str) -> Vec<Id> {
        let complex = emitter.model.signature.returned.complex;
        (0..self.mu.len())
            .map(|index| emitter.model.graph.input(&format!("{name}[(0, {index})]"), complex))
            .collect()
    }

    /// The runtime's type for the values of the functions.
    pub fn row_type(&self, emitter: &Emitter) -> TokenStream {
        let (scalar, functions) = (emitter.scalar(), count(self.mu.len()));
        quote!(rt::Mat<#scalar, rt::Const<1>, rt::Const<#functions>>)
    }

    /// The methods `__mu` and `__assemble`, if A varies, and the body of the kernel's `matrix`.
    pub fn functions(&self, emitter: &mut Emitter) -> (Option<TokenStream>, TokenStream) {
        let constant = self.mu.is_empty();
        let weight = if constant { Id::ONE } else { emitter.model.graph.input("weight", false) };
        let inputs = self.inputs(emitter, "mu");
        let whole = self.assemble(&mut emitter.model.graph, weight, &inputs);
        let (assembly, whole) = emitter.matrices(&[&whole]);
        if constant {
            return (None, quote!(#assembly Ok(#(#whole)*)));
        }
        let (statements, row) = emitter.matrices(&[&Matrix::column(self.mu.clone()).transposed()]);
        let (real, scalar) = (emitter.real(), emitter.scalar());
        let (row_type, size) = (self.row_type(emitter), count(self.size()));
        let items = quote! {
            /// The functions of time in A.
            #[inline]
            fn __mu(&self, t: #real) -> #row_type {
                #statements
                #(#row)*
            }

            /// A from those functions, with its constant entries times `weight`.
            #[inline]
            fn __assemble(&self, weight: #real, mu: &#row_type) -> rt::Square<#scalar, rt::Const<#size>> {
                #assembly
                #(#whole)*
            }
        };
        (Some(emitter.implement(None, items)), quote!(Ok(self.__assemble(1.0, &self.__mu(t)))))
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
