//! A matrix stored by rows, so that a row update is one vectorised loop.

use core::ops::{Index, IndexMut};

use nalgebra::Const;
use num_traits::{One, Zero};

use super::cpu::{VECTORS, add_scaled_wide, dispatch_for};
use super::pack::by_packs;
use super::size::{Buffer, Size};
use crate::scalar::{Scalar, all_finite, largest};

/// A dense matrix stored by rows.
#[derive(Clone)]
pub struct Mat<T: Scalar, R: Size, C: Size> {
    entries: R::Grid<T, C>,
    rows: R,
    cols: C,
}

/// A square [`Mat`].
pub type Square<T, D> = Mat<T, D, D>;

impl<T: Scalar, const R: usize, const C: usize> Mat<T, Const<R>, Const<C>> {
    /// The matrix with these rows.
    #[inline(always)]
    pub const fn from_rows(rows: [[T; C]; R]) -> Self {
        Self { entries: rows, rows: Const, cols: Const }
    }
}

impl<T: Scalar, R: Size, C: Size> Mat<T, R, C> {
    /// The zero matrix.
    #[inline(always)]
    pub fn zeros(rows: R, cols: C) -> Self {
        Self { entries: rows.grid(cols, T::zero()), rows, cols }
    }

    /// The matrix with `entry(i, j)` in row i and column j.
    #[inline(always)]
    pub fn from_fn(rows: R, cols: C, mut entry: impl FnMut(usize, usize) -> T) -> Self {
        let mut matrix = Self::zeros(rows, cols);
        for i in 0..rows.value() {
            for (j, slot) in matrix.row_mut(i).iter_mut().enumerate() {
                *slot = entry(i, j);
            }
        }
        matrix
    }

    /// The number of rows.
    #[inline(always)]
    pub fn rows(&self) -> R {
        self.rows
    }

    /// The number of columns.
    #[inline(always)]
    pub fn cols(&self) -> C {
        self.cols
    }

    /// The entries, row by row.
    #[inline(always)]
    pub fn entries(&self) -> &[T] {
        self.entries.items()
    }

    /// The entries, row by row.
    #[inline(always)]
    pub fn entries_mut(&mut self) -> &mut [T] {
        self.entries.items_mut()
    }

    /// Row i.
    #[inline(always)]
    pub fn row(&self, i: usize) -> &[T] {
        self.entries.row(i, self.cols.value())
    }

    /// Row i.
    #[inline(always)]
    pub fn row_mut(&mut self, i: usize) -> &mut [T] {
        self.entries.row_mut(i, self.cols.value())
    }

    /// A copy of row i, which can stay in registers while other rows change.
    #[inline(always)]
    pub fn copy_row(&self, i: usize) -> C::List<T> {
        let mut copy = self.cols.list(T::zero());
        copy.items_mut().copy_from_slice(self.row(i));
        copy
    }

    /// Exchanges rows i and j.
    #[inline(always)]
    pub fn swap_rows(&mut self, i: usize, j: usize) {
        let width = self.cols.value();
        if i != j {
            let (above, below) = self.entries_mut().split_at_mut(i.max(j) * width);
            above[i.min(j) * width..][..width].swap_with_slice(&mut below[..width]);
        }
    }

    /// The transpose.
    pub fn transposed(&self) -> Mat<T, C, R> {
        Mat::from_fn(self.cols, self.rows, |i, j| self[(j, i)])
    }

    /// The block of this size whose first entry is at (row, col).
    pub fn block<H: Size, W: Size>(&self, row: usize, col: usize, rows: H, cols: W) -> Mat<T, H, W> {
        let mut block = Mat::zeros(rows, cols);
        for i in 0..rows.value() {
            block.row_mut(i).copy_from_slice(&self.row(row + i)[col..][..cols.value()]);
        }
        block
    }

    /// Overwrites the block whose first entry is at (row, col).
    pub fn set_block<H: Size, W: Size>(&mut self, row: usize, col: usize, block: &Mat<T, H, W>) {
        for i in 0..block.rows.value() {
            self.row_mut(row + i)[col..][..block.cols.value()].copy_from_slice(block.row(i));
        }
    }

    /// The conjugate transpose.
    pub fn adjoint(&self) -> Mat<T, C, R> {
        if const { T::COMPLEX } { self.transposed().map(T::conjugated) } else { self.transposed() }
    }

    /// The matrix of a function of each entry.
    pub fn map<U: Scalar>(&self, function: impl Fn(T) -> U) -> Mat<U, R, C> {
        self.converted((self.rows, self.cols), function)
    }

    /// The matrix of a function of each entry, in the storage of other sizes of the same value.
    pub fn converted<U: Scalar, H: Size, W: Size>(
        &self,
        (rows, cols): (H, W),
        function: impl Fn(T) -> U,
    ) -> Mat<U, H, W> {
        let mut image = Mat::zeros(rows, cols);
        image.entries_mut().iter_mut().zip(self.entries()).for_each(|(slot, &entry)| *slot = function(entry));
        image
    }

    /// The size of each entry.
    pub fn sizes(&self) -> Mat<T::Real, R, C> {
        self.map(T::size)
    }

    /// The size of the largest entry. It is found column by column, which vectorises.
    pub fn largest(&self) -> T::Real {
        if const { !VECTORS || matches!((R::FIXED, C::FIXED), (Some(..4), Some(..4))) } {
            return largest(self.entries());
        }
        dispatch_for::<T, _>(
            #[inline(always)]
            |cpu| {
                let mut columns = self.cols.list(T::Real::zero());
                for i in 0..self.rows.value() {
                    cpu.raise(columns.items_mut(), T::Real::one(), self.row(i));
                }
                cpu.largest(self.cols.list(T::Real::one()).items(), columns.items())
            },
        )
    }

    /// The same shape, with every entry zero.
    #[inline(always)]
    pub fn zeroed(&self) -> Self {
        Self::zeros(self.rows, self.cols)
    }

    /// factor·self.
    pub fn scaled(&self, factor: T::Real) -> Self {
        self.map(|entry| entry.scaled(factor))
    }

    /// self ← factor·other.
    #[inline(never)]
    pub fn set_scaled(&mut self, factor: T::Real, other: &Self) {
        let (slots, entries) = (self.entries_mut(), other.entries());
        if const { !VECTORS } {
            return slots.iter_mut().zip(entries).for_each(|(slot, entry)| *slot = entry.scaled(factor));
        }
        dispatch_for::<T, _>(
            #[inline(always)]
            |cpu| {
                by_packs!(cpu, slots.len(), |at| at
                    .store(slots, at.load(entries) * at.splat(T::lift(factor))))
            },
        );
    }

    /// self ← factor·self.
    pub fn scale(&mut self, factor: T::Real) {
        for entry in self.entries_mut() {
            *entry = entry.scaled(factor);
        }
    }

    /// self ← self/divisor for a real divisor, to the precision of the entries.
    pub fn divide(&mut self, divisor: T) {
        let inverse = divisor.inverted();
        for entry in self.entries_mut() {
            *entry = if T::EXTENDED { *entry * inverse } else { entry.scaled(inverse.parts().re) };
        }
    }

    /// self += weight·other.
    pub fn add_scaled(&mut self, weight: T::Real, other: &Self) {
        let (sum, other) = (self.entries_mut(), other.entries());
        if (sum.len() < 32 && !T::EXTENDED) || !VECTORS {
            sum.iter_mut().zip(other).for_each(|(sum, entry)| *sum += entry.scaled(weight));
        } else {
            add_scaled_wide(sum, T::lift(weight), other);
        }
    }

    /// self + weight·other.
    pub fn plus(&self, weight: T::Real, other: &Self) -> Self {
        let mut sum = self.clone();
        sum.add_scaled(weight, other);
        sum
    }

    /// Whether no entry is NaN or infinite.
    pub fn is_finite(&self) -> bool {
        all_finite(self.entries())
    }
}

impl<T: Scalar, D: Size> Square<T, D> {
    /// The identity matrix.
    pub fn identity(size: D) -> Self {
        let mut identity = Self::zeros(size, size);
        identity.add_to_diagonal(T::one());
        identity
    }

    /// Lends `work` `count` matrices of zeros, of at most `MOST`. Returned instead, they would be copied on
    /// the stack several times over in an unoptimised build.
    pub fn with_room<Out, const MOST: usize>(
        size: D,
        count: usize,
        work: impl FnOnce(&mut [Self]) -> Out,
    ) -> Out {
        let room =
            &mut [const { Self { entries: Buffer::BLANK, rows: D::LEAST, cols: D::LEAST } }; MOST][..count];
        if D::FIXED.is_none() {
            room.fill_with(|| Self::zeros(size, size));
        }
        work(room)
    }

    /// self += shift·I, for a real shift.
    pub fn add_identity(&mut self, shift: T::Real) {
        self.add_to_diagonal(T::lift(shift));
    }

    /// self += shift·I.
    pub fn add_to_diagonal(&mut self, shift: T) {
        for i in 0..self.rows.value() {
            self[(i, i)] += shift;
        }
    }
}

impl<T: Scalar, R: Size, C: Size> Index<(usize, usize)> for Mat<T, R, C> {
    type Output = T;

    #[inline(always)]
    fn index(&self, (i, j): (usize, usize)) -> &T {
        &self.entries()[i * self.cols.value() + j]
    }
}

impl<T: Scalar, R: Size, C: Size> IndexMut<(usize, usize)> for Mat<T, R, C> {
    #[inline(always)]
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut T {
        let width = self.cols.value();
        &mut self.entries_mut()[i * width + j]
    }
}
