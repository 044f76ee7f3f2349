//! A chart: a subspace, written on some of its coordinates.
//!
//! X is the subspace written on the first m coordinates. Beside a pole those are a poor choice,
//! and X loses its small parts. Other coordinates then do better, and some always do well.

use num_traits::{Float, Zero};

use crate::error::ErrorKind;
use crate::linalg::{Buffer, Mat, Size, Square, dispatch};
use crate::scalar::{Scalar, larger};

/// The span of rows that have the identity in the columns `pivots`, and `entries` in the `others`.
#[derive(Clone)]
pub struct Chart<T: Scalar, R: Size, C: Size> {
    /// In increasing order.
    pub pivots: R::List<usize>,
    /// In increasing order.
    pub others: C::List<usize>,
    pub entries: Mat<T, R, C>,
}

impl<T: Scalar, R: Size, C: Size> Chart<T, R, C> {
    /// The span of `rows`, by Gauss–Jordan elimination. Each pivot is the largest in its row after
    /// the columns are multiplied by `weights`.
    ///
    /// Fails if a pivot has cancelled to rounding, which means that the rows are dependent.
    #[inline(never)]
    pub fn spanning<D: Size>(
        mut rows: Mat<T, R, D>,
        mut weights: D::List<T::Real>,
        others: C,
    ) -> Result<Self, ErrorKind> {
        if !rows.is_finite() {
            return Err(ErrorKind::NonFinite);
        }
        let (count, size) = (rows.rows(), rows.cols());
        // The row of each pivot column.
        let mut owners = size.list(usize::MAX);
        let mut cancelled = count.list(T::Real::zero());
        dispatch(
            #[inline(always)]
            |cpu| {
                for i in 0..count.value() {
                    let (mut col, mut best) = (0, T::Real::zero());
                    for (j, (entry, &weight)) in rows.row(i).iter().zip(weights.items()).enumerate() {
                        let size = entry.size() * weight;
                        (col, best) = if size > best { (j, size) } else { (col, best) };
                    }
                    if !(best > T::Real::epsilon() * cancelled.items()[i] && best.is_finite()) {
                        return Err(ErrorKind::Singular);
                    }
                    let weight = core::mem::take(&mut weights.items_mut()[col]);
                    owners.items_mut()[col] = i;
                    let (mut pivot_row, inverse) = (rows.copy_row(i), rows[(i, col)].inverted());
                    pivot_row.items_mut().iter_mut().for_each(|entry| *entry *= inverse);
                    for (k, cancelled) in cancelled.items_mut().iter_mut().enumerate() {
                        let multiplier = rows[(k, col)];
                        *cancelled += multiplier.size() * weight;
                        cpu.add_scaled(rows.row_mut(k), -multiplier, pivot_row.items());
                    }
                    rows.row_mut(i).copy_from_slice(pivot_row.items());
                }
                Ok(())
            },
        )?;

        let mut span =
            Self { pivots: count.list(0), others: others.list(0), entries: Mat::zeros(count, others) };
        let (mut pivots, mut others) =
            (span.pivots.items_mut().iter_mut(), span.others.items_mut().iter_mut());
        for (col, &owner) in owners.items().iter().enumerate() {
            if let Some(slot) = if owner == usize::MAX { others.next() } else { pivots.next() } {
                *slot = col;
            }
        }
        for (i, &pivot) in span.pivots.items().iter().enumerate() {
            let row = rows.row(owners.items()[pivot]);
            for (entry, &col) in span.entries.row_mut(i).iter_mut().zip(span.others.items()) {
                *entry = row[col];
            }
        }
        Ok(span)
    }

    /// Weights that choose the same pivots again. Each is raised from its scale to the size of its
    /// row, so that a huge row is not mixed into the others.
    #[cold]
    pub fn holding<D: Size>(&self, scales: &D::List<T::Real>) -> D::List<T::Real> {
        let (mut weights, scales) = (scales.clone(), scales.items());
        weights.items_mut().fill(T::Real::zero());
        for (i, &pivot) in self.pivots.items().iter().enumerate() {
            let sizes = self
                .entries
                .row(i)
                .iter()
                .zip(self.others.items())
                .map(|(entry, &other)| entry.size() * scales[other]);
            weights.items_mut()[pivot] = sizes.fold(scales[pivot], larger);
        }
        weights
    }

    /// The rows that are orthogonal to these, without conjugation.
    #[inline]
    pub fn complement(&self) -> Chart<T, C, R> {
        let entries = Mat::from_fn(self.entries.cols(), self.entries.rows(), |i, j| -self.entries[(j, i)]);
        Chart { pivots: self.others.clone(), others: self.pivots.clone(), entries }
    }

    /// The rows times `a`.
    #[inline(never)]
    pub fn times<D: Size, W: Size>(&self, a: &Mat<T, D, W>) -> Mat<T, R, W> {
        let mut product = select(a, self.entries.rows(), self.pivots.items());
        product.add_product(&self.entries, &select(a, self.entries.cols(), self.others.items()));
        product
    }

    /// The rows themselves.
    pub fn rows<D: Size>(&self, size: D) -> Mat<T, R, D> {
        self.times(&Square::identity(size))
    }
}

#[inline(always)]
fn select<T: Scalar, D: Size, W: Size, R: Size>(a: &Mat<T, D, W>, count: R, rows: &[usize]) -> Mat<T, R, W> {
    let mut selected = Mat::zeros(count, a.cols());
    for (i, &row) in rows.iter().enumerate() {
        selected.row_mut(i).copy_from_slice(a.row(row));
    }
    selected
}
