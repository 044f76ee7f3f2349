//! A solved regulator.

use nalgebra::allocator::Allocator;
use nalgebra::{DefaultAllocator, OMatrix};

use super::coefficient::Coefficient;
use super::lqr::Lqr;
use super::plant::{Model, SYMMETRIC, States, is_semidefinite};
use crate::driver::{Options, Solver, Stats, Trajectory};
use crate::error::{Error, ErrorKind};
use crate::linalg::Size;
use crate::scalar::Real;

/// The gain and the cost of an [`Lqr`] problem at any time of its horizon.
pub struct Regulator<'a, L: Solver> {
    problem: &'a L,
    costs: Trajectory<'a, L>,
}

impl<T: Real, N: States, U: Size, M: Model<T, N, U>> Lqr<T, N, U, M>
where
    DefaultAllocator: Allocator<N, N>,
{
    /// Solves the problem on the horizon from `t0` to a later `t1`, with the cost matrix `terminal` at `t1`.
    pub fn regulator<'a>(
        &'a self,
        t0: T,
        t1: T,
        terminal: OMatrix<T, N, N>,
        options: impl Into<Options<'a, T>>,
    ) -> Result<Regulator<'a, Self>, Error> {
        let p = terminal.at(t1);
        let symmetric =
            terminal.is_square() && p.is_finite() && SYMMETRIC.holds(terminal.nrows(), |i, j| p[(i, j)]);
        if t1 < t0 {
            return Err(ErrorKind::BadArgument("the horizon must end after it starts").at(t0));
        } else if symmetric && !is_semidefinite(p.clone(), &p) {
            return Err(ErrorKind::BadArgument("the terminal cost is not positive semidefinite").at(t1));
        }
        Ok(Regulator { problem: self, costs: self.trajectory(t1, t0, terminal, options)? })
    }
}

impl<T: Real, N: States, U: Size, M: Model<T, N, U>> Regulator<'_, Lqr<T, N, U, M>>
where
    DefaultAllocator: Allocator<N, N> + Allocator<U, N>,
{
    /// P(t): the least cost from the state x at time `t` is xᵀ·P·x.
    pub fn cost(&self, t: T) -> Result<OMatrix<T, N, N>, Error> {
        self.costs.at(t)
    }

    /// K(t): the best input is u = −K·x.
    pub fn gain(&self, t: T) -> Result<OMatrix<T, U, N>, Error> {
        self.problem.gain(t, &self.cost(t)?)
    }

    /// The work that the solve took.
    pub fn stats(&self) -> Stats {
        self.costs.stats()
    }
}
