//! The modes of ẋ = A·x + B·u that the input does not reach, by elimination to a staircase form.
//!
//! Two copies with slightly changed data go through the same steps. An entry that they change by as much as its size is
//! rounding. That holds in any units, and however the steps have magnified the rounding.

use core::f64::consts::{E, LN_2, PI, SQRT_2};

use num_traits::{Float, Zero};

use super::mat::{Mat, Square};
use super::scales::rate;
use super::size::Size;
use crate::scalar::{Real, Scalar, larger};

/// A matrix, and the sums of the sizes of the terms in its entries.
type WithTerms<T, R, C> = (Mat<T, R, C>, Mat<<T as Scalar>::Real, R, C>);

/// The data of a copy are off by up to this many roundings.
const ROUNDINGS: f64 = 64.0;

/// The part of A that the input does not reach.
pub struct Part<T: Scalar, N: Size> {
    /// That part, in coordinates whose first are reached. Their rows and columns are zero.
    pub a: Square<T, N>,
    /// The number of those coordinates.
    pub reached: usize,
    /// How far the rounding of the data may have moved a simple mode.
    pub rounding: T::Real,
}

/// A and B in some coordinates.
struct System<T: Scalar, N: Size, U: Size> {
    a: Square<T, N>,
    b: Mat<T, N, U>,
}

impl<T: Scalar, N: Size, U: Size> System<T, N, U> {
    /// An entry of (B, A).
    fn entry(&self, i: usize, j: usize) -> T {
        j.checked_sub(self.b.cols().value()).map_or_else(|| self.b[(i, j)], |j| self.a[(i, j)])
    }

    /// Makes coordinate `pivot` the k-th, and clears the rest of a column of (B, A) below it.
    fn eliminate(&mut self, k: usize, (pivot, col): (usize, usize)) {
        let size = self.a.rows().value();
        self.b.swap_rows(k, pivot);
        self.a.swap_rows(k, pivot);
        (0..size).for_each(|i| self.a.row_mut(i).swap(k, pivot));
        for i in k + 1..size {
            let (multiplier, Self { a, b }) = (self.entry(i, col) / self.entry(k, col), &mut *self);
            (0..b.cols().value()).for_each(|j| b[(i, j)] = b[(i, j)] - multiplier * b[(k, j)]);
            (0..size).for_each(|j| a[(i, j)] = a[(i, j)] - multiplier * a[(k, j)]);
            (0..size).for_each(|j| a[(j, k)] = a[(j, k)] + multiplier * a[(j, i)]);
        }
    }
}

/// `matrix` with each entry moved by some roundings of its `sizes`. The irrational `stride` decides how many.
fn moved<T: Scalar, R: Size, C: Size>(
    matrix: &Mat<T, R, C>,
    sizes: &Mat<T::Real, R, C>,
    stride: T::Real,
) -> Mat<T, R, C> {
    // Equal strides would cancel in the determinant of a block.
    let (mut phase, mut pace) = (T::Real::zero(), T::Real::zero());
    Mat::from_fn(matrix.rows(), matrix.cols(), |i, j| {
        pace = (pace + stride).fract();
        phase = (phase + pace).fract();
        matrix[(i, j)]
            + T::lift(
                sizes[(i, j)]
                    * T::Real::epsilon()
                    * T::Real::of(2.0 * ROUNDINGS)
                    * (phase - T::Real::of(0.5)),
            )
    })
}

/// That of `a` and `b`, whose entries were made of terms of these `sizes`.
pub fn unreachable_part<T: Scalar, N: Size, U: Size>(
    a: Square<T, N>,
    (b, sizes): WithTerms<T, N, U>,
) -> Part<T, N> {
    let (n, inputs, mut reached) = (a.rows(), b.cols().value(), 0);
    let copy = |of_a, of_b| System { a: moved(&a, &a.sizes(), of_a), b: moved(&b, &sizes, of_b) };
    let (first, second) =
        (copy(T::Real::of(SQRT_2), T::Real::of(PI)), copy(T::Real::of(E), T::Real::of(LN_2)));
    let mut systems = [System { a, b }, first, second];
    let change = |[own, first, second]: &[System<T, N, U>; 3], i, j| {
        larger((first.entry(i, j) - own.entry(i, j)).size(), (second.entry(i, j) - own.entry(i, j)).size())
    };
    // Each column of B, and then that of each coordinate that is reached, may lead to one more.
    for col in 0..inputs + n.value() {
        let size = |i: usize| systems[0].entry(i, col).size();
        let rows =
            (reached..n.value()).filter(|&i| col < inputs + reached && size(i) > change(&systems, i, col));
        if let Some(pivot) = rows.reduce(|best, i| if size(i) > size(best) { i } else { best }) {
            systems.iter_mut().for_each(|system| system.eliminate(reached, (pivot, col)));
            reached += 1;
        }
    }
    let is_kept = |i: usize, j: usize| i.min(j) >= reached;
    Part {
        a: Mat::from_fn(n, n, |i, j| if is_kept(i, j) { systems[0].a[(i, j)] } else { T::zero() }),
        reached,
        rounding: rate(&Mat::from_fn(n, n, |i, j| {
            if is_kept(i, j) { change(&systems, i, inputs + j) } else { T::Real::zero() }
        })),
    }
}
