//! Reads the user's function into matrices of expressions. Nothing here knows any method.

mod constant;
mod mentions;
mod obstacles;
mod options;
mod reader;
mod replay;
mod signature;
mod syntax;
mod types;

use proc_macro2::TokenStream;
use syn::{Block, Error, ItemFn, Result};

pub use constant::constants;
pub use obstacles::Obstacles;
pub use options::{Given, Options};
pub use replay::{Leaf, Replay};
pub use signature::{Parameter, Signature};
pub use types::{Numeric, Precision, Shape};

use crate::symbolic::{Graph, Id, Matrix, Node, Symbol};

/// What a function computes.
pub struct Model {
    pub signature: Signature,
    pub body: Block,
    pub graph: Graph,
    /// What it returns. A scalar is 1×1 here, and an array is a column.
    pub value: Matrix,
    /// The parts of the body that the macro cannot see into, parameters included.
    pub leaves: Vec<Leaf>,
    /// The statements that compute the leaves.
    pub replay: Replay,
    /// Pieces of the body that depend on the state, inner ones first, for errors to point at.
    pub pieces: Vec<Piece>,
}

/// A term of a sum, the value of a `let`, or the function's last expression.
pub struct Piece {
    pub tokens: TokenStream,
    pub value: Matrix,
    pub is_term: bool,
}

impl Model {
    pub fn read(function: &ItemFn, signature: Signature) -> Result<Self> {
        reader::read(function, signature)
    }

    /// The leaves that `roots` need, by their index.
    pub fn leaves_of(&self, roots: &[Id]) -> Vec<usize> {
        let leaf = |id| match self.graph.node(id) {
            Node::Symbol(Symbol::Leaf { leaf, .. }) => Some(leaf),
            _ => None,
        };
        let mut leaves: Vec<usize> = self.graph.reachable(roots).into_iter().filter_map(leaf).collect();
        leaves.dedup();
        leaves
    }

    /// A leaf that depends on the state, if the function's value has one.
    pub fn state_leaf(&self) -> Option<&Leaf> {
        self.used_leaves().find(|leaf| leaf.dependence.state)
    }

    /// An error at the source of `id` if it is a leaf, and else at the function's name.
    pub fn error_at(&self, id: Id, message: &str) -> Error {
        match self.graph.node(id) {
            Node::Symbol(Symbol::Leaf { leaf, .. }) => Error::new_spanned(&self.leaves[leaf].source, message),
            _ => Error::new_spanned(&self.signature.function, message),
        }
    }

    fn used_leaves(&self) -> impl Iterator<Item = &Leaf> {
        self.leaves_of(&self.value.entries).into_iter().map(|leaf| &self.leaves[leaf])
    }

    #[cfg(test)]
    pub fn of(function: TokenStream) -> Self {
        let function = syn::parse2(function).unwrap();
        Self::read(&function, Signature::read(&function, true).unwrap()).unwrap()
    }
}
