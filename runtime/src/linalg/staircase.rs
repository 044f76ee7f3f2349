//! The modes of ẋ = A·x + B·u that the input does not reach, by elimination to a staircase form.

use num_traits::{Float, Zero};

use super::mat::{Mat, Square};
use super::scales::rate;
use super::size::Size;
use crate::scalar::{Real, Scalar, larger};

/// What is within this many roundings of the terms that made it counts as zero.
const ROUNDINGS: f64 = 16.0;

/// The part of A that the input does not reach.
pub struct Part<T: Scalar, N: Size> {
    /// That part, in coordinates whose first are reached. Their rows and columns are zero.
    pub a: Square<T, N>,
    /// The number of those coordinates.
    pub reached: usize,
    /// How far the rounding of the data may have moved a simple mode.
    pub rounding: T::Real,
}

/// A matrix, and the largest term that has gone into each entry. Units change both alike.
struct Traced<T: Scalar, R: Size, C: Size>(Mat<T, R, C>, Mat<T::Real, R, C>);

impl<T: Scalar, R: Size, C: Size> Traced<T, R, C> {
    /// The rows of a column from the `first` on, with zeros for what is rounding.
    fn column(&self, col: usize, first: usize) -> Mat<T, R, nalgebra::U1> {
        let is_rounding =
            |i| self.0[(i, col)].size() <= T::Real::of(ROUNDINGS) * T::Real::epsilon() * self.1[(i, col)];
        Mat::from_fn(self.0.rows(), nalgebra::U1, |i, _| {
            if i < first || is_rounding(i) { T::zero() } else { self.0[(i, col)] }
        })
    }

    /// Adds `factor` times the entry at one place to that at another.
    fn add(&mut self, to: (usize, usize), factor: T, from: (usize, usize)) {
        self.0[to] = self.0[to] + factor * self.0[from];
        self.1[to] = larger(self.1[to], factor.size() * self.1[from]);
    }

    fn swap_rows(&mut self, i: usize, j: usize) {
        self.0.swap_rows(i, j);
        self.1.swap_rows(i, j);
    }

    fn swap_columns(&mut self, i: usize, j: usize) {
        for row in 0..self.0.rows().value() {
            self.0.row_mut(row).swap(i, j);
            self.1.row_mut(row).swap(i, j);
        }
    }
}

/// That of `a` and `b`, whose entries were made of terms of these `sizes`.
pub fn unreachable_part<T: Scalar, N: Size, U: Size>(
    a: Square<T, N>,
    (b, sizes): (Mat<T, N, U>, Mat<T::Real, N, U>),
) -> Part<T, N> {
    let (n, inputs) = (a.rows(), b.cols().value());
    let (mut a, mut b, mut reached) = (Traced(a.clone(), a.sizes()), Traced(b, sizes), 0);
    // Each column of B, and then that of each coordinate that is reached, may lead to one more.
    for source in 0..inputs + n.value() {
        let mut column = match source.checked_sub(inputs) {
            None => b.column(source, reached),
            Some(state) if state < reached => a.column(state, reached),
            Some(_) => break,
        };
        let largest = column.largest();
        let Some(pivot) =
            column.entries().iter().position(|entry| !entry.is_zero() && entry.size() == largest)
        else {
            continue;
        };
        column.swap_rows(reached, pivot);
        b.swap_rows(reached, pivot);
        a.swap_rows(reached, pivot);
        a.swap_columns(reached, pivot);
        for i in reached + 1..n.value() {
            let multiplier = column[(i, 0)] / column[(reached, 0)];
            (0..inputs).for_each(|j| b.add((i, j), -multiplier, (reached, j)));
            (0..n.value()).for_each(|j| a.add((i, j), -multiplier, (reached, j)));
            (0..n.value()).for_each(|j| a.add((j, reached), multiplier, (j, i)));
        }
        reached += 1;
    }
    let is_kept = |i: usize, j: usize| i.min(j) >= reached;
    let terms = Mat::from_fn(n, n, |i, j| if is_kept(i, j) { a.1[(i, j)] } else { T::Real::zero() });
    Part {
        a: Mat::from_fn(n, n, |i, j| if is_kept(i, j) { a.0[(i, j)] } else { T::zero() }),
        reached,
        rounding: T::Real::of(ROUNDINGS) * T::Real::epsilon() * rate(&terms),
    }
}
