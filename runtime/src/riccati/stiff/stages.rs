//! The equations of the stages of one step, and two iterations that solve them.

use num_traits::{Float, One};

use super::slope::{Factors, Slopes, Stages};
use super::table::{FROM_MODES, LOWER, MATRIX, SHIFTS, TO_MODES, columns, lanes};
use crate::driver::{Stats, Tolerances};
use crate::error::ErrorKind;
use crate::linalg::{Batch, Buffer, Lanes, dispatch_for};
use crate::riccati::space::{Block, Space};
use crate::riccati::subspace::{Allowance, Coordinates, Subspace};
use crate::scalar::{Real, Scalar, larger, largest};

/// The most corrections in one iteration.
const MOST_CORRECTIONS: usize = 12;
/// The share of the tolerance that the last correction may take.
const NEWTON_SHARE: f64 = 0.3;
/// However loose the tolerance, an entry may be off by only this share of its natural size. The fast entries are
/// often far below the absolute tolerance, and yet decide the course of the others.
const NATURAL_SHARE: f64 = 1e-3;
/// A rate of contraction above this is too slow.
const SLOW_RATE: f64 = 0.5;
/// The largest h·Re λ of a mode. A longer step would damp what should grow, and could stay on an unstable branch.
const LARGEST_GROWTH: f64 = 0.5;

/// The increments of the stages, and the error that is allowed at the end of the step.
pub type Converged<S> = Result<(Stages<S>, Allowance<S>), ErrorKind>;

/// Z = h·A·Z′ for the increments Z, in a step of `h` from `subspace`.
pub struct StageEquations<'a, S: Space> {
    pub subspace: &'a Subspace<S>,
    pub h: S::Real,
    pub slopes: &'a Slopes<S>,
    pub tolerances: &'a Tolerances<'a, S::Real>,
}

impl<S: Space> StageEquations<'_, S> {
    /// The modified Newton method, with the `factors` of one Jacobian for all stages.
    ///
    /// A correction is also small when the Jacobian is wrong, so the residual must have fallen too (Alexander,
    /// "The modified Newton method in the solution of stiff ordinary differential equations").
    #[inline]
    pub fn solve(&self, mut stages: Stages<S>, factors: &Factors<S>) -> Converged<S> {
        let (mut residuals, mut corrections, one) = (stages.clone(), stages.clone(), S::Real::one());
        let (mut allowance, mut previous) = (None, [[S::Real::infinity(); 2]; 2]);
        for _ in 0..MOST_CORRECTIONS {
            self.values(&stages, &mut corrections);
            self.slopes.at(&corrections, &mut residuals);
            self.residuals(&stages, &mut residuals, &mut corrections);
            factors.solve_two((&lanes(SHIFTS), self.h), &mut corrections);
            corrections.mix(&columns(FROM_MODES));
            stages.add(&corrections);
            let unit = allowance.get_or_insert_with(|| self.allowance(&stages));
            let sizes = [residuals.size(&unit.0), corrections.size(&unit.0)];
            let ([residual, correction], [last, before], slow) = (sizes, previous, S::Real::of(SLOW_RATE));
            let falls = residual <= slow * last[0] && correction <= slow * last[1];
            // Where the residual is all rounding, the corrections do not fall either.
            let is_rounding = || residual <= unit.ratio(&self.rounding(factors));
            if !correction.is_finite() {
                return Err(ErrorKind::NonFinite);
            } else if correction <= S::Real::of(NEWTON_SHARE)
                && (residual <= S::Real::of(NEWTON_SHARE)
                    || (have_settled(correction, last[1]) && (falls || is_rounding())))
            {
                return Ok((stages, allowance.take().ok_or(ErrorKind::NoConvergence)?));
            // An error may shrink only in every second correction.
            } else if correction > larger(one, slow * slow * before[1]) {
                break;
            }
            previous = [sizes, last];
        }
        Err(ErrorKind::NoConvergence)
    }

    /// Newton's method for one stage after another, each with its own Jacobian, and with A⁻¹ replaced by its lower
    /// factor (van der Houwen and de Swart, "Triangularly implicit iteration methods for ODE-IVP solvers").
    ///
    /// Where the direction of a fast mode turns, as with a precise sensor on a moving mount, no one Jacobian
    /// serves a whole step.
    #[inline(never)]
    pub fn solve_singly(&self, mut stages: Stages<S>, stats: &mut Stats) -> Converged<S> {
        let (mut corrections, lower) = (stages.clone(), columns::<S::Real>(LOWER));
        let mut previous = [S::Real::infinity(); 2];
        for _ in 0..2 * MOST_CORRECTIONS {
            self.values(&stages, &mut corrections);
            let (mut residuals, jacobians) = self.slopes.linearised(&corrections);
            self.residuals(&stages, &mut residuals, &mut corrections);
            corrections.mix(&columns(FROM_MODES));
            let mut growth = Ok([self.h; 2]);
            for (stage, Lanes(column)) in lower.into_iter().enumerate() {
                let factors = jacobians.at(stage).factors(stats)?;
                let solved = factors.solve_shifted((column[stage], self.h), &corrections.lane(stage));
                for (Lanes(entry), &solved) in corrections.entries_mut().iter_mut().zip(solved.entries()) {
                    entry[stage] = solved;
                    (stage + 1..4).for_each(|later| entry[later] -= solved.scaled(column[later]));
                }
                growth = growth.and(self.growth(&factors));
            }
            stages.add(&corrections);
            let allowance = self.allowance(&stages);
            let (correction, share) = (corrections.size(&allowance.0), S::Real::of(NEWTON_SHARE));
            // The rate is no better than a half, so it goes on for as long as the corrections fall.
            let has_stalled = correction > S::Real::of(0.75) * previous[0];
            let limit = if has_stalled { share } else { share / S::Real::of(8.0) };
            if correction <= limit && have_settled(correction, previous[0]) {
                return growth.map(|_| (stages, allowance));
            } else if !correction.lt(&(S::Real::of(SLOW_RATE) * previous[1])) {
                break;
            }
            previous = [correction, previous[0]];
        }
        Err(ErrorKind::NoConvergence)
    }

    /// The largest h·Re λ on each side of a Jacobian, unless they are too large together.
    #[inline]
    pub fn growth(&self, factors: &Factors<S>) -> Result<[S::Real; 2], ErrorKind> {
        let (left, right) = factors.eigenvalues();
        let growth = [left.items(), right.items()]
            .map(|side| side.iter().map(|rate| rate.re * self.h).fold(S::Real::neg_infinity(), larger));
        if growth[0] + growth[1] > S::Real::of(LARGEST_GROWTH) {
            Err(ErrorKind::StepTooSmall)
        } else {
            Ok(growth)
        }
    }

    /// Writes the chart's entries at each stage over `values`.
    #[inline(always)]
    fn values(&self, stages: &Stages<S>, values: &mut Stages<S>) {
        *values = Batch::repeating(&self.subspace.chart.entries);
        values.add(stages);
    }

    /// Turns the slopes at the `stages` into their `residuals`, and writes the same in the `modes` of the table.
    #[inline(never)]
    fn residuals(&self, stages: &Stages<S>, residuals: &mut Stages<S>, modes: &mut Stages<S>) {
        dispatch_for::<S::Scalar, _>(
            #[inline(always)]
            |cpu| {
                let (matrix, to_modes) = (columns(MATRIX), columns(TO_MODES));
                let (step, minus) =
                    (Lanes::splat(cpu, S::Scalar::lift(self.h)), Lanes::splat(cpu, -S::Scalar::one()));
                for ((residual, mode), stage) in
                    residuals.entries_mut().iter_mut().zip(modes.entries_mut()).zip(stages.entries())
                {
                    *residual = residual.mixed(cpu, &matrix).mul_add(cpu, step, stage.times(cpu, minus));
                    *mode = residual.mixed(cpu, &to_modes);
                }
            },
        );
    }

    /// The error that is allowed at the last of the `stages`.
    fn allowance(&self, stages: &Stages<S>) -> Allowance<S> {
        let Self { subspace, tolerances, .. } = *self;
        let entries = subspace.chart.entries.plus(S::Real::one(), &stages.lane(3));
        let allowance =
            subspace.allowance(&Coordinates::<S> { entries, ..subspace.chart.clone() }, tolerances);
        subspace.within_natural_size(allowance, S::Real::of(NATURAL_SHARE))
    }

    /// A generous bound on the residual that rounding alone causes.
    #[cold]
    fn rounding(&self, factors: &Factors<S>) -> Block<S> {
        let (left, right) = factors.eigenvalues();
        let fastest = larger(largest(left.items()), largest(right.items()));
        let share = S::Real::of(1e3) * S::Real::epsilon() * (S::Real::one() + fastest * self.h.abs());
        self.subspace.neighbours(&self.subspace.chart).map(|size| S::Scalar::lift(share * size))
    }
}

/// Whether two corrections in a row are within the tolerance.
///
/// One is not enough: a tiny error in a fast mode can leave a large one in a slow mode, which only the next shows.
#[inline(always)]
fn have_settled<R: Real>(correction: R, last: R) -> bool {
    correction + last <= R::one()
}
