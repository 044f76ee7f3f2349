//! The programs of a table's stages as statements of a closed step.

use std::collections::HashMap;

use crate::step::closed::{Array, Builder, Callee, Draft, Role, Storage};
use crate::step::{Line, Operation, Program, Value};
use crate::symbolic::{Id, Limit};

/// A step that is being written.
pub struct Step<'a> {
    pub builder: Builder<'a>,
    t: Id,
    pub h: Id,
    end: Id,
    pub y: Array,
    /// The routine for a state plus a multiple of a slope, if such sums share one.
    pub shift: Option<Callee>,
}

/// The states that the lines of a program have given so far.
pub type Known = HashMap<Value, Array>;

impl<'a> Step<'a> {
    /// For a state of this `length`.
    pub fn new(mut builder: Builder<'a>, length: usize) -> Self {
        let [t, h, end] = [("t", Role::Time), ("h", Role::Step), ("end", Role::End)]
            .map(|(name, role)| builder.number_input(name, role));
        let y = builder.input("y", Storage::State(length, 1), Role::State);
        Self { builder, t, h, end, y, shift: None }
    }

    /// f at a state, and at this `node` of the step.
    pub fn slope(&mut self, name: &str, node: Id, (state_name, state): (&str, &Array)) -> Array {
        let elapsed = self.builder.graph.mul(node, self.h);
        let time = if node == Id::ONE { self.end } else { self.builder.graph.add(self.t, elapsed) };
        self.builder.slope(name, time, (state_name, state))
    }

    pub fn combination(&mut self, name: &str, terms: &[(Id, Array)]) -> Array {
        match (terms, self.shift) {
            ([(Id::ONE, y), (weight, k)], Some(shift)) => {
                self.builder.call(shift, &[y, k, &(*weight).into()], &[name]).remove(0)
            }
            _ => self.builder.combination(name, self.y.shape().0, terms),
        }
    }

    /// The first list of a program's results. `outside` gives each line that is no sum.
    pub fn run(
        &mut self,
        program: &Program,
        mut outside: impl FnMut(&mut Self, &Line, &Known) -> Array,
    ) -> Vec<Array> {
        let mut known = Known::new();
        for (value, line) in program.live_lines() {
            let state = match &line.operation {
                Operation::Sum(terms) => {
                    let terms: Vec<_> =
                        terms.iter().map(|term| (term.weight, known[&term.factors[0]].clone())).collect();
                    self.combination(&line.name, &terms)
                }
                _ => outside(self, line, &known),
            };
            known.insert(value, state);
        }
        program.results.first().into_iter().flatten().map(|value| known[value].clone()).collect()
    }

    /// The routine that ends with this state.
    pub fn finish(self, formula: &[impl ToString], state: &Array) -> Option<Draft> {
        let Self { mut builder, y, .. } = self;
        let next = builder.stored_as("next", Storage::State(y.shape().0, 1), state);
        let epsilon = builder.limit(Limit::Epsilon);
        builder.guard_finite(&next, epsilon);
        builder.finish("step", formula, &[("next", next)])
    }
}
