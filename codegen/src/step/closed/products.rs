//! Sums of products of matrices.

use super::{Array, Builder, Role, Statement, Storage, View};
use crate::symbolic::{Id, Matrix, Place, places};

/// A real weight times up to two factors. With none it is the identity.
pub type Product = (Id, Vec<Array>);

/// How half of a matrix follows from the other half.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mirror {
    Symmetric,
    Hamiltonian,
}

impl Mirror {
    /// The image of a place in a matrix of `size` rows, and whether its entry has the opposite sign.
    pub fn image(self, (i, j): (usize, usize), size: usize) -> ((usize, usize), bool) {
        let n = size / 2;
        match self {
            Self::Symmetric => ((j, i), false),
            Self::Hamiltonian => (((j + n) % size, (i + n) % size), (i < n) == (j < n)),
        }
    }
}

impl Builder<'_> {
    /// The sum of the terms. Straight-line code computes only half of one that has a `mirror`.
    pub fn sum(
        &mut self,
        name: &str,
        (rows, cols): (usize, usize),
        mirror: Option<Mirror>,
        mut terms: Vec<Product>,
    ) -> Array {
        terms.retain(|(weight, factors)| {
            *weight != Id::ZERO && !factors.iter().any(|factor| factor.entries.is_zero())
        });
        let mut sum = Matrix::zeros(rows, cols);
        match &terms[..] {
            [] => return sum.into(),
            [(Id::ONE, factors)] if factors.len() == 1 => return factors[0].clone(),
            _ if self.is_looped() => return self.looped_sum(name, Storage::Matrix(rows, cols), &terms),
            _ => {}
        }
        for place in places(rows, cols) {
            if self.is_exhausted() {
                break;
            }
            sum[place] = match mirror.map(|mirror| mirror.image(place, rows)) {
                Some((image, true)) if image < place => self.graph.neg(sum[image]),
                Some((image, false)) if image < place => sum[image],
                _ => self.entry(&terms, place),
            };
        }
        self.name(name, &sum);
        sum.into()
    }

    /// The sum of states with these weights.
    pub fn combination(&mut self, name: &str, length: usize, terms: &[(Id, Array)]) -> Array {
        let terms: Vec<_> = terms.iter().filter(|(_, state)| !state.entries.is_zero()).collect();
        match terms[..] {
            [] => return Matrix::zeros(length, 1).into(),
            [(Id::ONE, only)] => return only.clone(),
            _ => {}
        }
        let mut sum = self.zeros(name, Storage::State(length, 1), true);
        self.each_entry(length, |this, i| {
            let entries: Vec<_> =
                terms.iter().map(|(weight, state)| (*weight, this.get(state, i, Place::At(0)))).collect();
            let entry = this.weighted(entries);
            this.set(&mut sum, [i, Place::At(0)], entry);
        });
        sum
    }

    fn entry(&mut self, terms: &[Product], (i, j): (usize, usize)) -> Id {
        let product = |(weight, factors): &Product| match &factors[..] {
            [] => (*weight, [Id::ZERO, Id::ONE][usize::from(i == j)]),
            [only] => (*weight, only.entries[(i, j)]),
            [left, right, ..] => (
                *weight,
                self.graph.dot((0..left.entries.cols).map(|k| (left.entries[(i, k)], right.entries[(k, j)]))),
            ),
        };
        let products = terms.iter().map(product).collect();
        self.weighted(products)
    }

    /// Σ weight·number. Weights that differ at most in sign share one multiplication, and the last term comes last.
    fn weighted(&mut self, terms: Vec<(Id, Id)>) -> Id {
        let mut by_weight: Vec<(Id, Id)> = Vec::new();
        for (weight, number) in terms {
            let (is_negative, size) = self.graph.split_sign(weight);
            let earlier = by_weight.iter().position(|group| group.0 == size);
            let sum = earlier.map_or(Id::ZERO, |index| by_weight.remove(index).1);
            by_weight.push((
                size,
                if is_negative { self.graph.sub(sum, number) } else { self.graph.add(sum, number) },
            ));
        }
        self.graph.dot(by_weight)
    }

    fn looped_sum(&mut self, name: &str, storage: Storage, terms: &[Product]) -> Array {
        let mut stored = Vec::new();
        for (weight, factors) in terms {
            let view = |(index, factor)| self.view(factor, index + 1 < factors.len());
            stored.push((*weight, factors.iter().enumerate().map(view).collect()));
        }
        let (variable, sum) = self.declare(name, storage, true, Role::Other);
        self.push(Statement::Sum(variable, stored));
        sum
    }

    /// Loops run along rows, so only a left factor can be read transposed.
    fn view(&mut self, array: &Array, is_left: bool) -> View {
        let (rows, cols) = array.shape();
        let is_fit = |view: &View| {
            matches!(self.closed[view.variable].storage, Storage::Matrix(..))
                && (is_left || !view.is_transposed)
        };
        let view = array.home.filter(is_fit);
        view.or_else(|| self.stored_as("factor", Storage::Matrix(rows, cols), array).home)
            .expect("it is stored")
    }
}
