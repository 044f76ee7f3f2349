//! Bounds on the work of reading, so that no body makes the macro hang or overflow its stack.

use syn::{Error, Expr, Result};

use super::super::types::Shape;
use super::Reader;

/// The bits of an exact constant. A longer one is rounded, or left as an operation.
pub const LONGEST_NUMBER: u64 = 160;
/// Past any of these a loop is left to rustc: passes followed, and the depth of the graph.
const MOST_PASSES: usize = 10_000;
const GREATEST_DEPTH: usize = 500;
/// The expressions that may be evaluated.
const MOST_WORK: usize = 200_000;
/// A product of constant matrices that takes more multiplications than this is left to nalgebra.
pub const MOST_CONSTANT_PRODUCTS: usize = 4096;

pub struct Spent {
    passes: usize,
    work: usize,
    most_nodes: usize,
}

impl Spent {
    /// The graph may hold a few products of dense matrices of the state's size.
    pub fn new(state: Shape) -> Self {
        Self { passes: 0, work: 0, most_nodes: 40_000 + 16 * state.len() * state.len().isqrt() }
    }
}

impl Reader {
    /// Counts passes through a loop or closure, and tells whether they may still be followed.
    pub(super) fn pass(&mut self) -> bool {
        self.spent.passes += 1;
        self.has_room_for(0)
    }

    /// Whether so many more passes could be followed.
    pub(super) fn has_room_for(&self, passes: usize) -> bool {
        self.spent.passes.saturating_add(passes) <= MOST_PASSES && self.is_within(1)
    }

    /// Counts `work`, and the `nodes` that `expr` is about to make.
    ///
    /// Loops stop being followed at half of what is refused here, which leaves room for the rest of the body.
    pub(super) fn spend(&mut self, work: usize, nodes: usize, expr: &Expr) -> Result<()> {
        self.spent.work += work;
        if self.graph.len() + nodes > 2 * self.spent.most_nodes {
            self.spent.work = usize::MAX / 2;
        }
        if self.is_exhausted() {
            let message = "the body is too large for the macro to follow; move what does not depend on the \
                           state into a helper";
            return Err(Error::new_spanned(expr, message));
        }
        Ok(())
    }

    pub(super) fn is_exhausted(&self) -> bool {
        !self.is_within(2)
    }

    fn is_within(&self, multiple: usize) -> bool {
        self.spent.work <= multiple * MOST_WORK
            && self.graph.len() <= multiple * self.spent.most_nodes
            && self.graph.depth() <= multiple * GREATEST_DEPTH
    }
}
