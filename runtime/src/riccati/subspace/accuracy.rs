//! An error in a subspace, in units of the tolerance.

use num_traits::{Float, One, Zero};

use super::state::{Coordinates, Subspace};
use crate::driver::Tolerances;
use crate::linalg::{Buffer, Cpu, Size, VECTORS, by_packs};
use crate::riccati::space::{Block, Magnitudes, Space};
use crate::scalar::{Real, Scalar, larger, smaller};

/// An entry may be off by this many roundings of its neighbours.
const NOISE: f64 = 64.0;

/// The inverse of the error that is allowed in each entry.
pub struct Allowance<S: Space>(pub Magnitudes<S>);

impl<S: Space> Allowance<S> {
    /// The largest entry of `change` in these units.
    pub fn ratio(&self, change: &Block<S>) -> S::Real {
        let mut ratios = change.sizes();
        ratios.entries_mut().iter_mut().zip(self.0.entries()).for_each(|(ratio, &weight)| *ratio *= weight);
        if ratios.is_finite() { ratios.largest() } else { S::Real::infinity() }
    }
}

impl<S: Space> Subspace<S> {
    /// The largest ratio of an entry of `change` to what is allowed in that entry of `chart`.
    #[inline(never)]
    pub fn scaled_error(
        &self,
        chart: &Coordinates<S>,
        change: &Block<S>,
        tolerances: &Tolerances<'_, S::Real>,
    ) -> S::Real {
        self.allowance(chart, tolerances).ratio(change)
    }

    /// [`Self::scaled_error`] for an `x` on the subspace's own coordinates, within `dispatch`.
    #[cfg_attr(all(target_arch = "x86_64", not(debug_assertions)), inline(always))]
    pub fn scaled_error_of_x(
        &self,
        cpu: Cpu,
        x: &Block<S>,
        change: &Block<S>,
        tolerances: &Tolerances<'_, S::Real>,
    ) -> S::Real {
        if let Some(tolerance) = tolerances.common().filter(|_| VECTORS && self.origin.is_none()) {
            let (m, zero, ones) = (x.cols(), S::Real::zero(), x.cols().list(S::Real::one()));
            let [mut sizes, mut ratios, mut sums] = [m.list(zero), m.list(zero), m.list(zero)];
            let (ratios, sums) = (ratios.items_mut(), sums.items_mut());
            for i in 0..x.rows().value() {
                cpu.raise(sizes.items_mut(), S::Real::one(), x.row(i));
                by_packs!(cpu, m.value(), |at| {
                    let allowed = at
                        .splat(tolerance.rtol())
                        .mul_add(at.load(x.row(i)).sizes(), at.splat(tolerance.atol()));
                    let ratio = at.load(change.row(i)).sizes() / allowed;
                    at.store(ratios, at.load(&*ratios).larger(ratio));
                    at.store(sums, at.load(&*sums) + ratio);
                });
            }
            // Mostly the absolute tolerance is far above the rounding of any entry.
            let noise = S::Real::of(NOISE) * S::Real::epsilon() * cpu.largest(ones.items(), sizes.items());
            if tolerance.atol() > noise && cpu.total(ones.items(), sums).is_finite() {
                return cpu.largest(ones.items(), ratios);
            }
        }
        self.scaled_error(
            &Coordinates::<S> { entries: x.scaled(-S::Real::one()), ..self.chart.clone() },
            change,
            tolerances,
        )
    }

    /// The error that is allowed in each entry of `chart`.
    ///
    /// While the subspace is written as X, the tolerance means what it says. Beside a pole the steps
    /// would shrink to nothing that way, and an entry is measured against its [`Self::neighbours`].
    #[cfg_attr(not(target_os = "none"), inline(never))]
    pub fn allowance(&self, chart: &Coordinates<S>, tolerances: &Tolerances<'_, S::Real>) -> Allowance<S> {
        let (standard, rounding, n) = (self.is_standard(chart), S::Real::epsilon(), self.space.n());
        // An entry that is zero by cancellation still has the rounding of its neighbours.
        let (rtol, noise) = (tolerances.strictest().rtol(), S::Real::of(NOISE) * rounding);
        let share = if standard {
            smaller(noise, rtol * S::Real::of(0.25)) + rounding
        } else {
            rtol + S::Real::of(8.0) * rounding
        };
        let mut allowed = self.neighbours(chart);
        for i in 0..n.value() {
            for (j, (allowed, &entry)) in allowed.row_mut(i).iter_mut().zip(chart.entries.row(i)).enumerate()
            {
                let size = self.origin.as_ref().map_or(entry, |origin| entry - origin[(i, j)]).size();
                let own = if standard {
                    tolerances.entry(i + j * n.value()).allowed(size)
                } else {
                    S::Real::zero()
                };
                *allowed = (share * *allowed + S::Real::min_positive_value() + own).recip();
            }
        }
        Allowance(allowed)
    }

    /// The `allowance`, but no more than this `share` of the chart's size in the natural units, or of those units.
    pub fn within_natural_size(&self, mut allowance: Allowance<S>, share: S::Real) -> Allowance<S> {
        let (weights, inverses) = (self.scales.weights.items(), self.scales.inverses.items());
        let unit = (share * larger(S::Real::one(), self.size())).recip();
        for (i, &pivot) in self.chart.pivots.items().iter().enumerate() {
            for (weight, &other) in allowance.0.row_mut(i).iter_mut().zip(self.chart.others.items()) {
                *weight = larger(*weight, unit * inverses[pivot] * weights[other]);
            }
        }
        allowance
    }

    /// Gives the subspace up for lost if its error is that of rounding, and is far beyond the tolerance or
    /// comes with steps that are `needlessly_short`.
    #[cold]
    pub fn review(&mut self, tolerances: &Tolerances<'_, S::Real>, needlessly_short: bool) {
        let (share, allowed) =
            (self.bound.rounding_share, tolerances.strictest().allowed(self.chart.entries.largest()));
        let is_beyond = share * self.bound.sizes().largest() > S::Real::of(8.0) * allowed;
        self.is_lost |= share > S::Real::of(0.5) && (is_beyond || needlessly_short);
    }

    /// For each entry, the largest in its row or in its column, whichever is less, in the entry's own units.
    ///
    /// An entry that passes through zero so keeps a size, and a small block keeps its digits.
    pub fn neighbours(&self, chart: &Coordinates<S>) -> Magnitudes<S> {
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
