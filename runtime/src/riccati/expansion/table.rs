//! A series whose terms the generator has multiplied out.

use nalgebra::Const;

use super::parts::Expansion;
use super::step::Step;
use crate::linalg::Square;
use crate::scalar::Scalar;

/// A term of a series, as runs of weights that multiply one product.
///
/// It has the index of the product and the length of each run, the place of each weight counted row by row, and the weights.
pub type Term<'a, I, T> = (&'a [[I; 2]], &'a [I], &'a [T]);

/// The sum of the `terms`.
///
/// Of two entries that mirror each other in a `hamiltonian` series, only the first has rows.
#[inline]
pub fn tabulated<T: Scalar, I: Copy + Into<usize>, const D: usize>(
    step: &Step<T::Real>,
    products: &[T],
    terms: &[Term<'_, I, T>],
    hamiltonian: bool,
    Expansion { odd, error, .. }: &mut Expansion<Square<T, Const<D>>>,
) {
    for (index, &(runs, places, weights)) in terms.iter().rev().enumerate() {
        let mut rows = places.iter().zip(weights);
        for &[product, length] in runs {
            let product = products[product.into()];
            for (&place, &weight) in rows.by_ref().take(length.into()) {
                odd.entries_mut()[place.into()] += weight * product;
            }
        }
        if index == 0 && step.controlled {
            error.clone_from(odd);
            mirror(error, hamiltonian);
        }
    }
    mirror(odd, hamiltonian);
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
