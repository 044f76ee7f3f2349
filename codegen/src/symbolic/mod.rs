//! Scalar expressions in a hash-consed graph, with exact constants and derivatives.

mod arithmetic;
mod derivative;
#[cfg(any(test, feature = "source"))]
mod evaluate;
mod fingerprint;
mod function;
mod graph;
mod matrix;
mod taylor;

pub use derivative::Direction;
pub use fingerprint::Fingerprint;
pub use function::Function;
pub use graph::{Dependence, Graph, Id, Limit, Node, Place, Symbol};
pub use matrix::{Matrix, places};
pub use taylor::Taylor;
