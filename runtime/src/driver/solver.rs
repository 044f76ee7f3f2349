//! The methods that every solver has.

#[cfg(feature = "alloc")]
use super::Trajectory;
use super::options::is_monotone;
use super::{March, Options, Stepper, Steps, adaptive, fixed};
use crate::error::{Error, ErrorKind};
use crate::scalar::{Real, Scalar};
use crate::state::State;

/// The end of a successful [`Solver::solve`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Solution<X> {
    /// The state at the final time.
    pub x: X,
    /// The work that it took.
    pub stats: Stats,
}

/// Counts of the work in a solve.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// Accepted steps.
    pub steps: usize,
    /// Steps that were tried and thrown away.
    pub rejected: usize,
    /// Evaluations of the right-hand side, or of a Riccati equation's coefficients.
    pub evaluations: usize,
    /// Evaluations of the Jacobian.
    pub jacobians: usize,
    /// Factorisations of an iteration matrix.
    pub factorisations: usize,
}

/// An equation together with a method. The attributes implement it; users only call it.
///
/// In every call `t1 < t0` integrates backward, and `t1 == t0` gives `x0`. No `Ok` holds a NaN
/// or an infinity.
pub trait Solver {
    /// The type of time: `f32` or `f64`.
    type Real: Real;
    /// The type of the state.
    type State: State<Scalar: Scalar<Real = Self::Real>>;

    #[doc(hidden)]
    type Stepper<'a>: Stepper<Real = Self::Real, State = Self::State>
    where
        Self: 'a;

    /// A stepper at the finite state `x0`, for a solve from `t0` to `t0 + span`.
    #[doc(hidden)]
    fn stepper(
        &self,
        t0: Self::Real,
        span: Self::Real,
        x0: &Self::State,
    ) -> Result<Self::Stepper<'_>, ErrorKind>;

    /// The state at `t1`, with steps chosen to meet a [`Tolerance`](crate::Tolerance) or [`Options`].
    fn solve<'o>(
        &self,
        t0: Self::Real,
        t1: Self::Real,
        x0: Self::State,
        options: impl Into<Options<'o, Self::Real>>,
    ) -> Result<Solution<Self::State>, Error> {
        adaptive::solve(self, t0, t1, x0, options.into())
    }

    /// The state at `t1` after `steps` equal steps, with no error control.
    fn integrate(
        &self,
        t0: Self::Real,
        t1: Self::Real,
        steps: usize,
        x0: Self::State,
    ) -> Result<Self::State, Error> {
        fixed::equal_steps(self, (t0, t1), (steps, (t1 - t0) / Real::count(steps)), x0)
    }

    /// The state at the last time of a sorted `mesh`, from `x0` at its first, with no error control.
    ///
    /// `observe` sees the time and state after each step, except on a pole.
    fn integrate_on(
        &self,
        mesh: &[Self::Real],
        x0: Self::State,
        observe: impl FnMut(Self::Real, &Self::State),
    ) -> Result<Self::State, Error> {
        fixed::mesh_steps(self, mesh, x0, observe)
    }

    /// Solves from `t0`, and shows `observe` the state at each of `times`, which must lead away from `t0`.
    fn solve_at<'o>(
        &self,
        t0: Self::Real,
        times: &[Self::Real],
        x0: Self::State,
        options: impl Into<Options<'o, Self::Real>>,
        mut observe: impl FnMut(Self::Real, &Self::State),
    ) -> Result<Stats, Error> {
        let (first, last) = (*times.first().unwrap_or(&t0), *times.last().unwrap_or(&t0));
        let mut options = options.into();
        options.step_budget = options.step_budget.saturating_add(times.len());
        let mut march = March::new(self, t0, last, &x0, options)?;
        if !(is_monotone(times) && is_monotone(&[t0, first, last])) {
            return Err(
                ErrorKind::BadArgument("the output times must be finite and lead away from t0").at(t0)
            );
        }
        for &t in times {
            march.reach(t)?;
            let state = if t == last { March::last_state } else { March::state };
            observe(t, &if t == t0 { x0.clone() } else { state(&march)? });
        }
        Ok(march.stats)
    }

    /// The accepted steps from `t0` to `t1`, one at a time and without allocating.
    ///
    /// The start is not among them, and neither is a step that ends on a pole before `t1`.
    fn steps<'a>(
        &'a self,
        t0: Self::Real,
        t1: Self::Real,
        x0: Self::State,
        options: impl Into<Options<'a, Self::Real>>,
    ) -> Result<Steps<'a, Self>, Error> {
        Ok(Steps::new(March::new(self, t0, t1, &x0, options.into())?, t1))
    }

    /// Solves from `t0` to `t1`, and keeps what is needed to give the state at any time between.
    #[cfg(feature = "alloc")]
    fn trajectory<'a>(
        &'a self,
        t0: Self::Real,
        t1: Self::Real,
        x0: Self::State,
        options: impl Into<Options<'a, Self::Real>>,
    ) -> Result<Trajectory<'a, Self>, Error> {
        Trajectory::new(self, t0, t1, x0, options.into())
    }
}

/// A solver whose steps need nothing from earlier ones.
pub trait OneStep: Solver {
    /// The state at `t + h`, by one step of exactly `h`.
    fn step(&self, t: Self::Real, h: Self::Real, x: Self::State) -> Result<Self::State, Error> {
        fixed::equal_steps(self, (t, t + h), (1, h), x)
    }
}
