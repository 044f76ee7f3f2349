//! The factors of a sparse matrix and the solves with them, as straight-line code.

use std::collections::HashMap;

use super::Builder;
use crate::step::elimination::Elimination;
use crate::step::{Argument, Operation, Program, Term, Value};
use crate::symbolic::{Graph, Id};

/// A real and an imaginary part. A number that needs no second part has zero there, which drops out.
#[derive(Clone, Copy)]
pub struct Parts(pub Id, pub Id);

pub struct Factors<'a> {
    elimination: &'a Elimination,
    entries: Vec<Parts>,
}

impl From<Id> for Parts {
    fn from(number: Id) -> Self {
        Self(number, Id::ZERO)
    }
}

impl Parts {
    pub fn plus(self, other: Self, graph: &mut Graph) -> Self {
        Self(graph.add(self.0, other.0), graph.add(self.1, other.1))
    }

    pub fn times(self, other: Self, graph: &mut Graph) -> Self {
        let minus = graph.neg(self.1);
        Self(
            graph.dot([(self.0, other.0), (minus, other.1)]),
            graph.dot([(self.0, other.1), (self.1, other.0)]),
        )
    }

    pub fn size(self, graph: &mut Graph) -> Id {
        let sizes = [graph.size(self.0), graph.size(self.1)];
        graph.sum(sizes)
    }

    fn reciprocal(self, graph: &mut Graph) -> Self {
        if self.1 == Id::ZERO {
            return graph.div(Id::ONE, self.0).into();
        }
        let square = graph.dot([(self.0, self.0), (self.1, self.1)]);
        Self(self.0, graph.neg(self.1)).times(graph.div(Id::ONE, square).into(), graph)
    }
}

impl<'a> Factors<'a> {
    /// Those of the matrix with each `entry`.
    ///
    /// `watch` guards a pivot. It is given the row, the sum of the sizes that elimination has taken from its
    /// diagonal entry, that entry, and the pivot.
    pub fn new(
        builder: &mut Builder<'_>,
        elimination: &'a Elimination,
        entry: impl Fn(&mut Graph, (usize, usize)) -> Parts,
        mut watch: impl FnMut(&mut Builder<'_>, usize, Id, [Parts; 2]),
    ) -> Self {
        let (mut entries, mut rows) = (vec![Id::ZERO.into(); elimination.entries], elimination.order.iter());
        run(
            builder,
            &elimination.factor,
            (&[], &mut entries),
            |builder, arguments, value| match *arguments {
                [Argument::Index(i), Argument::Index(j)] => entry(builder.graph, (i, j)),
                [Argument::List(ref taken), Argument::Value(own)] => {
                    let (graph, mut pivot, mut lost) = (&mut *builder.graph, value(own), Id::ZERO);
                    for Parts(re, im) in taken.iter().map(|&term| value(term)) {
                        let size = Parts(re, im).size(graph);
                        (pivot, lost) =
                            (Parts(graph.sub(pivot.0, re), graph.sub(pivot.1, im)), graph.add(lost, size));
                    }
                    watch(builder, *rows.next().expect("each row has one pivot"), lost, [value(own), pivot]);
                    pivot.reciprocal(builder.graph)
                }
                _ => unreachable!("the factors call only for entries and pivots"),
            },
        );
        Self { elimination, entries }
    }

    /// The entries of the factors, for a caller that stores them.
    pub fn entries_mut(&mut self) -> &mut [Parts] {
        &mut self.entries
    }

    /// The matrix's inverse times `x`.
    pub fn solve(&self, builder: &mut Builder<'_>, mut x: Vec<Parts>) -> Vec<Parts> {
        run(builder, &self.elimination.solve, (&self.entries, &mut x), |_, _, _| {
            unreachable!("a solve calls nothing")
        });
        x
    }
}

/// Runs a program of the elimination, which reads the list `factors`, and reads and writes the other list.
fn run(
    builder: &mut Builder<'_>,
    program: &Program,
    (factors, list): (&[Parts], &mut [Parts]),
    mut call: impl FnMut(&mut Builder<'_>, &[Argument], &dyn Fn(Value) -> Parts) -> Parts,
) {
    let mut values = HashMap::<Value, Parts>::new();
    for (value, line) in program.live_lines() {
        let result = match &line.operation {
            Operation::Item(name, index) if name == "factors" => factors[*index],
            Operation::Item(_, index) => list[*index],
            Operation::Store(_, index, stored) => std::mem::replace(&mut list[*index], values[stored]),
            Operation::Call { arguments, .. } => call(builder, arguments, &|value| values[&value]),
            Operation::Sum(terms) => {
                terms.iter().fold(Id::ZERO.into(), |sum: Parts, Term { weight, factors }| {
                    let graph = &mut *builder.graph;
                    sum.plus(
                        factors.iter().fold(Parts::from(*weight), |product, factor| {
                            product.times(values[factor], graph)
                        }),
                        graph,
                    )
                })
            }
            Operation::Given => unreachable!("an elimination is given only lists"),
        };
        values.insert(value, result);
    }
}
