//! Where routines are written, and the choice between straight-line code and loops for each.

use super::{Builder, Callee, Closed, Draft, Routine};
use crate::symbolic::Graph;

/// A program that is being written, with the graph of its expressions.
pub struct Site<'a> {
    pub graph: &'a mut Graph,
    pub closed: &'a mut Closed,
    /// Whether the state is complex, and with it every array that is not made of sizes.
    pub is_complex: bool,
    /// Whether only rustc knows the size of the state.
    pub is_hidden: bool,
}

impl Site<'_> {
    /// With a `budget` the builder unrolls, and gives up once it has added so many nodes to the graph.
    pub fn builder(&mut self, budget: Option<usize>) -> Builder<'_> {
        let Self { graph, closed, is_complex, is_hidden } = self;
        let (limit, (inputs, body, names)) =
            (budget.map(|budget| graph.len().saturating_add(budget)), Default::default());
        Builder {
            graph,
            closed,
            is_complex: *is_complex,
            is_hidden: *is_hidden,
            limit,
            inputs,
            body,
            names,
            estimate: None,
            depth: 0,
        }
    }

    /// The routine that `write` makes within the `budget`, and else in loops. With it comes the budget that it took.
    pub fn fitted(
        &mut self,
        budget: Option<usize>,
        write: impl Fn(Builder<'_>) -> Option<Draft>,
    ) -> (Draft, Option<usize>) {
        match budget.and_then(|_| write(self.builder(budget))) {
            Some(draft) => (draft, budget),
            None => (write(self.builder(None)).expect("loops have no budget"), None),
        }
    }

    /// The routine that `write` makes, with no loops but those that it asks for.
    pub fn unrolled(&mut self, write: impl Fn(Builder<'_>) -> Option<Draft>) -> Draft {
        self.fitted(Some(usize::MAX), write).0
    }

    /// Adds a routine that the parts of a step under error control also call.
    pub fn share(&mut self, Draft { routine, .. }: Draft) -> Callee {
        let callee = self.closed.add(Routine { is_shared: true, ..routine });
        self.closed.keep(callee);
        callee
    }

    pub fn operations(&self, draft: &Draft) -> usize {
        self.closed.operations(self.graph, &draft.routine)
    }
}
