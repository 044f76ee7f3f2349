//! Whether a mode grows faster than a step can follow.

use nalgebra::Const;
use num_traits::{Float, One, Zero};

use crate::linalg::{Buffer, Mat, Square, eigenvalues, pivots_are_positive};
use crate::scalar::{Real, Scalar, largest};

/// Whether `reach`·Re λ ≥ 1 for an eigenvalue λ of the Jacobian.
///
/// The sign of a determinant would miss a pair of such modes. Eigenvalues cost more than a step, so
/// they are computed only where a cheap proof of the opposite fails.
#[inline(always)]
pub fn outgrows<T: Scalar, const N: usize>(jacobian: &Square<T, Const<N>>, reach: T::Real) -> bool {
    let cleared = if N <= 3 && !T::COMPLEX {
        hurwitz(jacobian, reach)
    } else {
        gershgorin(jacobian, &column_sums(jacobian), reach) || dominant(jacobian, reach)
    };
    !cleared && by_eigenvalues(jacobian, reach)
}

/// The entries that a step from `old` to `new` left exactly at rest. They stay so however unstable they are.
pub fn resting<T: Scalar, const N: usize>(old: &[T; N], new: &[T; N], slope: &[T; N]) -> [bool; N] {
    core::array::from_fn(|i| old[i] == new[i] && slope[i].is_zero())
}

/// The Routh–Hurwitz conditions for I − reach·J, of up to three rows, to have its spectrum on the right.
#[inline(always)]
fn hurwitz<T: Scalar, const N: usize>(jacobian: &Square<T, Const<N>>, reach: T::Real) -> bool {
    let zero = T::Real::zero();
    let m = |i: usize, j: usize| {
        let entry = -reach * jacobian[(i, j)].parts().re;
        if i == j { entry + T::Real::one() } else { entry }
    };
    let minor = |(i, j), (k, l)| m(i, k) * m(j, l) - m(i, l) * m(j, k);
    match N {
        1 => m(0, 0) > zero,
        2 => (m(0, 0) + m(1, 1) > zero) & (minor((0, 1), (0, 1)) > zero),
        _ => {
            let trace = m(0, 0) + m(1, 1) + m(2, 2);
            let lower = |columns| minor((1, 2), columns);
            let minors = minor((0, 1), (0, 1)) + minor((0, 2), (0, 2)) + lower((1, 2));
            let determinant = m(0, 0) * lower((1, 2)) - m(0, 1) * lower((0, 2)) + m(0, 2) * lower((0, 1));
            (trace > zero) & (determinant > zero) & (trace * minors > determinant)
        }
    }
}

fn column_sums<T: Scalar, const N: usize>(jacobian: &Square<T, Const<N>>) -> [T::Real; N] {
    let mut sums = [T::Real::zero(); N];
    for i in 0..N {
        sums.iter_mut().zip(jacobian.row(i)).for_each(|(sum, entry)| *sum += entry.size());
    }
    sums
}

/// Whether I − reach·J is diagonally dominant by columns, with a positive diagonal, given the column `sums` of |J|.
pub fn gershgorin<T: Scalar, const N: usize>(
    jacobian: &Square<T, Const<N>>,
    sums: &[T::Real; N],
    reach: T::Real,
) -> bool {
    (0..N).all(|j| {
        let diagonal = jacobian[(j, j)];
        reach * diagonal.parts().re + reach.abs() * (sums[j] - diagonal.size()) < T::Real::one()
    })
}

/// Whether some choice of units makes I − reach·J diagonally dominant, with a positive diagonal.
///
/// That is so if elimination meets only positive pivots once every other entry is made negative.
fn dominant<T: Scalar, const N: usize>(jacobian: &Square<T, Const<N>>, reach: T::Real) -> bool {
    let m = Mat::from_fn(Const::<N>, Const::<N>, |i, j| match jacobian[(i, j)] {
        entry if i == j => -reach * entry.parts().re,
        entry => -reach.abs() * entry.size(),
    });
    pivots_are_positive(m, |_| T::Real::one())
}

#[inline(never)]
fn by_eigenvalues<T: Scalar, const N: usize>(jacobian: &Square<T, Const<N>>, reach: T::Real) -> bool {
    let Ok(values) = eigenvalues(jacobian) else { return true };
    // Beside a very fast mode, a slow one is known only roughly.
    let doubt = T::Real::count(4 * N) * T::Real::epsilon() * largest(values.items()) * reach.abs();
    values.items().iter().any(|value| value.re * reach >= T::Real::one() + doubt)
}
