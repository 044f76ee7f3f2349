//! What a routine costs.

use super::{Callee, Closed, Extent, Recurrence, Routine, Statement, View};
use crate::step::Cost;
use crate::symbolic::Graph;

/// The passes that a loop is taken to make if it makes as many as are needed.
const USUAL_PASSES: usize = 8;

impl Closed {
    /// The cost of a routine with all that it calls. f costs `slope`, and the state has so many `entries`.
    pub fn cost(&self, graph: &Graph, routine: &Routine, (slope, entries): (Cost, usize)) -> Cost {
        self.cost_of(graph, &routine.body, (slope, entries), 1)
    }

    /// The operations of a routine that does not call f.
    pub fn operations(&self, graph: &Graph, routine: &Routine) -> usize {
        self.cost(graph, routine, (Cost::default(), 0)).operations
    }

    /// `passes` are those of the loop around the statements.
    fn cost_of(&self, graph: &Graph, body: &[Statement], state: (Cost, usize), passes: usize) -> Cost {
        let side = |variable| self[variable].storage.shape().0;
        let besides = |statement: &Statement| match statement {
            Statement::Loop(extent, inner) => {
                let count = match extent {
                    Extent::Fixed(count) => *count,
                    Extent::State => state.1,
                    Extent::Below(_) => passes / 2,
                    Extent::Needed { .. } => USUAL_PASSES,
                    Extent::If(_) => 1,
                };
                self.cost_of(graph, inner, state, count).times(count)
            }
            Statement::Call { callee: Callee::Function, .. } => state.0,
            Statement::Call { callee: Callee::Routine(index), .. } => {
                self.cost(graph, &self.routines[*index], state)
            }
            Statement::Sum(sum, terms) => {
                let (rows, cols) = self[*sum].storage.shape();
                let term = |factors: &[View]| match *factors {
                    [] => rows,
                    [_] => rows * cols,
                    [_, right, ..] => 2 * rows * cols * right.shape.0,
                };
                Cost::operations(
                    terms.iter().map(|(_, factors)| term(factors)).sum::<usize>().saturating_sub(rows * cols),
                )
            }
            Statement::Invert { matrix, .. } => Cost::operations(2 * side(*matrix).pow(3)),
            Statement::Table(_, table) => {
                Cost::operations(2 * table.terms.iter().map(Vec::len).sum::<usize>())
            }
            Statement::Recurrence(_, Recurrence { coefficients, is_sparse, jets, terms, .. }) => {
                coefficients.recurrence_cost(2 * terms - 1, jets.len(), *is_sparse)
                    + coefficients.division_cost(*terms)
            }
            Statement::Set(..) | Statement::Copy(..) | Statement::Store(..) | Statement::Guard(..) => {
                Cost::default()
            }
        };
        let roots: Vec<_> = body.iter().flat_map(Statement::expressions).collect();
        body.iter().map(besides).fold(Cost::of(graph, &roots), |sum, cost| sum + cost)
    }
}
