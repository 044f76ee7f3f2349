//! The lines of a formula as statements: whole, or only those blocks of them that a result needs.

use std::collections::HashMap;

use crate::step::closed::{Array, Builder, Mirror};
use crate::step::{Operation, Program, Value};
use crate::symbolic::{Id, Matrix, places};

pub struct Blocks<'a> {
    program: &'a Program,
    /// The side of a block, and the blocks in a row.
    side: usize,
    count: usize,
    /// The jets, in the order in which the program is given them.
    jets: Vec<Array>,
    known: HashMap<(Value, usize, usize), Array>,
}

impl<'a> Blocks<'a> {
    /// With `count` blocks in each row and column.
    pub fn new(program: &'a Program, jets: Vec<Array>, count: usize) -> Self {
        Self { program, side: jets[0].shape().0 / count, count, jets, known: HashMap::new() }
    }

    /// Takes `whole` for a line that is not split.
    pub fn replace(&mut self, value: Value, whole: Array) {
        self.known.insert((value, 0, 0), whole);
    }

    /// All of a line.
    pub fn whole(&mut self, builder: &mut Builder<'_>, value: Value) -> Array {
        if self.count == 1 {
            return self.get(builder, value, (0, 0));
        }
        let mut whole = Matrix::zeros(self.count * self.side, self.count * self.side);
        for (i, j) in places(self.count, self.count) {
            whole.set_block((i * self.side, j * self.side), &self.get(builder, value, (i, j)).entries);
        }
        whole.into()
    }

    /// The block of a line in row i and column j.
    pub fn get(&mut self, builder: &mut Builder<'_>, value: Value, (i, j): (usize, usize)) -> Array {
        if let Some(block) = self.known.get(&(value, i, j)) {
            return block.clone();
        }
        let (line, shape) = (&self.program[value], (self.side, self.side));
        let (name, mirror) = match self.count {
            1 => (line.name.clone(), line.mirror),
            _ => (
                format!("{}_{}{}", line.name, i + 1, j + 1),
                line.mirror.filter(|_| i != j).map(|_| Mirror::Symmetric),
            ),
        };
        let block = if (line.mirror, i, j) == (Some(Mirror::Hamiltonian), 1, 1) {
            let (first, minus) = (self.get(builder, value, (0, 0)), builder.graph.neg(Id::ONE));
            builder.sum(&name, shape, None, vec![(minus, vec![first.transposed()])])
        } else if let Operation::Sum(terms) = &line.operation {
            let mut products = Vec::new();
            for term in terms {
                match term.factors[..] {
                    [] => products.extend((i == j).then(|| (term.weight, Vec::new()))),
                    [only] => products.push((term.weight, vec![self.get(builder, only, (i, j))])),
                    [left, right, ..] => {
                        for k in 0..self.count {
                            let left = self.get(builder, left, (i, k));
                            if !left.entries.is_zero() {
                                products.push((term.weight, vec![left, self.get(builder, right, (k, j))]));
                            }
                        }
                    }
                }
            }
            builder.sum(&name, shape, mirror, products)
        } else {
            let block = self.jets[value.0].block((i * self.side, j * self.side), shape);
            builder.name(&name, &block.entries);
            if block.entries.is_zero() { block } else { builder.indexable(&name, &block) }
        };
        self.known.entry((value, i, j)).or_insert(block).clone()
    }
}
