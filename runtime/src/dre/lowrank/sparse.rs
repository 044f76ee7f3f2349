//! Sparse matrices.

use alloc::vec::Vec;

use faer::reborrow::ReborrowMut;
use faer::sparse::{SparseColMat, Triplet};
use faer::{Mat, MatMut};
use nalgebra::DMatrix;

use super::memory::TOO_LARGE;
use super::threads::by_columns;
use crate::ErrorKind;
use crate::dre::error::{Error, Fault};

/// A sparse real matrix, for A and E in low-rank form.
#[derive(Clone, Debug)]
pub struct Sparse(pub(super) SparseColMat<usize, f64>);

impl Sparse {
    /// The matrix with these entries (row, column, value), counted from 0. Repeated entries are summed.
    ///
    /// Fails if an index is out of range, or if the matrix does not fit in memory.
    pub fn from_entries(
        rows: usize,
        columns: usize,
        entries: impl IntoIterator<Item = (usize, usize, f64)>,
    ) -> Result<Self, Error> {
        let refuse = |kind| Fault::from(kind).at(0, 0.0);
        let triplets: Vec<_> = entries.into_iter().map(|(i, j, value)| Triplet::new(i, j, value)).collect();
        if triplets.iter().any(|entry| entry.row >= rows || entry.col >= columns) {
            return Err(refuse(ErrorKind::BadArgument("an entry lies outside its sparse matrix")));
        }
        let too_large = || refuse(TOO_LARGE);
        if rows.max(columns) >= isize::MAX as usize {
            return Err(too_large());
        }
        SparseColMat::try_new_from_triplets(rows, columns, &triplets).map(Self).map_err(|_| too_large())
    }

    /// Rows and columns.
    pub fn shape(&self) -> (usize, usize) {
        (self.0.nrows(), self.0.ncols())
    }

    /// The stored entries (row, column, value), column by column.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        self.0.triplet_iter().map(|entry| (entry.row, entry.col, *entry.val))
    }

    pub(super) fn transposed(&self) -> Result<Self, Fault> {
        self.0.transpose().to_col_major().map(Self).map_err(|_| TOO_LARGE.into())
    }

    /// The rows and columns with these ascending indices.
    pub(super) fn restricted(&self, kept: &[usize]) -> Result<Self, Fault> {
        let place = |index| kept.binary_search(&index).ok();
        let entries = self.entries().filter_map(|(i, j, value)| Some((place(i)?, place(j)?, value)));
        Self::from_entries(kept.len(), kept.len(), entries).map_err(|error| error.kind().into())
    }

    /// The rows in which a column is not zero.
    pub(super) fn rows_in_column(&self, j: usize) -> impl Iterator<Item = usize> {
        let entries = self.0.row_idx_of_col(j).zip(self.0.val_of_col(j));
        entries.filter(|(_, value)| **value != 0.0).map(|(i, _)| i)
    }

    pub(super) fn with_scaled_columns(&self, scales: &[f64]) -> Self {
        let mut scaled = self.0.clone();
        for (range, scale) in self.0.col_ptr().windows(2).zip(scales) {
            scaled.val_mut()[range[0]..range[1]].iter_mut().for_each(|entry| *entry *= scale);
        }
        Self(scaled)
    }

    /// sum += weight·selfᵀ·x.
    pub(super) fn add_transposed_times(&self, sum: &mut Mat<f64>, weight: f64, x: &Mat<f64>) {
        by_columns(sum.as_mut(), 16 * self.0.val().len() * x.ncols(), |first, mut part| {
            let whole = part.ncols() / 4 * 4;
            (0..whole)
                .step_by(4)
                .for_each(|j| self.add_columns::<4>(part.rb_mut().subcols_mut(j, 4), weight, x, first + j));
            (whole..part.ncols())
                .for_each(|j| self.add_columns::<1>(part.rb_mut().subcols_mut(j, 1), weight, x, first + j));
        });
    }

    /// The same for `WIDTH` columns of x from the `first`. They share each load of an entry.
    fn add_columns<const WIDTH: usize>(&self, mut sum: MatMut<f64>, weight: f64, x: &Mat<f64>, first: usize) {
        let (rows, values) = (self.0.row_idx(), self.0.val());
        let columns: [&[f64]; WIDTH] = core::array::from_fn(|k| &x.col_as_slice(first + k)[..x.nrows()]);
        for (row, range) in self.0.col_ptr().windows(2).enumerate() {
            let mut totals = [0.0; WIDTH];
            for (&i, value) in rows[range[0]..range[1]].iter().zip(&values[range[0]..range[1]]) {
                totals.iter_mut().zip(columns).for_each(|(total, column)| *total += value * column[i]);
            }
            totals.into_iter().enumerate().for_each(|(k, total)| sum[(row, k)] += weight * total);
        }
    }

    /// selfᵀ·x.
    pub(super) fn transposed_times(&self, x: &Mat<f64>) -> Mat<f64> {
        let mut product = Mat::zeros(self.0.ncols(), x.ncols());
        self.add_transposed_times(&mut product, 1.0, x);
        product
    }
}

/// Compares the stored entries.
impl PartialEq for Sparse {
    fn eq(&self, other: &Self) -> bool {
        self.shape() == other.shape() && self.entries().eq(other.entries())
    }
}

impl From<&Sparse> for DMatrix<f64> {
    fn from(sparse: &Sparse) -> Self {
        let mut matrix = Self::zeros(sparse.0.nrows(), sparse.0.ncols());
        sparse.entries().for_each(|(i, j, value)| matrix[(i, j)] = value);
        matrix
    }
}
