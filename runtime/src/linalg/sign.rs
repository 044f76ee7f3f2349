//! The matrix sign function, and the stable subspace from it (Roberts, "Linear model reduction and solution of
//! the algebraic Riccati equation by use of the sign function").

use num_traits::{Float, One};

use super::lu::Lu;
use super::mat::{Mat, Square};
use super::size::Size;
use crate::scalar::{Real, Scalar};

/// The matrix with the eigenvectors of `z`, and the signs of the real parts of its eigenvalues.
///
/// There is none if an eigenvalue is within rounding of the imaginary axis. Each step doubles that distance.
pub fn sign<T: Scalar, D: Size>(mut z: Square<T, D>) -> Option<Square<T, D>> {
    let (one, half, epsilon) = (T::Real::one(), T::Real::of(0.5), T::Real::epsilon());
    let (mut distance, mut settled) = (epsilon * T::Real::of(1e-4), 0);
    z.scale(z.largest().power_of_two().recip());
    while distance < one {
        let inverse = Lu::new(z.clone()).ok()?.solve(Square::identity(z.rows()));
        let ratio = inverse.largest().sqrt() / z.largest().sqrt();
        let factor = if ratio > one + one || ratio < half { ratio.power_of_two() } else { one };
        let next = z.scaled(half * factor).plus(half / factor, &inverse);
        let is_still = |(old, new): (&T, &T)| (*new - *old).size() <= epsilon.sqrt() * (one + new.size());
        settled = if z.entries().iter().zip(next.entries()).all(is_still) { settled + 1 } else { 0 };
        (z, distance) = (next, distance + distance);
        if settled == 2 {
            return Some(z);
        }
    }
    None
}

/// The X for which (I; X) spans the subspace where `sign` is −1, if there is one. It has `n` rows and columns.
pub fn stable_graph<T: Scalar, D: Size, N: Size>(sign: &Square<T, D>, n: N) -> Option<Square<T, N>> {
    let (size, one) = (n.value(), T::Real::one());
    let mut whole = sign.clone();
    whole.add_identity(one);

    // Half of the equations (sign + I)·(I; X) = 0 give X, and the other half must then hold.
    let mut rows = whole.clone();
    for k in 0..size {
        let weight = |i: usize| rows[(i, size + k)].size();
        let pivot = (k..2 * size).fold(k, |best, i| if weight(i) > weight(best) { i } else { best });
        rows.swap_rows(k, pivot);
        let inverse = rows[(k, size + k)].inverted();
        for i in (0..2 * size).filter(|&i| i != k) {
            let multiplier = rows[(i, size + k)] * inverse;
            (0..2 * size).for_each(|j| rows[(i, j)] = rows[(i, j)] - multiplier * rows[(k, j)]);
        }
    }
    let x = Mat::from_fn(n, n, |i, j| -rows[(i, j)] / rows[(i, size + i)]);

    let mut basis = Mat::from_fn(sign.rows(), n, |i, j| if i == j { T::one() } else { T::zero() });
    basis.set_block(size, 0, &x);
    let (residual, terms) = (whole.times(&basis), whole.sizes().times(&basis.sizes()));
    let holds =
        |(residual, &terms): (&T, &T::Real)| residual.size() <= T::Real::root_epsilon() * (one + terms);
    (x.is_finite() && residual.entries().iter().zip(terms.entries()).all(holds)).then_some(x)
}
