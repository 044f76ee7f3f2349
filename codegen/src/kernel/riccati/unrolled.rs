//! The second half of an expansion as straight-line code, with every zero dropped.

use num_rational::BigRational;
use num_traits::One;

use super::structure::image;
use crate::method::riccati::{Algebra, Descriptor, Form, propagator, series, tanh};
use crate::symbolic::{Graph, Id, Matrix};

/// The parts of the runtime's `Expansion`.
pub struct Parts {
    pub even: Option<Matrix>,
    pub odd: Matrix,
    pub error: Matrix,
}

/// Matrices of expressions, until the graph has grown to a limit.
pub struct Matrices<'a> {
    graph: &'a mut Graph,
    size: usize,
    limit: usize,
    /// Whether half of each term of the series is the mirror image of the other half.
    hamiltonian: bool,
}

impl<'a> Matrices<'a> {
    pub fn new(graph: &'a mut Graph, size: usize, budget: usize, hamiltonian: bool) -> Self {
        Self { limit: graph.len() + budget, graph, size, hamiltonian }
    }

    /// The method's formula in these jets, unless it is over the budget.
    ///
    /// The terms of degree k are multiplied by `scale`ᵏ. With A itself for the one jet and h/2 for the
    /// scale, nothing else depends on the step.
    pub fn formula(mut self, method: &Descriptor, jets: &[Matrix], scale: Id) -> Option<Parts> {
        let count = method.order / 2;
        let parts = if method.form == Form::Rational {
            let u = propagator(&mut self, jets, method.order);
            let u: Vec<_> =
                u.iter().zip(1..).map(|(term, degree)| self.scaled(term, scale, degree)).collect();
            let identity = Matrix::identity(self.size, self.size);
            let even = self.sum(u.iter().rev().step_by(2).chain([&identity]));
            Parts {
                even: Some(even),
                odd: self.sum(u.iter().rev().skip(1).step_by(2)),
                error: self.sum(&u[u.len() - 2..]),
            }
        } else {
            let terms = match &method.differences {
                Some((_, words)) => {
                    let terms = words.iter().zip(tanh(count)).map(|(words, factor)| words.in_jets(&factor));
                    terms
                        .map(|words| words.evaluate(&mut self, jets))
                        .collect::<Vec<_>>()
                        .into_iter()
                        .map(|term| self.simplify(term))
                        .collect()
                }
                None => series(&mut self, jets, count),
            };
            let terms: Vec<_> =
                terms.iter().zip(0..).map(|(term, l)| self.scaled(term, scale, 2 * l + 1)).collect();
            Parts { even: None, odd: self.sum(terms.iter().rev()), error: terms[count - 1].clone() }
        };
        (self.graph.len() <= self.limit).then_some(parts)
    }

    fn scaled(&mut self, term: &Matrix, scale: Id, degree: i64) -> Matrix {
        let degree = self.graph.integer(degree);
        let power = self.graph.pow(scale, degree);
        term.map(|entry| self.graph.mul(power, entry))
    }

    fn sum<'m>(&mut self, terms: impl IntoIterator<Item = &'m Matrix>) -> Matrix {
        self.combine(&terms.into_iter().map(|term| (BigRational::one(), term.clone())).collect::<Vec<_>>())
    }
}

impl Algebra for Matrices<'_> {
    type Element = Matrix;

    fn combine(&mut self, terms: &[(BigRational, Matrix)]) -> Matrix {
        let weights: Vec<Id> = terms.iter().map(|(weight, _)| self.graph.number(weight.clone())).collect();
        Matrix::from_fn(self.size, self.size, |i, j| {
            self.graph.dot(weights.iter().zip(terms).map(|(&weight, (_, term))| (weight, term[(i, j)])))
        })
    }

    fn product(&mut self, left: &Matrix, right: &Matrix) -> Matrix {
        if self.graph.len() > self.limit {
            Matrix::zeros(self.size, self.size)
        } else {
            left.times(right, self.graph)
        }
    }

    fn simplify(&mut self, term: Matrix) -> Matrix {
        Matrix::from_fn(self.size, self.size, |i, j| match image((i, j), self.size / 2) {
            (other, true) if self.hamiltonian && other < (i, j) => self.graph.neg(term[other]),
            (other, false) if self.hamiltonian && other < (i, j) => term[other],
            _ => term[(i, j)],
        })
    }
}
