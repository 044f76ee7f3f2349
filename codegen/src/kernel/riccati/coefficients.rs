//! A(t) as constants, and constant multiples of a few functions μ(t).
//!
//! Only those functions are differentiated or sampled, and each is convolved once however many
//! entries it is in.

use std::collections::HashMap;

use proc_macro2::TokenStream;
use quote::quote;

use super::matrices;
use crate::emit::{Emitter, count};
use crate::symbolic::{Fingerprint, Graph, Id, Matrix, Node};

pub struct Coefficients {
    pub a: Matrix,
    /// The entries that are not zero, row by row.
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
    pub fn new(graph: &mut Graph, a: Matrix) -> Self {
        let (mut entries, mut mu, mut indices, mut known) =
            (Vec::new(), Vec::new(), HashMap::new(), HashMap::new());
        for (row, col) in (0..a.entries.len()).map(|index| (index / a.cols, index % a.cols)) {
            if graph.fingerprint(a[(row, col)]) != Fingerprint::ZERO {
                let (factor, function) = split(graph, a[(row, col)], &mut known);
                let index = (function != Id::ONE).then(|| {
                    *indices.entry(graph.fingerprint(function)).or_insert_with(|| {
                        mu.push(function);
                        mu.len() - 1
                    })
                });
                entries.push(Entry { row, col, factor, mu: index });
            }
        }
        Self { a, entries, mu }
    }

    pub fn size(&self) -> usize {
        self.a.rows
    }

    /// The matrix with `weight` times the constant entries, and `mu` for the functions.
    pub fn assemble(&self, graph: &mut Graph, weight: Id, mu: &[Id]) -> Matrix {
        let mut matrix = Matrix::zeros(self.size(), self.size());
        for entry in &self.entries {
            matrix[(entry.row, entry.col)] =
                graph.mul(entry.factor, entry.mu.map_or(weight, |index| mu[index]));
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
        let (block, whole) = matrices(emitter, &[&whole]);
        let assembly = block.statements;
        if constant {
            return (None, quote!(#assembly Ok(#(#whole)*)));
        }
        let (block, row) = matrices(emitter, &[&Matrix::column(self.mu.clone()).transposed()]);
        let (statements, real, scalar) = (block.statements, emitter.real(), emitter.scalar());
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
        let (size, nonzeros) = (self.size(), self.entries.len());
        let time = match self.mu.len() {
            0 => "is constant".to_owned(),
            1 => "has 1 function of time".to_owned(),
            functions => format!("has {functions} functions of time"),
        };
        format!("A is {size}×{size}, with {nonzeros} of its entries not zero, and {time}")
    }
}

/// An expression as a factor that does not depend on time, and the rest.
fn split(graph: &mut Graph, id: Id, known: &mut HashMap<Id, (Id, Id)>) -> (Id, Id) {
    if !graph.dependence(id).time {
        return (id, Id::ONE);
    } else if let Some(&parts) = known.get(&id) {
        return parts;
    }
    let node = graph.node(id);
    let operands: Vec<_> = match node {
        Node::Call(..) | Node::Pow(..) => Vec::new(),
        _ => node.operands().map(|operand| split(graph, operand, known)).collect(),
    };
    let parts = match (node, operands.as_slice()) {
        (Node::Neg(_), &[(c, mu)]) => (graph.neg(c), mu),
        (Node::Mul(..), &[(c, mu), (d, nu)]) => (graph.mul(c, d), graph.mul(mu, nu)),
        (Node::Div(..), &[(c, mu), (d, nu)]) => (graph.div(c, d), graph.div(mu, nu)),
        (Node::Add(..), &[(c, mu), (d, nu)]) if mu == nu => (graph.add(c, d), mu),
        (Node::Sub(..), &[(c, mu), (d, nu)]) if mu == nu => (graph.sub(c, d), mu),
        _ => (Id::ONE, id),
    };
    known.insert(id, parts);
    parts
}
