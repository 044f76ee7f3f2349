//! The entries of X that the zeros of A and of the start keep at zero for ever.
//!
//! Such a solution may be unstable. Once rounding has moved it, every route leads to the same wrong end, so
//! comparing two does not show that.

use num_traits::{One, Zero};

use super::doubling::paths;
use crate::linalg::Mat;
use crate::linalg::Size;
use crate::riccati::space::{BlockMatrix, Space};
use crate::riccati::subspace::Subspace;
use crate::scalar::{Real, smaller};

/// Whether the flow of `a` from `start` has left such an entry far above rounding at its `end`.
pub fn are_lost<S: Space>(start: &Subspace<S>, end: &Subspace<S>, a: &BlockMatrix<S>) -> Option<bool> {
    let (m, n, flow) = (start.space.m(), start.space.n(), paths(a)?);
    let x = |subspace: &Subspace<S>| Some(subspace.standard().ok()?.chart.entries.sizes());
    let marks = |size: S::Real| if size.is_zero() { size } else { S::Real::one() };
    let mut basis = Mat::from_fn(a.rows(), m, |i, j| S::Real::count(usize::from(i == j)));
    basis.set_block(m.value(), 0, &x(start)?.map(marks));

    // X = V·U⁻¹ for (U; V) = Φ·(I; X₀), and an inverse has the paths of its matrix.
    let basis = flow.times(&basis).map(|count| smaller(count, S::Real::one()));
    let inverse =
        paths(&basis.block(0, 0, m, m)).unwrap_or_else(|| Mat::from_fn(m, m, |_, _| S::Real::one()));
    let (possible, found) = (basis.block(m.value(), 0, n, m).times(&inverse), x(end)?);
    let limit = S::Real::root_epsilon() * found.largest();
    Some(
        possible
            .entries()
            .iter()
            .zip(found.entries())
            .any(|(possible, &size)| possible.is_zero() && size > limit),
    )
}
