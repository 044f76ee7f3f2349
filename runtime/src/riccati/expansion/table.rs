//! A series whose terms the generator has multiplied out.

use nalgebra::Const;

use crate::linalg::Square;
use crate::scalar::Scalar;

/// A term of a series, as runs of weights that multiply one product.
///
/// It has the index of the product and the length of each run, the place of each weight counted row by row, and the weights.
pub type Term<'a, I, T> = (&'a [[I; 2]], &'a [I], &'a [T]);

/// The sum of the `terms`. The last of them is also written to `last`.
///
/// Of two entries that mirror each other in a `hamiltonian` series, only the first has rows.
#[inline]
pub fn tabulated<T: Scalar, I: Copy + Into<usize>, const D: usize>(
    products: &[T],
    terms: &[Term<'_, I, T>],
    hamiltonian: bool,
    mut last: Option<&mut Square<T, Const<D>>>,
) -> Square<T, Const<D>> {
    let mut sum = Square::zeros(Const, Const);
    for &(runs, mut places, mut weights) in terms.iter().rev() {
        for &[product, length] in runs {
            let run = places.split_off(..length.into()).zip(weights.split_off(..length.into()));
            let (Some(&product), Some((places, weights))) = (products.get(product.into()), run) else {
                break;
            };
            for (&place, &weight) in places.iter().zip(weights) {
                sum.entries_mut()[place.into()] += weight * product;
            }
        }
        if let Some(last) = last.take() {
            last.clone_from(&sum);
            mirror(last, hamiltonian);
        }
    }
    mirror(&mut sum, hamiltonian);
    sum
}

#[inline(never)]
fn mirror<T: Scalar, const D: usize>(k: &mut Square<T, Const<D>>, hamiltonian: bool) {
    let n = if hamiltonian { D / 2 } else { 0 };
    for i in 0..n {
        for j in 0..n {
            k[(n + j, n + i)] = -k[(i, j)];
            if i < j {
                (k[(j, n + i)], k[(n + j, i)]) = (k[(i, n + j)], k[(n + i, j)]);
            }
        }
    }
}
