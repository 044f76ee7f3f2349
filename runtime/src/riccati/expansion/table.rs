//! A series whose terms the generator has multiplied out.

use nalgebra::Const;

use super::parts::Expansion;
use super::step::Step;
use crate::linalg::Square;
use crate::scalar::Scalar;

/// Each row of a term adds a multiple of one of the `products` to the entry at a place, counted row by row.
///
/// Of two entries that mirror each other in a `hamiltonian` series, only the first has rows.
#[inline]
pub fn tabulated<T: Scalar, const D: usize>(
    step: &Step<T::Real>,
    products: &[T],
    terms: &[&[(u16, u16, T)]],
    hamiltonian: bool,
    Expansion { odd, error, .. }: &mut Expansion<Square<T, Const<D>>>,
) {
    for (index, term) in terms.iter().rev().enumerate() {
        for &(place, product, weight) in *term {
            odd.entries_mut()[usize::from(place)] += weight * products[usize::from(product)];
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
