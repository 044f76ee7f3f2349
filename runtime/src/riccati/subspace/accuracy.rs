//! An error in a subspace, in units of the tolerance.

use nalgebra::Dim;
use num_traits::{Float, Zero};

use super::motion::{Coordinates, Subspace};
use crate::driver::Tolerances;
use crate::linalg::{Buffer, Mat, Size};
use crate::riccati::space::{Block, Space};
use crate::scalar::{Real, Scalar, larger, smaller};

impl<S: Space> Subspace<S> {
    /// The largest ratio of an entry of `change` to what is allowed in that entry of `chart`.
    ///
    /// While the subspace is written as X, the tolerance means what it says. Beside a pole the steps
    /// would shrink to nothing that way, and an entry is measured against its [`Self::neighbours`].
    #[inline]
    pub fn scaled_error(
        &self,
        chart: &Coordinates<S>,
        change: &Block<S>,
        tolerances: &Tolerances<'_, S::Real>,
    ) -> S::Real {
        if !change.is_finite() {
            return S::Real::infinity();
        }
        let (standard, rounding) = (self.is_standard(chart), S::Real::epsilon());
        let share =
            if standard { rounding } else { tolerances.strictest().rtol() + S::Real::of(8.0) * rounding };
        let (n, neighbours) = (self.space.n().value(), self.neighbours(chart));
        let mut worst = S::Real::zero();
        for i in 0..n {
            for (j, entry) in chart.entries.row(i).iter().enumerate() {
                let entry = self.shift.as_ref().map_or(*entry, |shift| *entry - shift[(i, j)]);
                let own = if standard {
                    tolerances.entry(i + j * n).allowed(entry.size())
                } else {
                    S::Real::zero()
                };
                worst = larger(
                    worst,
                    change[(i, j)].size()
                        / (own + share * neighbours[(i, j)] + S::Real::min_positive_value()),
                );
            }
        }
        worst
    }

    /// For each entry, the largest in its row or in its column, whichever is less, in the entry's own units.
    ///
    /// An entry that passes through zero so keeps a size, and a small block keeps its digits.
    pub fn neighbours(&self, chart: &Coordinates<S>) -> Mat<S::Real, S::N, S::M> {
        let (m, zero) = (self.space.m(), S::Real::zero());
        let (weights, inverses) = (self.scales.weights.items(), self.scales.inverses.items());
        let (mut sizes, mut units, mut columns) = (chart.entries.sizes(), m.list([zero; 2]), m.list(zero));
        for (unit, &other) in units.items_mut().iter_mut().zip(chart.others.items()) {
            *unit = [weights[other], inverses[other]];
        }
        for (i, &pivot) in chart.pivots.items().iter().enumerate() {
            for (column, &size) in columns.items_mut().iter_mut().zip(sizes.row(i)) {
                *column = larger(*column, size * inverses[pivot]);
            }
        }
        for (i, &pivot) in chart.pivots.items().iter().enumerate() {
            let row =
                sizes.row(i).iter().zip(units.items()).map(|(&size, unit)| size * unit[0]).fold(zero, larger);
            for ((size, unit), &column) in sizes.row_mut(i).iter_mut().zip(units.items()).zip(columns.items())
            {
                *size = smaller(row * unit[1], column * weights[pivot]);
            }
        }
        sizes
    }
}
