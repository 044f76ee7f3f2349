//! Dense output.

use alloc::{vec, vec::Vec};

use num_traits::Float;

use super::{March, Options, Solver, Stats, Stepper};
use crate::error::{Error, ErrorKind};
use crate::scalar::Real;

/// A stored solution that can be evaluated at any time. See [`Solver::trajectory`].
///
/// It does not interpolate, which fails beside a pole. It steps from the stored point before the
/// time asked for, so a value costs about one step and is as accurate as the stored points.
pub struct Trajectory<'a, S: Solver + ?Sized> {
    solver: &'a S,
    options: Options<'a, S::Real>,
    points: Vec<(S::Real, S::State)>,
    ends: (S::Real, S::Real),
    stats: Stats,
}

impl<'a, S: Solver + ?Sized> Trajectory<'a, S> {
    pub(super) fn new(
        solver: &'a S,
        t0: S::Real,
        t1: S::Real,
        x0: S::State,
        options: Options<'a, S::Real>,
    ) -> Result<Self, Error> {
        let mut march = March::new(solver, t0, t1, &x0, options)?;
        let mut points = vec![(t0, x0)];
        while march.t != t1 {
            march.step_toward(t1)?;
            // Close to a pole the state has lost its small parts, and is no place to start from.
            let sound = march.t == t1 || march.stepper.amplification() < S::Real::of(1e3);
            match if march.t == t1 { march.last_state() } else { march.state() } {
                Ok(x) if sound => points.push((march.t, x)),
                Err(error) if error.kind() != ErrorKind::Pole => return Err(error),
                _ => {}
            }
        }
        Ok(Self { solver, options, points, ends: (t0, t1), stats: march.stats })
    }

    /// The state at time `t`, which must lie in the interval that was solved.
    pub fn at(&self, t: S::Real) -> Result<S::State, Error> {
        let (t0, t1) = self.ends;
        if !(t0.min(t1) <= t && t <= t0.max(t1)) {
            return Err(ErrorKind::BadArgument("the time is outside the interval that was solved").at(t));
        }
        let passed = self.points.partition_point(|&(time, _)| if t0 < t1 { time <= t } else { time >= t });
        let (time, x) = &self.points[passed - 1];
        if *time == t {
            return Ok(x.clone());
        }
        let mut march = March::new(self.solver, *time, t, x, self.options.first_step((t - *time).abs()))?;
        march.reach(t)?;
        march.state()
    }

    /// The stored times and states, from the start onward.
    pub fn points(&self) -> &[(S::Real, S::State)] {
        &self.points
    }

    /// The work that the solve took.
    pub fn stats(&self) -> Stats {
        self.stats
    }
}
