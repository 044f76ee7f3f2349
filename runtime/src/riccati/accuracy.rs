//! An error in a subspace, in units of the tolerance.

use nalgebra::Dim;
use num_traits::{Float, Zero};

use super::position::{Position, Subspace};
use super::space::{Block, Space};
use crate::driver::Tolerances;
use crate::linalg::{Buffer, Mat, Size};
use crate::scalar::{Real, Scalar, larger, smaller};

/// The largest ratio of an entry of `change` to what is allowed in that entry of `subspace`.
///
/// While the subspace is written as X, the tolerance means what it says. Beside a pole the steps
/// would shrink to nothing that way, and an entry is measured against its [`neighbours`].
#[inline]
pub fn scaled_error<S: Space>(
    position: &Position<S>,
    subspace: &Subspace<S>,
    change: &Block<S>,
    tolerances: &Tolerances<'_, S::Real>,
) -> S::Real {
    if !change.is_finite() {
        return S::Real::infinity();
    }
    let (standard, rounding) = (position.is_standard(subspace), S::Real::epsilon());
    let share = if standard { rounding } else { tolerances.strictest().rtol() + S::Real::of(8.0) * rounding };
    let (n, neighbours) = (position.space.n().value(), neighbours(position, subspace));
    let mut worst = S::Real::zero();
    for i in 0..n {
        for (j, entry) in subspace.entries.row(i).iter().enumerate() {
            let entry = position.shift.as_ref().map_or(*entry, |shift| *entry - shift[(i, j)]);
            let own =
                if standard { tolerances.entry(i + j * n).allowed(entry.size()) } else { S::Real::zero() };
            worst = larger(
                worst,
                change[(i, j)].size() / (own + share * neighbours[(i, j)] + S::Real::min_positive_value()),
            );
        }
    }
    worst
}

/// For each entry, the largest in its row or in its column, whichever is less, in the entry's own units.
///
/// An entry that passes through zero so keeps a size, and a small block keeps its digits.
pub fn neighbours<S: Space>(position: &Position<S>, subspace: &Subspace<S>) -> Mat<S::Real, S::N, S::M> {
    let (m, zero) = (position.space.m(), S::Real::zero());
    let (weights, inverses) = (position.scales.weights.items(), position.scales.inverses.items());
    let (mut sizes, mut units, mut columns) = (subspace.entries.sizes(), m.list((zero, zero)), m.list(zero));
    for (unit, &other) in units.items_mut().iter_mut().zip(subspace.others.items()) {
        *unit = (weights[other], inverses[other]);
    }
    for (i, &pivot) in subspace.pivots.items().iter().enumerate() {
        for (column, &size) in columns.items_mut().iter_mut().zip(sizes.row(i)) {
            *column = larger(*column, size * inverses[pivot]);
        }
    }
    for (i, &pivot) in subspace.pivots.items().iter().enumerate() {
        let row =
            sizes.row(i).iter().zip(units.items()).map(|(&size, unit)| size * unit.0).fold(zero, larger);
        for ((size, unit), &column) in sizes.row_mut(i).iter_mut().zip(units.items()).zip(columns.items()) {
            *size = smaller(row * unit.1, column * weights[pivot]);
        }
    }
    sizes
}
