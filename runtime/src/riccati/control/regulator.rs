//! A solved regulator.

use alloc::vec::Vec;

use nalgebra::allocator::Allocator;
use nalgebra::{DefaultAllocator, OMatrix};

use super::coefficient::Coefficient;
use super::held::Held;
use super::lqr::Lqr;
use super::plant::{Model, States, is_semidefinite};
use super::schedule::Schedule;
use crate::driver::{Assured, Options, Record, Solver, Stats};
use crate::error::{Error, ErrorKind};
use crate::linalg::{Dimension, Square};
use crate::riccati::semidefinite::least_raised;
use crate::riccati::symmetry::SYMMETRIC;
use crate::scalar::Real;
use crate::state::StartsFrom;

/// The gain and the cost of an [`Lqr`] problem at any time of its horizon.
pub struct Regulator<'a, L: Solver> {
    problem: Held<'a, L>,
    solution: Solution<L>,
}

/// The solve, and what was computed from it for the calls to come.
struct Solution<L: Solver> {
    /// It answers only where no series fits, or where it has an error to report.
    record: Record<L>,
    costs: Schedule<L::Real>,
    /// The gain, if B, R and S are constant.
    gains: Option<Schedule<L::Real>>,
    inputs: usize,
}

impl<T: Real, N: States, U: Dimension, M: Model<T, N, U>> Lqr<T, N, U, M>
where
    DefaultAllocator: Allocator<N, N>,
{
    /// Solves the problem on the horizon from `t0` to a later `t1`, with the cost matrix `terminal` at `t1`.
    pub fn regulator<'a, X>(
        &'a self,
        t0: T,
        t1: T,
        terminal: X,
        options: impl Into<Options<'a, T>>,
    ) -> Result<Regulator<'a, Self>, Error>
    where
        OMatrix<T, N, N>: StartsFrom<X>,
    {
        let solution = self.solution((t0, t1), StartsFrom::starting(terminal), options.into())?;
        Ok(Regulator { problem: Held::Borrowed(self), solution })
    }

    /// Solves the problem as [`regulator`](Self::regulator) does. The result owns the problem and a copy of the
    /// options, so a function can return it.
    ///
    /// ```
    /// use anadromic::nalgebra::U1;
    /// use anadromic::prelude::*;
    /// use anadromic::riccati::{Lqr, Regulator};
    ///
    /// fn design(r: f64) -> Result<Regulator<'static, Lqr<f64, U1, U1>>, anadromic::Error> {
    ///     let lqr = Lqr::new(matrix![0.0], matrix![1.0], matrix![1.0], matrix![r]);
    ///     lqr.into_regulator(0.0, 1.0, 0.0, Tolerance::default())
    /// }
    /// assert!((design(1.0)?.gain(0.0)?.x - 1_f64.tanh()).abs() < 1e-6);
    /// # Ok::<(), anadromic::Error>(())
    /// ```
    pub fn into_regulator<'a, 'o, X>(
        self,
        t0: T,
        t1: T,
        terminal: X,
        options: impl Into<Options<'o, T>>,
    ) -> Result<Regulator<'a, Self>, Error>
    where
        OMatrix<T, N, N>: StartsFrom<X>,
    {
        let solution = self.solution((t0, t1), StartsFrom::starting(terminal), options.into())?;
        Ok(Regulator { problem: Held::Owned(self), solution })
    }

    fn solution(
        &self,
        (t0, t1): (T, T),
        terminal: OMatrix<T, N, N>,
        options: Options<'_, T>,
    ) -> Result<Solution<Self>, Error> {
        check_horizon((t0, t1), &terminal.at(t1))?;
        let (record, n) = (Record::new(self, (t1, t0), terminal, options, Assured::Last)?, self.states);
        let times: Vec<_> = record.ends.iter().rev().copied().chain([t1]).collect();
        let costs = Schedule::new(&times, &options.tolerances, |t| Some(record.at(self, t).ok()?.at(t)));
        // The gain is linear in P.
        let gain = |costate, state| self.model.plant(t1).feedback(n, true, &costate, &state).ok();
        let parts = (M::HAS_CONSTANT_WEIGHTS && M::HAS_CONSTANT_INPUT && t0 < t1).then(|| {
            gain(Square::identity(n), Square::zeros(n, n)).zip(gain(Square::zeros(n, n), Square::identity(n)))
        });
        let parts = parts.flatten();
        let inputs = U::FIXED.or(parts.as_ref().map(|(left, _)| left.rows().count())).unwrap_or_default();
        let gains = parts.map(|(left, constant)| costs.mapped(&left, &constant));
        Ok(Solution { record, costs, gains, inputs })
    }
}

/// Refuses what only a horizon makes wrong. The solve checks the rest.
pub(super) fn check_horizon<T: Real, N: Dimension>(
    (t0, t1): (T, T),
    terminal: &Square<T, N>,
) -> Result<(), Error> {
    let (size, p) = (terminal.rows(), terminal);
    let symmetric = p.cols() == size && p.is_finite() && SYMMETRIC.holds(size.count(), |i, j| p[(i, j)]);
    if t1 < t0 {
        Err(ErrorKind::BadArgument("the horizon must end after it starts").at(t0))
    } else if symmetric && !is_semidefinite(p.clone(), p) {
        Err(ErrorKind::BadArgument("the terminal cost is not positive semidefinite").at(t1))
    } else {
        Ok(())
    }
}

impl<T: Real, N: States, U: Dimension, M: Model<T, N, U>> Regulator<'_, Lqr<T, N, U, M>>
where
    DefaultAllocator: Allocator<N, N> + Allocator<U, N>,
{
    /// P(t): the least cost from the state x at time `t` is xᵀ·P·x.
    pub fn cost(&self, t: T) -> Result<OMatrix<T, N, N>, Error> {
        let (Solution { record, costs, .. }, n) = (&self.solution, self.problem.states);
        let mut cost = OMatrix::from_element_generic(n, n, T::zero());
        match costs.at(t, cost.as_mut_slice()).and_then(|()| least_raised(cost.at(t))) {
            Some(raised) => Ok(OMatrix::from_fn_generic(n, n, |i, j| raised[(i, j)])),
            None => record.at(&self.problem, t),
        }
    }

    /// K(t): the best input is u = −K·x.
    pub fn gain(&self, t: T) -> Result<OMatrix<T, U, N>, Error> {
        let (problem, Solution { gains, inputs, .. }) = (&self.problem, &self.solution);
        let mut gain = OMatrix::from_element_generic(U::from_usize(*inputs), problem.states, T::zero());
        if gains.as_ref().and_then(|gains| gains.at(t, gain.as_mut_slice())).is_some() {
            return Ok(gain);
        }
        let (n, cost) = (problem.states, self.cost(t)?.at(t));
        let rows = problem
            .model
            .plant(t)
            .feedback(n, M::HAS_CONSTANT_WEIGHTS, &cost, &Square::identity(n))
            .map_err(|kind| kind.at(t))?;
        Ok(OMatrix::from_fn_generic(rows.rows(), n, |i, j| rows[(i, j)]))
    }

    /// The work that the solve took.
    pub fn stats(&self) -> Stats {
        self.solution.record.stats
    }
}
