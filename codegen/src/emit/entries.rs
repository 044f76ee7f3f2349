//! A program on matrices as straight-line code, in which each entry has the name of its matrix and its place.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::block::Names;
use super::program::{Printed, block, inversion};
use super::{Block, Cost, Emitter};
use crate::step::{Line, Operation, Program, Unrolled, Value};
use crate::symbolic::{Graph, Id, Matrix, places};

/// The entries of a line that is given, a block or an inverse, as the printed code reads them.
pub fn outside_entries(graph: &mut Graph, line: &Line, complex: bool) -> Matrix {
    let ((rows, cols), name) = (line.shape(), &line.name);
    Matrix::from_fn(rows, cols, |i, j| match &line.operation {
        Operation::Block { pattern, .. } if pattern[(i, j)] == Id::ZERO => Id::ZERO,
        Operation::Inverse(_) => graph.input(&format!("{name}.inverse[({i}, {j})]"), complex),
        _ => graph.input(&format!("{name}[({i}, {j})]"), complex),
    })
}

impl Emitter {
    /// What [`Self::unrolled`] would take.
    pub fn unrolled_cost(&self, program: &Program, entries: &Unrolled) -> Cost {
        let (roots, inversions) = entries.work(program);
        Cost::of(&self.model.graph, &roots) + Cost::operations(inversions)
    }

    pub fn unrolled(&mut self, program: &Program, entries: &Unrolled) -> Printed {
        let (mut names, mut statements) = (Names::default(), TokenStream::new());
        entries.names.iter().for_each(|(id, name)| names.give(*id, name.clone()));
        for (value, line) in program.live_lines() {
            let (rows, cols) = line.shape();
            for (i, j) in places(rows, cols) {
                let (is_negative, id) = self.model.graph.split_sign(entries[value][(i, j)]);
                names.give(id, format!("{}{}_{i}_{j}", if is_negative { "minus_" } else { "" }, line.name));
            }
        }
        for (_, line) in program.live_lines() {
            match &line.operation {
                Operation::Block { whole, corner, .. } => statements.extend(block(line, whole, *corner)),
                Operation::Inverse(matrix) => {
                    let (lines, matrix) = self.named_matrices(&[&entries[*matrix]], &mut names);
                    statements.extend([lines, inversion(&line.name, &matrix[0])]);
                }
                _ => {}
            }
        }

        let is_inverse = |value: Value| matches!(program[value].operation, Operation::Inverse(_));
        let sums = program.results.iter().flatten().filter(|&&value| !is_inverse(value));
        let (lines, matrices) =
            self.named_matrices(&sums.map(|&value| &entries[value]).collect::<Vec<_>>(), &mut names);
        let mut matrices = matrices.into_iter();
        let mut result = |&value: &Value| {
            let name = format_ident!("{}", program[value].name);
            if is_inverse(value) { quote!(#name) } else { matrices.next().unwrap_or_default() }
        };
        let results = program.results.iter().map(|list| list.iter().map(&mut result).collect()).collect();
        Printed {
            statements: quote!(#statements #lines),
            results,
            cost: self.unrolled_cost(program, entries),
        }
    }

    /// The statements for some matrices, and an expression for each.
    pub fn matrices(&mut self, matrices: &[&Matrix]) -> (TokenStream, Vec<TokenStream>) {
        self.named_matrices(matrices, &mut Names::default())
    }

    fn named_matrices(&mut self, matrices: &[&Matrix], names: &mut Names) -> (TokenStream, Vec<TokenStream>) {
        let roots: Vec<_> = matrices.iter().flat_map(|matrix| matrix.transposed().entries).collect();
        let Block { statements, values, .. } =
            self.named_block(&roots, self.model.signature.returned.complex, names);
        let mut rest = values.as_slice();
        let expression = |matrix: &&Matrix| {
            let rows = Block::rows(rest.split_off(..matrix.entries.len()).unwrap_or_default(), matrix.cols);
            quote!(rt::Mat::from_rows(#rows))
        };
        (statements, matrices.iter().map(expression).collect())
    }
}
