//! A matrix of rank one above another.

use super::mat::Mat;
use super::size::{Buffer, Size};
use crate::scalar::{Real, larger};

/// A size for each row and for each column, whose products are at least the entries of a matrix.
pub struct Envelope<R: Real, N: Size, M: Size> {
    pub rows: N::List<R>,
    pub cols: M::List<R>,
}

impl<R: Real, N: Size, M: Size> Envelope<R, N, M> {
    /// It is tight for a matrix of rank one, and on the diagonal of a diagonal one, whatever their units.
    #[cfg_attr(all(target_arch = "x86_64", not(debug_assertions)), inline(always))]
    pub fn of(sizes: &Mat<R, N, M>) -> Self {
        let (mut rows, mut cols) = (sizes.rows().list(R::zero()), sizes.cols().list(R::zero()));
        let mut weights = cols.clone();
        (0..sizes.rows().value()).for_each(|i| raise(weights.items_mut(), sizes.row(i), R::one()));
        weights
            .items_mut()
            .iter_mut()
            .for_each(|weight| *weight = (*weight + R::min_positive_value()).sqrt().recip());
        for (i, row) in rows.items_mut().iter_mut().enumerate() {
            *row = sizes
                .row(i)
                .iter()
                .zip(weights.items())
                .map(|(&size, &weight)| size * weight)
                .fold(*row, larger);
        }
        for (i, &row) in rows.items().iter().enumerate() {
            raise(cols.items_mut(), sizes.row(i), (row + R::min_positive_value()).recip());
        }
        Self { rows, cols }
    }

    /// The size at this row and column.
    #[inline(always)]
    pub fn at(&self, i: usize, j: usize) -> R {
        self.rows.items()[i] * self.cols.items()[j]
    }
}

#[inline(always)]
fn raise<R: Real>(most: &mut [R], sizes: &[R], weight: R) {
    most.iter_mut().zip(sizes).for_each(|(most, &size)| *most = larger(*most, size * weight));
}
