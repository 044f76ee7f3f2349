//! What rounding does to a matrix of low rank.

use num_traits::{Float, Zero};

use super::envelope::Envelope;
use super::mat::{Mat, Square};
use super::size::Size;
use crate::scalar::{Real, Scalar};

/// What is left beyond the rank counts as rounding up to this many.
const ROUNDINGS: f64 = 1024.0;

impl<T: Scalar, R: Size, C: Size> Mat<T, R, C> {
    /// The matrix of at most this rank that Gauss's elimination with complete pivoting finds, if it is this one but
    /// for rounding in the working precision. Else this one.
    pub fn with_rank(&self, rank: usize) -> Self {
        let (rows, cols, sizes) = (self.rows(), self.cols(), Envelope::of(&self.sizes()));
        let largest = |rest: &Self| {
            let places = (0..rows.value()).flat_map(|i| (0..cols.value()).map(move |j| (i, j)));
            let shares = places
                .map(|(i, j)| (rest[(i, j)].size() / (sizes.at(i, j) + T::Real::min_positive_value()), i, j));
            shares.fold((T::Real::zero(), 0, 0), |best, next| if next.0 > best.0 { next } else { best })
        };
        let mut rest = self.clone();
        for _ in 0..rank {
            let (share, row, col) = largest(&rest);
            // A factor may have a row of zeros, or two that are parallel.
            if share <= T::Real::of(4.0) * T::Real::epsilon() {
                break;
            }
            let inverse = rest[(row, col)].inverted();
            rest = Self::from_fn(rows, cols, |i, j| {
                if i == row || j == col {
                    T::zero()
                } else {
                    rest[(i, j)] - rest[(i, col)] * inverse * rest[(row, j)]
                }
            });
        }
        let is_rounding = largest(&rest).0 <= T::Real::of(ROUNDINGS) * T::Real::epsilon();
        if is_rounding { self.plus(-T::Real::of(1.0), &rest) } else { self.clone() }
    }
}

impl<T: Scalar, D: Size> Square<T, D> {
    /// The matrix as other roundings might have left it: the diagonal of each block of this `side` is larger by so many
    /// `roundings`.
    ///
    /// A block of low rank then has full rank, as it may have from rounding, and a Hamiltonian matrix stays one.
    pub fn nudged(&self, side: impl Size, roundings: T::Real) -> Self {
        let share = |i, j| {
            if i % side.value() == j % side.value() { roundings * T::rounding() } else { T::Real::zero() }
        };
        Self::from_fn(self.rows(), self.cols(), |i, j| self[(i, j)] + self[(i, j)].scaled(share(i, j)))
    }
}
