//! A program on matrices as expressions for their entries, in which zeros drop out and constants fold.

use std::collections::BTreeMap;
use std::ops::Index;

use super::program::{Line, Operation, Program, Term, Value, inversion};
use crate::symbolic::{Graph, Id, Matrix, places};

/// The entries of every line.
#[derive(Clone)]
pub struct Unrolled {
    entries: Vec<Matrix>,
    /// Names for other expressions than entries.
    pub names: Vec<(Id, String)>,
}

impl Unrolled {
    /// `outside` gives the entries of a line that is no sum. It fails once the graph has grown by `budget`.
    pub fn new(
        graph: &mut Graph,
        program: &Program,
        budget: usize,
        mut outside: impl FnMut(&mut Graph, &Line) -> Matrix,
    ) -> Option<Self> {
        let (mut this, limit) = (Self { entries: Vec::new(), names: Vec::new() }, graph.len() + budget);
        for (_, line) in program.lines() {
            let entries = match &line.operation {
                Operation::Sum(terms) => this.sum(graph, line, terms, limit)?,
                _ => outside(graph, line),
            };
            this.entries.push(entries);
        }
        Some(this)
    }

    /// The same with other expressions for some lines, and with the sums after the last of them made anew.
    pub fn with(mut self, graph: &mut Graph, program: &Program, lines: Vec<(Value, Matrix)>) -> Option<Self> {
        let last = lines.iter().map(|&(value, _)| value).max()?;
        lines.into_iter().for_each(|(value, entries)| self.entries[value.0] = entries);
        for (value, line) in program.lines().filter(|&(value, _)| value > last) {
            if let Operation::Sum(terms) = &line.operation {
                self.entries[value.0] = self.sum(graph, line, terms, usize::MAX)?;
            }
        }
        Some(self)
    }

    /// The expressions that must be computed, and the operations of the inverses besides.
    pub fn work(&self, program: &Program) -> (Vec<Id>, usize) {
        let inverted = program.lines().filter_map(|(_, line)| match line.operation {
            Operation::Inverse(value) => Some(value),
            _ => None,
        });
        let inverted: Vec<_> = inverted.collect();
        let roots = inverted.iter().chain(program.results.iter().flatten());
        (
            roots.flat_map(|&value| self[value].entries.clone()).collect(),
            inverted.iter().map(|&value| inversion(self[value].rows)).sum(),
        )
    }

    fn sum(&self, graph: &mut Graph, line: &Line, terms: &[Term], limit: usize) -> Option<Matrix> {
        let (rows, cols) = line.shape();
        let mut sum = Matrix::zeros(rows, cols);
        for place in places(rows, cols) {
            sum[place] = match line.mirror.map(|mirror| mirror.image(place, rows)) {
                Some((image, true)) if image < place => graph.neg(sum[image]),
                Some((image, false)) if image < place => sum[image],
                _ => self.entry(graph, terms, place),
            };
            if graph.len() > limit {
                return None;
            }
        }
        Some(sum)
    }

    /// Terms whose weights differ at most in sign share one multiplication.
    fn entry(&self, graph: &mut Graph, terms: &[Term], (i, j): (usize, usize)) -> Id {
        let mut by_weight = BTreeMap::new();
        for Term { weight, factors } in terms {
            let product = match factors[..] {
                [] => [Id::ZERO, Id::ONE][usize::from(i == j)],
                [value] => self[value][(i, j)],
                [left, right, ..] => {
                    graph.dot((0..self[left].cols).map(|k| (self[left][(i, k)], self[right][(k, j)])))
                }
            };
            let (is_negative, size) = graph.split_sign(*weight);
            let sum = by_weight.entry(size).or_insert(Id::ZERO);
            *sum = if is_negative { graph.sub(*sum, product) } else { graph.add(*sum, product) };
        }
        graph.dot(by_weight)
    }
}

impl Index<Value> for Unrolled {
    type Output = Matrix;

    fn index(&self, value: Value) -> &Matrix {
        &self.entries[value.0]
    }
}
