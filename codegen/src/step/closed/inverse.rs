//! The inverse of a matrix whose pivots can be taken from the diagonal.

use super::{Array, Builder, Guard, Role, Statement, Storage};
use crate::symbolic::{Id, Limit, Place};

/// A pivot may grow to this many times its own entry.
pub(super) const LARGEST_GROWTH: i64 = 64;

pub struct Inverse {
    pub inverse: Array,
    /// At least 1, and large if the sum that made the matrix, or the elimination, has cancelled digits.
    pub condition: Id,
}

impl Builder<'_> {
    /// The inverse of `a` by Gauss–Jordan elimination. `a` was made by adding to `term`, and to I if `has_identity`.
    ///
    /// Its guards refuse a pivot that has grown, and a condition number that would take a third of the digits.
    pub fn inverse(&mut self, name: &str, a: &Array, (term, has_identity): (&Array, bool)) -> Inverse {
        let (size, own) = (a.shape().0, if has_identity { Id::ONE } else { Id::ZERO });
        let mut terms = self.zeros(&format!("{name}_terms"), Storage::Matrix(1, size), false);
        for k in 0..size {
            let part = self.graph.size(term.entries[(k, k)]);
            let sum = self.graph.add(own, part);
            self.set(&mut terms, [Place::At(0), Place::At(k)], sum);
        }
        if self.is_looped() {
            let (matrix, terms) = (self.variable_of("matrix", a), self.variable_of("terms", &terms));
            let (inverse, array) = self.declare(name, Storage::Matrix(size, size), true, Role::Other);
            let (condition, number) =
                self.declare(&format!("{name}_condition"), Storage::Number, false, Role::Other);
            self.push(Statement::Invert { inverse, condition, matrix, terms });
            return Inverse { inverse: array, condition: number.number() };
        }

        let (mut inverse, mut condition, mut scales) = (a.entries.clone(), Id::ONE, Vec::new());
        for k in 0..size {
            if self.is_exhausted() {
                return Inverse { inverse: inverse.into(), condition };
            }
            let (pivot, own) = (inverse[(k, k)], self.graph.size(a.entries[(k, k)]));
            if pivot != a.entries[(k, k)] {
                let (pivot, growth) = (self.graph.size(pivot), self.graph.integer(LARGEST_GROWTH));
                let most = self.graph.mul(growth, own);
                self.guard(Guard::PoorPivot, pivot, most);
            }
            let graph = &mut *self.graph;
            let reciprocal = graph.div(Id::ONE, pivot);
            scales.push((graph.larger(own, terms.entries[(0, k)]), graph.size(reciprocal)));
            inverse[(k, k)] = Id::ONE;
            (0..size).for_each(|j| inverse[(k, j)] = graph.mul(inverse[(k, j)], reciprocal));
            for i in (0..size).filter(|&i| i != k) {
                let multiplier = std::mem::replace(&mut inverse[(i, k)], Id::ZERO);
                for j in 0..size {
                    let taken = graph.mul(multiplier, inverse[(k, j)]);
                    inverse[(i, j)] = graph.sub(inverse[(i, j)], taken);
                }
            }
        }
        for (k, (scale, reciprocal)) in scales.into_iter().enumerate() {
            let diagonal = self.graph.size(inverse[(k, k)]);
            let larger = self.graph.larger(reciprocal, diagonal);
            let loss = self.graph.mul(scale, larger);
            condition = self.graph.larger(condition, loss);
        }
        self.name(name, &inverse);
        self.name_number(condition, format!("{name}_condition"));
        if condition != Id::ONE {
            let (three, epsilon) = (self.graph.integer(3), self.limit(Limit::Epsilon));
            let cube = self.graph.pow(condition, three);
            let loss = self.graph.mul(cube, epsilon);
            self.guard(Guard::PoorPivot, loss, Id::ONE);
        }
        Inverse { inverse: inverse.into(), condition }
    }
}
