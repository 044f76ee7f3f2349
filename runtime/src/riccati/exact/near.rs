//! A matrix whose diagonal keeps its digits both near one and near zero.

use crate::linalg::{Buffer, Size, Square};
use crate::scalar::{Real, Scalar};

/// The entry of a diagonal in each row.
type Diagonal<'a, T> = &'a dyn Fn(usize) -> T;

/// A propagator, with the distance of each diagonal entry from 1 kept apart.
///
/// A stiff flow starts from so short a time that a slow mode hardly moves. Stored as 1 + δ it
/// would lose the digits of δ, and every squaring would double the loss.
#[derive(Clone)]
pub struct Near<T: Scalar, D: Size> {
    pub matrix: Square<T, D>,
    offsets: D::List<T>,
}

impl<T: Scalar, D: Size> Near<T, D> {
    /// I + `delta`.
    pub fn identity_plus(mut delta: Square<T, D>) -> Self {
        let mut offsets = delta.rows().list(T::zero());
        offsets.items_mut().iter_mut().enumerate().for_each(|(i, offset)| *offset = delta[(i, i)]);
        delta.add_to_diagonal(T::one());
        Self { matrix: delta, offsets }
    }

    /// Replaces E by E·E, or by E·W if given W and the diagonal of E − W.
    #[inline]
    pub fn multiply(&mut self, by: Option<(&Square<T, D>, Diagonal<'_, T>)>) {
        let (e, right) = (&self.matrix, by.map_or(&self.matrix, |(right, _)| right));
        let mut product = e.zeroed();
        product.add_product(e, right);
        for (i, offset) in self.offsets.items_mut().iter_mut().enumerate() {
            if (product[(i, i)] - T::one()).size() < T::Real::of(0.125) {
                let off_diagonal = |sum, k| if k == i { sum } else { sum + e[(i, k)] * right[(k, i)] };
                let own =
                    *offset + e[(i, i)] * (*offset - by.map_or(T::zero(), |(_, correction)| correction(i)));
                *offset = (0..e.rows().value()).fold(own, off_diagonal);
                product[(i, i)] = T::one() + *offset;
            } else {
                *offset = product[(i, i)] - T::one();
            }
        }
        self.matrix = product;
    }

    pub fn scale(&mut self, factor: T::Real) {
        self.matrix.scale(factor);
        for (i, offset) in self.offsets.items_mut().iter_mut().enumerate() {
            *offset = self.matrix[(i, i)] - T::one();
        }
    }
}
