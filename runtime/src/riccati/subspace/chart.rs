//! A chart: a subspace, written on some of its coordinates.
//!
//! X is the subspace written on the first m coordinates. Beside a pole those are a poor choice,
//! and X loses its small parts. Other coordinates then do better, and some always do well.

use core::ops::Range;

use num_traits::{Float, One, Zero};

use crate::error::ErrorKind;
use crate::linalg::{Buffer, Mat, Size, Square, dispatch_for};
use crate::scalar::{Real, Scalar, larger};

/// X may be left for other coordinates once it is about this many times its natural size.
pub const PREFERENCE: f64 = 16.0;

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
    /// It also gives the inverse of the block by which the rows were divided. It fails if they are dependent to rounding, whatever their units.
    #[inline(never)]
    pub fn spanning<D: Size>(
        mut rows: Mat<T, R, D>,
        mut weights: D::List<T::Real>,
        others: C,
    ) -> Result<(Self, Square<T, R>), ErrorKind> {
        if !rows.is_finite() {
            return Err(ErrorKind::NonFinite);
        }
        let (count, size) = (rows.rows(), rows.cols());
        // The row of each pivot column.
        let mut owners = size.list(usize::MAX);
        let mut columns = count.list(0);
        let given = rows.clone();
        dispatch_for::<T, _>(
            #[inline(always)]
            |cpu| {
                for i in 0..count.value() {
                    let (mut col, mut best) = (0, T::Real::zero());
                    for (j, (entry, &weight)) in rows.row(i).iter().zip(weights.items()).enumerate() {
                        let size = entry.size() * weight;
                        (col, best) = if size > best { (j, size) } else { (col, best) };
                    }
                    if !(best > T::Real::zero() && best.is_finite()) {
                        return Err(ErrorKind::Singular);
                    }
                    weights.items_mut()[col] = T::Real::zero();
                    (owners.items_mut()[col], columns.items_mut()[i]) = (i, col);
                    let (mut pivot_row, inverse) = (rows.copy_row(i), rows[(i, col)].inverted());
                    pivot_row.items_mut().iter_mut().for_each(|entry| *entry *= inverse);
                    for k in 0..count.value() {
                        let multiplier = rows[(k, col)];
                        cpu.add_scaled(rows.row_mut(k), -multiplier, pivot_row.items());
                        // The column that is cleared makes room for one of the inverse.
                        rows[(k, col)] = -multiplier * inverse;
                    }
                    rows.row_mut(i).copy_from_slice(pivot_row.items());
                    rows[(i, col)] = inverse;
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
        let inverse = Mat::from_fn(count, count, |i, j| {
            rows[(owners.items()[span.pivots.items()[i]], columns.items()[j])]
        });
        let terms = |(i, &pivot): (usize, &usize)| {
            inverse
                .row(i)
                .iter()
                .enumerate()
                .fold(T::Real::zero(), |sum, (j, entry)| sum + entry.size() * given[(j, pivot)].size())
        };
        let condition =
            span.pivots.items().iter().enumerate().map(terms).fold(T::Real::zero(), |sum, terms| sum + terms);
        if condition * T::rounding() < T::Real::one() {
            Ok((span, inverse))
        } else {
            Err(ErrorKind::Singular)
        }
    }

    /// The span of these rows times `a`, as [`Self::spanning`] gives it. The `wanted` pivots are preferred to
    /// others of the same scale, or are the only choice if it is to `hold` them.
    #[inline(never)]
    pub fn mapped<D: Size>(
        &self,
        a: &Square<T, D>,
        scales: &D::List<T::Real>,
        wanted: Range<usize>,
        hold: bool,
    ) -> Result<(Self, Square<T, R>), ErrorKind> {
        let (mut weights, scales) = (scales.clone(), scales.items());
        // A pivot that is held is raised to the size of its row, so that a huge row is not mixed into the others.
        for (i, &pivot) in self.pivots.items().iter().enumerate().filter(|_| hold) {
            let sizes = self.entries.row(i).iter().zip(self.others.items());
            weights.items_mut()[pivot] =
                sizes.map(|(entry, &other)| entry.size() * scales[other]).fold(scales[pivot], larger);
        }
        for (k, weight) in weights.items_mut().iter_mut().enumerate() {
            match (wanted.contains(&k), hold) {
                (true, false) => *weight *= T::Real::of(PREFERENCE),
                (false, true) => *weight = T::Real::zero(),
                _ => {}
            }
        }
        Self::spanning(self.times(a), weights, self.entries.cols())
    }

    /// The chart with a function of each entry, in the storage of other sizes of the same value.
    pub fn converted<U: Scalar, H: Size, W: Size>(
        &self,
        (rows, cols): (H, W),
        function: impl Fn(T) -> U,
    ) -> Chart<U, H, W> {
        Chart {
            pivots: rows.copy(self.pivots.items()),
            others: cols.copy(self.others.items()),
            entries: self.entries.converted((rows, cols), function),
        }
    }

    /// The rows that are orthogonal to these, without conjugation.
    #[cfg_attr(target_os = "none", inline(never))]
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

    /// The change in the entries when a small `a` is added to the map of their subspace, or their slope under `a`.
    pub fn residual<D: Size>(&self, a: &Square<T, D>) -> Mat<T, R, C> {
        self.reduced(&self.times(a))
    }

    /// The sums of the sizes of the terms in the rows times `a`.
    pub fn terms<D: Size>(&self, a: &Square<T, D>) -> Mat<T::Real, R, D> {
        Chart { pivots: self.pivots.clone(), others: self.others.clone(), entries: self.entries.sizes() }
            .times(&a.sizes())
    }

    /// The sums of the sizes of the terms in the residual.
    pub fn terms_of_residual<D: Size>(&self, a: &Square<T, D>) -> Mat<T::Real, R, C> {
        let (pivots, mut others) = self.split(&self.terms(a));
        others.add_product(&pivots, &self.entries.sizes());
        others
    }

    /// The pivot columns of `rows`, and the others.
    pub fn split<U: Scalar, D: Size>(&self, rows: &Mat<U, R, D>) -> (Square<U, R>, Mat<U, R, C>) {
        let (count, others) = (self.entries.rows(), self.entries.cols());
        let entry = |columns: &[usize], i, j: usize| rows[(i, columns[j])];
        (
            Mat::from_fn(count, count, |i, j| entry(self.pivots.items(), i, j)),
            Mat::from_fn(count, others, |i, j| entry(self.others.items(), i, j)),
        )
    }

    /// What is left of `rows` in the other columns, negated, once these rows have cleared their pivot columns.
    pub fn reduced<D: Size>(&self, rows: &Mat<T, R, D>) -> Mat<T, R, C> {
        let (pivots, mut rest) = self.split(rows);
        rest.scale(-T::Real::one());
        rest.add_product(&pivots, &self.entries);
        rest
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
