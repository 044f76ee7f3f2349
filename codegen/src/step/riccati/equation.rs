//! What the routines of a step know of the equation, and those that give its A.

use std::rc::Rc;

use super::{Coefficients, Symmetry};
use crate::model::Precision;
use crate::step::closed::{Array, Builder, Callee, Role, Site};
use crate::symbolic::{Id, Matrix, places};

/// Whether a step is straight-line code.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    Automatic,
    Unrolled,
    Looped,
}

pub struct Equation {
    pub a: Matrix,
    /// The side of the block A₁₁.
    pub m: usize,
    pub coefficients: Rc<Coefficients>,
    pub symmetry: Option<Symmetry>,
    pub precision: Precision,
    pub layout: Layout,
    /// The routine for the functions of time in A, if it has any.
    pub mu: Option<Callee>,
    /// The routine for A. If that varies, it takes a weight for the constant entries, and those functions.
    pub matrix: Callee,
}

impl Layout {
    /// What may be unrolled: the `usual` amount, far more on request, or nothing.
    pub(super) fn budget(self, usual: usize) -> Option<usize> {
        match self {
            Self::Automatic => Some(usual),
            Self::Unrolled => Some(super::MOST_UNROLLED),
            Self::Looped => None,
        }
    }
}

impl Equation {
    pub fn new(
        site: &mut Site<'_>,
        (a, m): (Matrix, usize),
        symmetry: Option<Symmetry>,
        precision: Precision,
        layout: Layout,
    ) -> Self {
        let coefficients = Rc::new(Coefficients::new(site.graph, &a));
        let functions = Matrix::column(coefficients.mu.clone()).transposed();
        let mu =
            (functions.cols > 0).then(|| row_in_time(site, "mu", "The functions of time in A.", &functions));
        let matrix = site.unrolled(|mut builder| {
            if mu.is_none() {
                let a = coefficients.assemble(builder.graph, Id::ONE, &[]);
                return builder.finish("coefficients", &["A."], &[("a", a.into())]);
            }
            let (weight, mu) =
                (builder.number_input("weight", Role::Other), builder.input_like("mu", &unknown(&functions)));
            let a = coefficients.assemble(builder.graph, weight, &mu.entries.entries);
            builder.finish(
                "assemble",
                &["A from those functions, with its constant entries times `weight`."],
                &[("a", a.into())],
            )
        });
        Self { a, m, coefficients, symmetry, precision, layout, mu, matrix: site.share(matrix) }
    }

    /// The rows of X.
    pub(super) fn n(&self) -> usize {
        self.a.rows - self.m
    }

    /// Whether A₁₂ is zero.
    pub(super) fn is_linear(&self) -> bool {
        self.coefficients.entries.iter().all(|entry| entry.row >= self.m || entry.col < self.m)
    }

    /// The jets aⱼ = hʲ⁺¹·Aⱼ/j!, from the half step and the jets of the functions of time.
    pub(super) fn jets(&self, builder: &mut Builder<'_>, half: Id, mu: &[Array]) -> Vec<Matrix> {
        let jet = |j: usize| {
            let row = mu.get(j).map_or(&[][..], |row| &row.entries.entries);
            self.coefficients.assemble(builder.graph, if j == 0 { half } else { Id::ZERO }, row)
        };
        (0..mu.len().max(1)).map(jet).collect()
    }

    /// A matrix that is zero only where every power of A is (Warshall).
    pub(super) fn powers_pattern(&self) -> Matrix {
        let size = self.a.rows;
        let mut pattern = Matrix::from_fn(size, size, |i, j| {
            if i == j || self.a[(i, j)] != Id::ZERO { Id::UNKNOWN } else { Id::ZERO }
        });
        for (k, i) in places(size, size) {
            if pattern[(i, k)] != Id::ZERO {
                (0..size).for_each(|j| pattern[(i, j)] = pattern[(i, j)].max(pattern[(k, j)]));
            }
        }
        pattern
    }
}

/// A pattern of this shape with no entry known.
pub(super) fn unknown(shape: &Matrix) -> Matrix {
    shape.map(|_| Id::UNKNOWN)
}

/// A routine for a row of functions of time.
pub(super) fn row_in_time(
    site: &mut Site<'_>,
    name: &'static str,
    description: &str,
    row: &Matrix,
) -> Callee {
    let draft = site.unrolled(|mut builder| {
        builder.number_input("t", Role::Time);
        builder.finish(name, &[description], &[(name, row.clone().into())])
    });
    site.share(draft)
}
