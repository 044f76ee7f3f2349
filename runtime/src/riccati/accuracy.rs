//! An error in a subspace, in units of the tolerance.

use nalgebra::Dim;
use num_traits::{Float, Zero};

use super::position::{Position, Subspace};
use super::space::{Block, Space};
use crate::driver::Tolerances;
use crate::linalg::{Buffer, Size};
use crate::scalar::{Real, Scalar, larger, smaller};

/// The largest ratio of an entry of `change` to what is allowed in that entry of `subspace`.
///
/// While the subspace is written as X, the tolerance means what it says. Beside a pole the steps
/// would shrink to nothing that way. There an entry is measured against the largest in its row or
/// its column, whichever is less, so that a small part of the inverse of X keeps its digits.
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
    let (m, n, zero) = (position.space.m(), position.space.n().value(), S::Real::zero());
    let (weights, inverses) = (position.scales.weights.items(), position.scales.inverses.items());
    let (pivots, others) = (subspace.pivots.items(), subspace.others.items());

    let (mut units, mut columns) = (m.list((zero, zero)), m.list(zero));
    for (unit, &other) in units.items_mut().iter_mut().zip(others) {
        *unit = (weights[other], inverses[other]);
    }
    for (i, &pivot) in pivots.iter().enumerate() {
        for (column, entry) in columns.items_mut().iter_mut().zip(subspace.entries.row(i)) {
            *column = larger(*column, entry.size() * inverses[pivot]);
        }
    }

    let standard = position.is_standard(subspace);
    let rounding = S::Real::epsilon();
    let share = if standard { rounding } else { tolerances.strictest().rtol() + S::Real::of(8.0) * rounding };
    let mut worst = zero;
    for (i, &pivot) in pivots.iter().enumerate() {
        let entries = subspace.entries.row(i);
        let row =
            entries.iter().zip(units.items()).map(|(entry, unit)| entry.size() * unit.0).fold(zero, larger);
        for j in 0..m.value() {
            let neighbours = smaller(row * units.items()[j].1, columns.items()[j] * weights[pivot]);
            let own = if standard { tolerances.entry(i + j * n).allowed(entries[j].size()) } else { zero };
            worst = larger(
                worst,
                change[(i, j)].size() / (own + share * neighbours + S::Real::min_positive_value()),
            );
        }
    }
    worst
}
