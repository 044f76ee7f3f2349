//! LU factors with partial pivoting, which watch for cancellation in their pivots.

use core::ops::Range;

use num_traits::{Float, One, Zero};

use super::cpu::dispatch_for;
use super::mat::{Mat, Square};
use super::size::{Buffer, Size};
use super::unroll::unroll;
use crate::error::ErrorKind;
use crate::scalar::{Real, Scalar, all_finite, larger};

/// Up to this size the loops unroll, and the entries stay in registers.
const UNROLLED: usize = 4;
/// Up to this size, keeping track of zeros costs more than it saves.
const DENSE: usize = 12;

/// The factors of P·A = L·U. Those of a large matrix take time only for its band, or other profile.
#[derive(Clone)]
pub struct Lu<T: Scalar, D: Size> {
    /// L below the diagonal, U above it, and the reciprocals of the pivots on it.
    factors: Square<T, D>,
    /// Step k exchanged rows k and `swaps[k]`.
    swaps: D::List<usize>,
    /// The columns between which each row of a large matrix has its entries.
    profile: D::List<[u32; 2]>,
}

impl<T: Scalar, D: Size> Lu<T, D> {
    /// Factors `a`. Fails if it is not finite, or is singular to working precision.
    #[inline]
    pub fn new(a: Square<T, D>) -> Result<Self, ErrorKind> {
        let mut lu = Self::room(a);
        lu.factor()?;
        Ok(lu)
    }

    /// Room for [`Self::refactor`].
    #[inline(always)]
    pub fn room(a: Square<T, D>) -> Self {
        Self { swaps: a.rows().list(0), profile: a.rows().list([0; 2]), factors: a }
    }

    /// The room of the matrix, for factors of another kind.
    #[inline(always)]
    pub fn room_mut(&mut self) -> &mut [T] {
        self.factors.entries_mut()
    }

    /// The factors of another kind that the room of the matrix holds.
    #[inline(always)]
    pub fn room_ref(&self) -> &[T] {
        self.factors.entries()
    }

    /// Factors the matrix that `fill` writes, without moving it. After a failure the factors mean nothing.
    #[inline(always)]
    pub fn refactor(&mut self, fill: impl FnOnce(&mut Square<T, D>)) -> Result<(), ErrorKind> {
        fill(&mut self.factors);
        self.factor()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn factor(&mut self) -> Result<(), ErrorKind> {
        let size = self.factors.rows().value();
        if size > DENSE {
            for (i, ends) in self.profile.items_mut().iter_mut().enumerate() {
                let (row, filled) = (self.factors.row(i), |entry: &T| !entry.is_zero());
                let first = row[..i].iter().position(filled).unwrap_or(i);
                *ends = [first, i + 1 + row[i..].iter().rposition(filled).unwrap_or(0)].map(|end| end as u32);
            }
        }
        if !(0..size).fold(true, |finite, i| finite & all_finite(&self.factors.row(i)[self.columns(i)])) {
            return Err(ErrorKind::NonFinite);
        }
        if size <= UNROLLED {
            unroll::<UNROLLED>(
                #[inline(always)]
                |k| {
                    if k < size {
                        self.eliminate(k)
                    }
                },
            );
        } else {
            for k in 0..size {
                self.eliminate(k);
            }
        }
        if self.loss() * T::rounding() < T::Real::one() { Ok(()) } else { Err(ErrorKind::Singular) }
    }

    /// The columns outside which row i is zero.
    #[inline(always)]
    fn columns(&self, i: usize) -> Range<usize> {
        let (size, [first, end]) = (self.factors.rows().value(), self.profile.items()[i]);
        if size > DENSE { first as usize..end as usize } else { 0..size }
    }

    /// Clears column k below the diagonal.
    #[inline(always)]
    fn eliminate(&mut self, k: usize) {
        let size = self.factors.rows().value();
        let last = if size > DENSE { (k..size).rfind(|&i| self.columns(i).start <= k) } else { None };
        let below = k + 1..last.map_or(size, |last| last + 1);
        let (a, profile) = (&mut self.factors, self.profile.items_mut());
        let (mut pivot, mut largest) = (k, a[(k, k)].size());
        for i in span(size, &below) {
            if below.contains(&i) && a[(i, k)].size() > largest {
                (pivot, largest) = (i, a[(i, k)].size());
            }
        }
        self.swaps.items_mut()[k] = pivot;
        for i in span(size, &below) {
            if i > k && i == pivot {
                a.swap_rows(k, i);
                profile.swap(k, i);
            }
        }
        let inverse = a[(k, k)].quick_inverse();
        a[(k, k)] = inverse;
        let end = if size > DENSE { (k + 1).max(profile[k][1] as usize) } else { size };
        for i in span(size, &below) {
            if i <= k || (size > UNROLLED && a[(i, k)].is_zero()) {
                continue;
            }
            let multiplier = a[(i, k)] * inverse;
            a[(i, k)] = multiplier;
            let (above, row) = a.entries_mut().split_at_mut(i * size);
            for (entry, &pivot_entry) in row[k + 1..end].iter_mut().zip(&above[k * size..][k + 1..end]) {
                *entry -= multiplier * pivot_entry;
            }
            if size > DENSE {
                profile[i][1] = profile[i][1].max(end as u32);
            }
        }
    }

    /// The least ratio of a pivot to the terms that were summed to make it, from 0 to 1.
    ///
    /// Its reciprocal tells how many digits cancelled. Unlike a condition number it does not
    /// change with the units of rows and columns.
    #[inline]
    pub fn pivot_quality(&self) -> T::Real {
        (T::Real::one() + self.loss()).recip()
    }

    /// The largest ratio of what was taken from a pivot to the pivot. It is infinite if one is zero.
    #[inline(always)]
    fn loss(&self) -> T::Real {
        let (a, mut worst, mut finite) = (&self.factors, T::Real::zero(), true);
        for k in 0..a.rows().value() {
            let mut cancelled = T::Real::zero();
            for j in span(a.rows().value(), &(self.columns(k).start..k)) {
                if j < k {
                    cancelled += a[(k, j)].size() * a[(j, k)].size();
                }
            }
            let loss = cancelled * a[(k, k)].size();
            (worst, finite) = (larger(worst, loss), finite & loss.is_finite());
        }
        if finite { worst } else { T::Real::infinity() }
    }

    /// b ← A⁻¹b.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn solve_vector(&self, b: &mut [T]) {
        let a = &self.factors;
        let size = a.rows().value();
        let b = &mut b[..size];
        for k in 0..size {
            let pivot = self.swaps.items()[k];
            for i in span(size, &(pivot..pivot + 1)) {
                if i > k && i == pivot {
                    b.swap(k, i);
                }
            }
        }
        for i in 0..size {
            let mut rest = b[i];
            for j in span(size, &(self.columns(i).start..i)) {
                if j < i {
                    rest -= a[(i, j)] * b[j];
                }
            }
            b[i] = rest;
        }
        for i in (0..size).rev() {
            let mut rest = b[i];
            for j in span(size, &(i + 1..self.columns(i).end)).rev() {
                if j > i {
                    rest -= a[(i, j)] * b[j];
                }
            }
            b[i] = rest * a[(i, i)];
        }
    }

    /// A⁻¹B.
    pub fn solve<C: Size>(&self, mut b: Mat<T, D, C>) -> Mat<T, D, C> {
        let a = &self.factors;
        let size = a.rows().value();
        for (k, &pivot) in self.swaps.items().iter().enumerate() {
            b.swap_rows(k, pivot);
        }
        dispatch_for::<T, _>(
            #[inline(always)]
            |cpu| {
                let lower = (1..size).map(|i| (i, self.columns(i).start..i, T::one()));
                let upper = (0..size).rev().map(|i| (i, i + 1..self.columns(i).end, a[(i, i)]));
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

/// The indices for a loop that acts only on the `wanted` ones. A small matrix visits all, because only
/// a loop with constant bounds is unrolled.
#[inline(always)]
fn span(size: usize, wanted: &Range<usize>) -> Range<usize> {
    if size <= UNROLLED { 0..size } else { wanted.start..wanted.end.min(size) }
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
    fn large_sparse_systems_are_solved_through_pivoting_and_fill() {
        const SIZE: nalgebra::Const<20> = nalgebra::Const;
        let patterns: [fn(usize, usize) -> bool; 4] = [
            |i, j| i <= j + 2 && j <= i + 1,
            |i, j| i.abs_diff(j) % 19 <= 1,
            |i, j| i + j == 19 || j == 0,
            |i, j| i == j || (7 * i + 3 * j) % 11 == 0,
        ];
        for filled in patterns {
            let entry = |i, j| if filled(i, j) { Float::sin((1 + i * i + 3 * j) as f64) } else { 0.0 };
            let (a, x) =
                (Mat::from_fn(SIZE, SIZE, entry), Mat::from_fn(SIZE, nalgebra::Const::<1>, |i, _| i as f64));
            let (lu, mut b) = (Lu::new(a.clone()).unwrap(), a.times(&x));
            let by_rows = lu.solve(b.clone());
            lu.solve_vector(b.entries_mut());
            for found in [by_rows, b] {
                assert!(found.plus(-1.0, &x).entries().iter().all(|error| error.abs() < 1e-9));
            }
            let twin = |i: usize, j| entry(if i == 12 { 11 } else { i }, j);
            assert_eq!(Lu::new(Mat::from_fn(SIZE, SIZE, twin)).err(), Some(ErrorKind::Singular));
        }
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
