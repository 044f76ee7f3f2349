//! LU factors with partial pivoting, which watch for cancellation in their pivots.

use num_traits::{Float, One, Zero};

use super::{Buffer, Mat, Size, Square, dispatch};
use crate::error::ErrorKind;
use crate::scalar::{Real, Scalar, smaller};

/// The factors of P·A = L·U.
#[derive(Clone)]
pub struct Lu<T: Scalar, D: Size> {
    /// L below the diagonal, U above it, and the reciprocals of the pivots on it.
    factors: Square<T, D>,
    /// Step k exchanged rows k and `swaps[k]`.
    swaps: D::List<usize>,
}

impl<T: Scalar, D: Size> Lu<T, D> {
    /// Factors `a`. Fails if it is not finite, or is singular to working precision.
    #[inline]
    pub fn new(a: Square<T, D>) -> Result<Self, ErrorKind> {
        if !a.is_finite() {
            return Err(ErrorKind::NonFinite);
        }
        let mut lu = Self { swaps: a.rows().list(0), factors: a };
        lu.eliminate();
        if lu.pivot_quality() > T::Real::epsilon() { Ok(lu) } else { Err(ErrorKind::Singular) }
    }

    #[inline]
    fn eliminate(&mut self) {
        let a = &mut self.factors;
        let size = a.rows().value();
        for k in 0..size {
            let larger_pivot =
                |best: usize, i: usize| if a[(i, k)].size() > a[(best, k)].size() { i } else { best };
            let pivot = (k + 1..size).fold(k, larger_pivot);
            self.swaps.items_mut()[k] = pivot;
            a.swap_rows(k, pivot);
            a[(k, k)] = a[(k, k)].inverted();
            let (above, below) = a.entries_mut().split_at_mut((k + 1) * size);
            let pivot_row = &above[k * size..];
            for row in below.chunks_exact_mut(size) {
                let multiplier = row[k] * pivot_row[k];
                row[k] = multiplier;
                for (entry, &pivot_entry) in row[k + 1..].iter_mut().zip(&pivot_row[k + 1..]) {
                    *entry -= multiplier * pivot_entry;
                }
            }
        }
    }

    /// The least ratio of a pivot to the terms that were summed to make it, from 0 to 1.
    ///
    /// Its reciprocal tells how many digits cancelled. Unlike a condition number it does not
    /// change with the units of rows and columns.
    #[inline]
    pub fn pivot_quality(&self) -> T::Real {
        let (a, one) = (&self.factors, T::Real::one());
        let mut quality = one;
        for k in 0..a.rows().value() {
            let cancelled = (0..k).fold(T::Real::zero(), |sum, j| sum + (a[(k, j)] * a[(j, k)]).size());
            let loss = cancelled * a[(k, k)].size();
            if !loss.is_finite() {
                return T::Real::zero();
            }
            quality = smaller(quality, one / (one + loss));
        }
        quality
    }

    /// b ← A⁻¹b.
    #[inline]
    pub fn solve_vector(&self, b: &mut [T]) {
        let a = &self.factors;
        let size = a.rows().value();
        let b = &mut b[..size];
        for (k, &pivot) in self.swaps.items().iter().enumerate() {
            if pivot != k {
                b.swap(k, pivot);
            }
        }
        for i in 1..size {
            b[i] = (0..i).fold(b[i], |rest, j| rest - a[(i, j)] * b[j]);
        }
        for i in (0..size).rev() {
            b[i] = (i + 1..size).rev().fold(b[i], |rest, j| rest - a[(i, j)] * b[j]) * a[(i, i)];
        }
    }

    /// A⁻¹B.
    pub fn solve<C: Size>(&self, mut b: Mat<T, D, C>) -> Mat<T, D, C> {
        let a = &self.factors;
        let size = a.rows().value();
        for (k, &pivot) in self.swaps.items().iter().enumerate() {
            b.swap_rows(k, pivot);
        }
        dispatch(
            #[inline(always)]
            |cpu| {
                let lower = (1..size).map(|i| (i, 0..i, T::one()));
                let upper = (0..size).rev().map(|i| (i, i + 1..size, a[(i, i)]));
                for (i, known, scale) in lower.chain(upper) {
                    let mut row = b.copy_row(i);
                    for j in known {
                        cpu.add_scaled(row.items_mut(), -a[(i, j)], b.row(j));
                    }
                    for (slot, &entry) in b.row_mut(i).iter_mut().zip(row.items()) {
                        *slot = entry * scale;
                    }
                }
            },
        );
        b
    }
}

impl<R: Real, D: Size> Lu<R, D> {
    /// Whether det A > 0.
    pub fn determinant_is_positive(&self) -> bool {
        let flips = |(k, &pivot): (usize, &usize)| (pivot != k) ^ (self.factors[(k, k)] < R::zero());
        !self.swaps.items().iter().enumerate().fold(false, |negative, step| negative ^ flips(step))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn solves_a_system_that_needs_pivoting() {
        let a = Mat::from_rows([[0.0, 2.0, 1.0], [1.0, 1.0, 0.0], [4.0, 0.0, 3.0]]);
        let x = Mat::from_rows([[1.0, -1.0], [2.0, 0.5], [3.0, 0.0]]);
        let lu = Lu::new(a.clone()).unwrap();
        let found = lu.solve(a.times(&x));
        assert!(found.plus(-1.0, &x).entries().iter().all(|error: &f64| error.abs() < 1e-15));
        let mut b = [7.0, 3.0, 13.0];
        lu.solve_vector(&mut b);
        assert!((b[0] - 1.0).abs() + (b[1] - 2.0).abs() + (b[2] - 3.0).abs() < 1e-14);
        assert!(!lu.determinant_is_positive(), "the determinant is -10");
    }

    #[test]
    fn singularity_is_told_from_bad_scaling() {
        let verdict = |rows| Lu::new(Mat::from_rows(rows)).err();
        assert_eq!(verdict([[0.1, 0.3], [0.3, 0.9]]), Some(ErrorKind::Singular));
        assert_eq!(verdict([[0.0, 1.0], [0.0, 1.0]]), Some(ErrorKind::Singular));
        assert_eq!(verdict([[1e100, 1.0], [1.0, 2e-100]]), None);
        assert_eq!(verdict([[1.0, f64::NAN], [0.0, 1.0]]), Some(ErrorKind::NonFinite));
    }
}
