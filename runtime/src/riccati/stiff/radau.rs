//! Radau IIA of order 7 on the entries of a chart (Hairer and Wanner, *Solving ordinary differential
//! equations II*, section IV.8). Its stage equations are Sylvester equations, and so take O(n³).

use num_traits::{Float, One};

use super::carry::carry_bound;
use super::slope::{Factors, Slopes, Stages};
use super::stages::StageEquations;
use super::table::{NODES, POWERS, columns, lanes};
use crate::driver::{Interval, Stats, Tolerances};
use crate::error::ErrorKind;
use crate::linalg::{Batch, Lanes};
use crate::riccati::space::{Block, BlockMatrix, Space};
use crate::riccati::subspace::{Source, Subspace};
use crate::scalar::{Real, Scalar, smaller};

/// The power of the step that the error estimate grows with.
pub const ERROR_POWER: u32 = 5;
/// The estimate is the defect at the start of the step, divided by this less hJ. It is as large as the shifts.
const DAMPING: f64 = 5.0;
/// The estimate may be this many tolerances. The error is a quarter of it in a fast mode, and far less in a slow one.
const LARGEST_ESTIMATE: f64 = 2.0;
/// The error that the iteration may leave, by the defect at the end, in units of the tolerance.
const LARGEST_UNSOLVED: f64 = 0.5;

/// The iteration for the stages: with one Jacobian, or with one for each.
#[derive(Clone, Copy, PartialEq)]
enum Newton {
    Modified,
    Singly,
}

/// The length of a step, and the coefficients of the polynomial through its stages.
pub type Past<S> = (<S as Space>::Real, Stages<S>);

/// What a step leaves to the next.
pub struct Radau<S: Space> {
    /// Z′ and the Jacobian at the present state.
    slope: Block<S>,
    factors: Factors<S>,
    pub past: Option<Past<S>>,
    /// Whether the last attempt was too inaccurate, or there was none.
    retrying: bool,
}

impl<S: Space> Radau<S> {
    /// The method at `subspace`, where the coefficients are `a`.
    pub fn new(
        subspace: &Subspace<S>,
        a: &BlockMatrix<S>,
        past: Option<Past<S>>,
        stats: &mut Stats,
    ) -> Result<Self, ErrorKind> {
        let (slope, jacobian) =
            Slopes::new(subspace.space, [a; 4], &subspace.chart).linearised_at_end(&subspace.chart.entries);
        Ok(Self { slope, factors: jacobian.factors(stats)?, past, retrying: true })
    }

    /// The error of a step in units of the tolerance. The step is taken if that is at most 1.
    ///
    /// `a` has the coefficients at the nodes.
    pub fn attempt(
        &mut self,
        subspace: &mut Subspace<S>,
        (h, a): (S::Real, &[BlockMatrix<S>; 4]),
        tolerances: &Tolerances<'_, S::Real>,
        stats: &mut Stats,
    ) -> Result<S::Real, ErrorKind> {
        let slopes = &Slopes::new(subspace.space, a.each_ref(), &subspace.chart);
        match self.attempt_by(Newton::Modified, subspace, (h, slopes, &a[3]), tolerances, stats) {
            Err(ErrorKind::NoConvergence | ErrorKind::NonFinite) => {
                self.attempt_by(Newton::Singly, subspace, (h, slopes, &a[3]), tolerances, stats)
            }
            outcome => outcome,
        }
    }

    /// Tries a step by one kind of iteration, where `a` has the coefficients at the end.
    #[inline(never)]
    fn attempt_by(
        &mut self,
        newton: Newton,
        subspace: &mut Subspace<S>,
        (h, slopes, a): (S::Real, &Slopes<S>, &BlockMatrix<S>),
        tolerances: &Tolerances<'_, S::Real>,
        stats: &mut Stats,
    ) -> Result<S::Real, ErrorKind> {
        let equations = StageEquations { subspace, h, slopes, tolerances };
        let (mut polynomial, allowance) = match newton {
            Newton::Modified => equations.solve(self.guess(h), &self.factors),
            Newton::Singly => equations.solve_singly(self.guess(h), stats),
        }?;
        let mut end = polynomial.lane(3);
        polynomial.mix(&columns(POWERS));

        // The polynomial satisfies the equation at every node, but not at the start.
        let damped = |defect: &Block<S>| self.factors.solve_shifted((S::Real::of(DAMPING), h), defect);
        let estimate = damped(&polynomial.lane(0).plus(-h, &self.slope));
        let mut error = allowance.ratio(&estimate) / S::Real::of(LARGEST_ESTIMATE);
        // A fast mode's estimate also holds the last step's error, which this step damps and no shorter one would.
        if self.retrying
            && error > S::Real::one()
            && allowance.ratio(&damped(&estimate)) <= S::Real::of(0.3 / DAMPING)
        {
            error = if error <= S::Real::of(4.0) { S::Real::one() } else { error };
        }
        self.retrying = !error.le(&S::Real::one());
        if self.retrying {
            return Ok(error);
        }

        end.add_scaled(S::Real::one(), &subspace.chart.entries);
        subspace.symmetrise(&mut end);
        let (slope, jacobian) = slopes.linearised_at_end(&end);
        let factors = jacobian.factors(stats)?;
        let growth = equations.growth(&factors)?;
        // The Jacobian of the start also damps the residual of a mode that is no longer fast. That of the end does not.
        let mut defect = slope.scaled(-h);
        (0..4).for_each(|k| defect.add_scaled(S::Real::count(k + 1), &polynomial.lane(k)));
        let unsolved = factors.solve_shifted((S::Real::one(), h), &defect);
        if newton == Newton::Modified && !allowance.ratio(&unsolved).le(&S::Real::of(LARGEST_UNSOLVED)) {
            return Err(ErrorKind::NoConvergence);
        }
        if const { !S::Scalar::EXTENDED } {
            carry_bound(subspace, (h, a), &jacobian, (growth[0] - growth[1]) * S::Real::of(0.5))?;
            // The estimate is of order 4, and the step of order 7, or less where a fast mode feeds a slow one.
            let relative = subspace.norm(|i, j| estimate[(i, j)].size())
                / (subspace.size() + S::Real::min_positive_value());
            let share = smaller(S::Real::one(), S::Real::of(0.1) + S::Real::of(10.0) * relative.sqrt());
            subspace.bound.add(&unsolved.sizes().plus(share, &estimate.sizes()), Source::Truncation);
        }
        subspace.chart.entries = end;
        (self.slope, self.factors, self.past) = (slope, factors, Some((h, polynomial)));
        Ok(error)
    }

    /// The stages by the polynomial of the last step.
    #[inline]
    fn guess(&self, h: S::Real) -> Stages<S> {
        let Some((length, polynomial)) = &self.past else {
            return Batch::zeros(self.slope.rows(), self.slope.cols());
        };
        let times = lanes::<S::Real>(NODES).0.map(|node| S::Real::one() + node * h / *length);
        let (mut powers, mut stages) = ([S::Real::one(); 4], polynomial.clone());
        let changes = [(); 4].map(|()| {
            powers = core::array::from_fn(|node| powers[node] * times[node]);
            Lanes(powers.map(|power| S::Scalar::lift(power - S::Real::one())))
        });
        stages.mix(&changes);
        stages
    }

    /// The coefficients at the nodes of `step`.
    #[inline]
    pub fn sample(
        step: Interval<S::Real>,
        matrix: impl Fn(S::Real) -> Result<BlockMatrix<S>, ErrorKind>,
    ) -> Result<[BlockMatrix<S>; 4], ErrorKind> {
        let (at, [a, b, c, d]) = (|node| matrix(step.time(node)), lanes(NODES).0);
        Ok([at(a)?, at(b)?, at(c)?, at(d)?])
    }
}
