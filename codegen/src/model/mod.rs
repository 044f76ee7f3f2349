//! Reads the user's function into matrices of expressions. Nothing here knows any method.

mod constant;
mod degree;
mod depth;
mod known;
mod mentions;
mod name;
mod obstacles;
mod options;
mod parameter;
mod reader;
mod replay;
mod signature;
mod silence;
mod source;
mod state;
mod surroundings;
mod syntax;
mod ties;
mod types;

use std::collections::BTreeSet;

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::Error;

pub use constant::constants;
pub use known::{PANICS, is_known_macro, takes_values};
pub use obstacles::Obstacles;
pub use options::{Given, Options};
pub use parameter::Parameter;
pub use reader::{Reading, Refusal};
pub use replay::{Leaf, Played, Replay, Step};
pub use signature::Signature;
pub use source::{Source, parse_function};
pub use surroundings::{Declarations, Surroundings};
pub use syntax::{is_one_of, rewrite_arguments, words};
pub use ties::tied;
pub use types::{Numeric, Precision, Shape};

use crate::symbolic::{Dependence, Graph, Id, Matrix, Node, Symbol};

/// What a function computes.
pub struct Model {
    pub signature: Signature,
    pub graph: Graph,
    /// What it returns. A scalar is 1×1 here, and an array is a column.
    pub value: Matrix,
    /// The parts of the body that the macro cannot see into, parameters included.
    pub leaves: Vec<Leaf>,
    /// The statements that compute the leaves.
    pub replay: Replay,
    /// Pieces of the body that depend on the state, inner ones first, for errors to point at.
    pub pieces: Vec<Piece>,
    /// The paths, such as `Matrix2 :: new`, that were taken for nalgebra's constructors.
    pub constructors: BTreeSet<String>,
    /// Whether something was followed that only a call of the function can confirm.
    pub is_doubtful: bool,
    /// Why the body was not read at all, if it was not.
    pub unread: Option<String>,
}

/// A term of a sum, the value of a `let`, or the function's last expression.
pub struct Piece {
    pub tokens: TokenStream,
    pub value: Matrix,
    pub is_term: bool,
}

impl Model {
    pub fn read(source: &Source, reading: Reading) -> Result<Self, Refusal> {
        reader::read(source, reading)
    }

    /// The function as one leaf of the state, for this reason.
    pub fn unread(source: &Source, reason: String) -> Self {
        let signature = source.signature.clone();
        let dependence = Dependence { time: source.mentions_time(), ..Dependence::STATE };
        let mut graph = Graph::new(signature.returned.precision.largest_exponent());
        let symbol = graph.symbol(Symbol::Leaf { leaf: 0, entry: 0 }, dependence, false);
        let (ty, source) = (signature.returned, signature.function.to_token_stream());
        Self {
            signature,
            graph,
            value: Matrix::column(vec![symbol]),
            leaves: vec![Leaf { name: None, ty, dependence, source, is_parameter: false, is_guess: false }],
            replay: Replay::default(),
            pieces: Vec::new(),
            constructors: BTreeSet::new(),
            is_doubtful: false,
            unread: Some(reason),
        }
    }

    /// The leaves that `roots` need, by their index.
    pub fn leaves_of(&self, roots: &[Id]) -> Vec<usize> {
        let leaf = |id| match self.graph.node(id) {
            Node::Symbol(Symbol::Leaf { leaf, .. }) => Some(leaf),
            _ => None,
        };
        let leaves: BTreeSet<usize> = self.graph.reachable(roots).into_iter().filter_map(leaf).collect();
        leaves.into_iter().collect()
    }

    /// A leaf that depends on the state, if the function's value has one.
    pub fn state_leaf(&self) -> Option<&Leaf> {
        self.used_leaves().find(|leaf| leaf.dependence.state)
    }

    /// Whether the reading rests on a guess that some value is a scalar.
    pub fn has_guesses(&self) -> bool {
        self.leaves.iter().any(|leaf| leaf.is_guess)
    }

    /// An error at the source of `id` if it is a leaf, and else at the function's name.
    pub fn error_at(&self, id: Id, message: &str) -> Error {
        match self.graph.node(id) {
            Node::Symbol(Symbol::Leaf { leaf, .. }) => Error::new_spanned(&self.leaves[leaf].source, message),
            _ => Error::new_spanned(&self.signature.function, message),
        }
    }

    pub fn used_leaves(&self) -> impl Iterator<Item = &Leaf> {
        self.leaves_of(&self.value.entries).into_iter().map(|leaf| &self.leaves[leaf])
    }

    #[cfg(test)]
    pub fn of(function: TokenStream) -> Self {
        let function = syn::parse2(function).unwrap();
        let source = Source::new(&function, Signature::read(&function, true, None).unwrap(), None);
        Self::read(&source, Reading::Careful).map_err(|refusal| refusal.error).unwrap()
    }
}
