//! The signs of the pivots of an elimination that exchanges no rows.

use num_traits::Zero;

use super::cpu::dispatch_for;
use super::mat::Square;
use super::size::{Buffer, Size};
use super::unroll::each;
use crate::scalar::{Real, Scalar};

/// Whether every pivot is positive once `shift(i)` is added to the i-th diagonal entry.
///
/// A Hermitian matrix is then positive definite.
pub fn pivots_are_positive<T: Scalar, D: Size>(
    mut a: Square<T, D>,
    shift: impl Fn(usize) -> T::Real,
) -> bool {
    let size = a.rows().value();
    if const { matches!(D::FIXED, Some(..=4)) } {
        let (size, mut are_positive) = (a.rows(), true);
        each(
            size,
            #[inline(always)]
            |k| {
                let pivot = a[(k, k)].parts().re + shift(k);
                are_positive &= pivot > T::Real::zero();
                each(
                    size,
                    #[inline(always)]
                    |i| {
                        if i > k {
                            let multiplier = T::from_parts(a[(i, k)].parts() / pivot);
                            each(
                                size,
                                #[inline(always)]
                                |j| {
                                    if j > k {
                                        a[(i, j)] = a[(i, j)] - multiplier * a[(k, j)]
                                    }
                                },
                            );
                        }
                    },
                );
            },
        );
        return are_positive;
    }
    dispatch_for::<T, _>(
        #[inline(always)]
        |cpu| {
            for k in 0..size {
                let (pivot, pivot_row) = (a[(k, k)].parts().re + shift(k), a.copy_row(k));
                if !pivot.gt(&T::Real::zero()) {
                    return false;
                }
                for i in k + 1..size {
                    if !a[(i, k)].is_zero() {
                        let multiplier = -T::from_parts(a[(i, k)].parts() / pivot);
                        cpu.add_scaled(&mut a.row_mut(i)[k + 1..], multiplier, &pivot_row.items()[k + 1..]);
                    }
                }
            }
            true
        },
    )
}

/// Whether a symmetric matrix is positive definite, and further from singular than rounding.
pub fn is_positive_definite<R: Real, D: Size>(a: &Square<R, D>) -> bool {
    pivots_are_positive(a.clone(), |i| -R::of(16.0) * R::epsilon() * a[(i, i)].abs())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::Mat;

    #[test]
    fn definiteness_does_not_depend_on_units() {
        let verdict = |rows| is_positive_definite(&Mat::from_rows(rows));
        assert!(verdict([[2.0, 1.0], [1.0, 1.0]]) && verdict([[2e100, 1.0], [1.0, 1e-100]]));
        assert!(!verdict([[1.0, 2.0], [2.0, 1.0]]) && !verdict([[0.1, 0.3], [0.3, 0.9]]));
        assert!(!verdict([[1.0, 0.0], [0.0, f64::NAN]]));
    }
}
