//! A solved regulator.

use nalgebra::allocator::Allocator;
use nalgebra::{DefaultAllocator, OMatrix};

use super::coefficient::Coefficient;
use super::lqr::Lqr;
use super::plant::{Model, States, is_semidefinite};
use crate::driver::{Options, Record, Solver, Stats};
use crate::error::{Error, ErrorKind};
use crate::linalg::{Size, Square};
use crate::riccati::symmetry::SYMMETRIC;
use crate::scalar::Real;
use crate::state::StartsFrom;

/// The gain and the cost of an [`Lqr`] problem at any time of its horizon.
pub struct Regulator<'a, L: Solver> {
    problem: Held<'a, L>,
    costs: Record<L>,
}

enum Held<'a, L> {
    Borrowed(&'a L),
    Owned(L),
}

impl<T: Real, N: States, U: Size, M: Model<T, N, U>> Lqr<T, N, U, M>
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
        let costs = self.costs((t0, t1), StartsFrom::starting(terminal), options.into())?;
        Ok(Regulator { problem: Held::Borrowed(self), costs })
    }

    /// The same, but the regulator owns the problem and a copy of the options. A function can return it.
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
        let costs = self.costs((t0, t1), StartsFrom::starting(terminal), options.into())?;
        Ok(Regulator { problem: Held::Owned(self), costs })
    }

    fn costs(
        &self,
        (t0, t1): (T, T),
        terminal: OMatrix<T, N, N>,
        options: Options<'_, T>,
    ) -> Result<Record<Self>, Error> {
        check_horizon((t0, t1), &terminal.at(t1))?;
        Record::new(self, (t1, t0), terminal, options)
    }
}

/// Refuses what only a horizon makes wrong. The solve checks the rest.
pub(super) fn check_horizon<T: Real, N: Size>(
    (t0, t1): (T, T),
    terminal: &Square<T, N>,
) -> Result<(), Error> {
    let (size, p) = (terminal.rows(), terminal);
    let symmetric = p.cols() == size && p.is_finite() && SYMMETRIC.holds(size.value(), |i, j| p[(i, j)]);
    if t1 < t0 {
        Err(ErrorKind::BadArgument("the horizon must end after it starts").at(t0))
    } else if symmetric && !is_semidefinite(p.clone(), p) {
        Err(ErrorKind::BadArgument("the terminal cost is not positive semidefinite").at(t1))
    } else {
        Ok(())
    }
}

impl<T: Real, N: States, U: Size, M: Model<T, N, U>> Regulator<'_, Lqr<T, N, U, M>>
where
    DefaultAllocator: Allocator<N, N> + Allocator<U, N>,
{
    /// P(t): the least cost from the state x at time `t` is xᵀ·P·x.
    pub fn cost(&self, t: T) -> Result<OMatrix<T, N, N>, Error> {
        self.costs.at(self.problem(), t)
    }

    /// K(t): the best input is u = −K·x.
    pub fn gain(&self, t: T) -> Result<OMatrix<T, U, N>, Error> {
        self.problem().gain(t, &self.cost(t)?)
    }

    /// The work that the solve took.
    pub fn stats(&self) -> Stats {
        self.costs.stats
    }

    fn problem(&self) -> &Lqr<T, N, U, M> {
        match &self.problem {
            Held::Borrowed(problem) => problem,
            Held::Owned(problem) => problem,
        }
    }
}
