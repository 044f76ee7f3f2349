//! How the error of a subspace moves with it.

use num_traits::{One, Zero};

use super::bound::{Bound, Source};
use super::chart::Chart;
use super::state::{Coordinates, LARGEST_ERROR, Subspace};
use crate::linalg::{Buffer, Mat, Size, Square};
use crate::riccati::space::{BlockMatrix, Space};
use crate::scalar::{Real, Scalar, larger};

/// Where a matrix takes a subspace, and what is needed to take its error along.
pub struct Image<'a, S: Space> {
    pub chart: Coordinates<S>,
    pub(super) matrix: &'a BlockMatrix<S>,
    pub(super) divisor: Divisor<S>,
}

/// Whether the rows that annihilate the subspace were divided, or its basis, with the inverse of the divisor.
pub enum Divisor<S: Space> {
    Pulled(Square<S::Scalar, S::N>),
    Pushed(Square<S::Scalar, S::M>),
}

impl<S: Space> Subspace<S> {
    /// Moves to `image`, by a matrix with this relative `rounding`.
    #[inline(never)]
    pub fn move_to(&mut self, Image { chart, matrix, divisor }: &Image<'_, S>, rounding: S::Real) {
        let uncertainty = match divisor {
            Divisor::Pulled(inverse) => {
                carry(&mut self.bound, [&self.chart, chart], (matrix, inverse), rounding)
            }
            Divisor::Pushed(inverse) => {
                let (mut bound, bases) =
                    (self.bound.transposed(), [&self.chart.complement(), &chart.complement()]);
                let uncertainty = carry(&mut bound, bases, (&matrix.transposed(), inverse), rounding);
                self.bound = bound.transposed();
                uncertainty
            }
        };
        self.is_lost |= !uncertainty.le(&S::Real::of(LARGEST_ERROR));
        self.chart.clone_from(chart);
    }
}

/// Takes a bound from one chart to another, whose rows are `inverse` times the first one's times `matrix`.
///
/// Gives the relative error of that divisor. The bound means nothing unless it is small.
pub(super) fn carry<T: Scalar, R: Size, C: Size, D: Size>(
    bound: &mut Bound<T, R, C>,
    [from, to]: [&Chart<T, R, C>; 2],
    (matrix, inverse): (&Square<T, D>, &Square<T, R>),
    rounding: T::Real,
) -> T::Real {
    let (rows, cols) = (to.entries.rows(), to.entries.cols());
    let (in_pivots, in_others) = to.split(&from.terms(matrix).scaled(rounding));
    let weights = inverse.transposed();
    let mut uncertainty = weights
        .entries()
        .iter()
        .zip(in_pivots.entries())
        .fold(T::Real::zero(), |sum, (weight, &error)| sum + weight.size() * error);
    if !bound.is_zero() {
        let entry = |columns: &[usize], i: usize, j: usize| matrix[(from.others.items()[i], columns[j])];
        let quadratic = Mat::from_fn(cols, rows, |i, j| entry(to.pivots.items(), i, j));
        uncertainty += bound.trace(inverse, &quadratic);
        let mut right = Mat::from_fn(cols, cols, |i, j| entry(to.others.items(), i, j));
        right.add_product(&quadratic.scaled(-T::Real::one()), &to.entries);
        bound.multiply_cols(&right.transposed());
    }
    // What the elimination has left over, beyond its rounding, shows whether it mixed large rows into small ones.
    let mut left_over = to.reduced(&from.times(matrix)).sizes();
    left_over.add_product(&in_pivots, &to.entries.map(|entry| -T::Real::of(4.0) * entry.size()));
    bound.add(
        &left_over.map(|size| larger(T::Real::zero(), size)).plus(T::Real::one(), &in_others),
        Source::Rounding,
    );
    bound.add_times(&in_pivots, &to.entries);
    bound.multiply_rows(inverse);
    uncertainty
}
