//! A solved tracking problem.

use alloc::vec::Vec;

use nalgebra::allocator::Allocator;
use nalgebra::{DefaultAllocator, DimAdd, OMatrix, OVector, U1};

use super::coefficient::Coefficient;
use super::lqr::Lqr;
use super::plant::Model;
use super::regulator::check_horizon;
use super::tracking::{Next, Tracked, Tracking};
use crate::driver::{Options, Record, Solver, Stats, Tolerance, Tolerances};
use crate::error::{Error, ErrorKind};
use crate::linalg::{Dimension, Mat};
use crate::scalar::Real;
use crate::state::{StartsFrom, State};

/// A solve is repeated if the terms of the input are larger than it by the first factor, with a tolerance that is finer by
/// at most the second, and at least so many roundings.
const CANCELLATION: [f64; 2] = [4.0, 1e4];
const FEWEST_ROUNDINGS: f64 = 64.0;

/// The input that makes the plant of an [`Lqr`] follow a reference. See [`Lqr::tracker`].
pub struct Tracker<'a, L: Solver, F>
where
    Tracking<'a, L, F>: Solver,
{
    problem: Tracking<'a, L, F>,
    costs: Record<Tracking<'a, L, F>>,
}

impl<T: Real, N: Tracked, U: Dimension, M: Model<T, N, U>> Lqr<T, N, U, M>
where
    DefaultAllocator: Allocator<N, N> + Allocator<Next<N>, Next<N>>,
{
    /// Solves the problem with the error e = x − `reference(t)` in place of x, on the horizon from `t0` to a later `t1`.
    ///
    /// The input minimises ∫ (eᵀQe + 2·eᵀSu + uᵀRu) dt + e(t₁)ᵀ·`terminal`·e(t₁). Of tolerances for each entry,
    /// the strictest counts.
    ///
    /// ```
    /// use anadromic::prelude::*;
    /// use anadromic::riccati::Lqr;
    ///
    /// let lqr = Lqr::new(matrix![0.0, 1.0; 0.0, 0.0], vector![0.0, 1.0], Matrix2::identity(), 1e-4);
    /// let ramp = |t| vector![3.0 * t, 3.0];
    /// let tracker = lqr.tracker(0.0, 5.0, Matrix2::zeros(), ramp, Tolerance::new(1e-10, 1e-12))?;
    /// // A mass that is on the ramp needs no force to stay there.
    /// assert!(tracker.input(2.0, &ramp(2.0))?.norm() < 1e-6);
    /// # Ok::<(), anadromic::Error>(())
    /// ```
    pub fn tracker<'a, 'o, X, V: State<Scalar = T>, F: Fn(T) -> V>(
        &'a self,
        t0: T,
        t1: T,
        terminal: X,
        reference: F,
        options: impl Into<Options<'o, T>>,
    ) -> Result<Tracker<'a, Self, F>, Error>
    where
        OMatrix<T, N, N>: StartsFrom<X>,
    {
        let (terminal, mut options) = (OMatrix::<T, N, N>::starting(terminal), options.into());
        check_horizon((t0, t1), &terminal.at(t1))?;
        // A solve of no length checks the terminal cost and the options against the plant.
        crate::driver::start(self, t1, t1, &terminal, options)?;
        let tolerance = options.tolerances.strictest();

        let mut problem = Tracking { lqr: self, reference, origin: Vec::new() };
        problem.origin = problem.reference(t1).map_err(|kind| kind.at(t1))?.entries().to_vec();
        let next = DimAdd::<U1>::add(self.states, U1);
        let end =
            OMatrix::from_fn_generic(next, next, |i, j| terminal.get((i, j)).copied().unwrap_or(T::zero()));
        let mut solve = |problem: &Tracking<'a, Self, F>, rtol| {
            options.tolerances = Tolerances::uniform(Tolerance::new(rtol, tolerance.atol()));
            Record::new(problem, (t1, t0), end.clone(), options)
        };
        let mut tracker = Tracker { costs: solve(&problem, tolerance.rtol())?, problem };
        let rtol = (tolerance.rtol() / tracker.cancellation()?.min(T::of(CANCELLATION[1])))
            .max(T::of(FEWEST_ROUNDINGS) * T::epsilon());
        if T::of(CANCELLATION[0]) * rtol < tolerance.rtol() {
            tracker.costs = solve(&tracker.problem, rtol)?;
        }
        Ok(tracker)
    }
}

impl<T: Real, N: Tracked, U: Dimension, M: Model<T, N, U>, V: State<Scalar = T>, F: Fn(T) -> V>
    Tracker<'_, Lqr<T, N, U, M>, F>
where
    DefaultAllocator: Allocator<N, N> + Allocator<Next<N>, Next<N>>,
{
    /// The best input at time `t` and the state `x`: −R⁻¹·(Bᵀ·(P·x + v) + Sᵀ·e).
    pub fn input(&self, t: T, x: &impl Coefficient<T, N, U1>) -> Result<OVector<T, U>, Error>
    where
        DefaultAllocator: Allocator<U>,
    {
        let (x, cost) = (x.at(t), self.costs.at(&self.problem, t)?);
        if x.rows() != self.problem.lqr.states {
            return Err(ErrorKind::ShapeMismatch("the state must have the size of A").at(t));
        } else if !x.is_finite() {
            return Err(ErrorKind::BadArgument("the state is NaN or infinite").at(t));
        }
        let push = self.feedback(t, &cost, &x).map_err(|kind| kind.at(t))?;
        Ok(OVector::from_fn_generic(push.rows(), U1, |i, _| -push[(i, 0)]))
    }

    /// Minus the input.
    fn feedback(
        &self,
        t: T,
        cost: &OMatrix<T, Next<N>, Next<N>>,
        x: &Mat<T, N, U1>,
    ) -> Result<Mat<T, U, U1>, ErrorKind> {
        let (lqr, moved) = (self.problem.lqr, x.plus(-T::one(), &self.problem.origin()));
        let (n, size) = (lqr.states, lqr.states.count());
        let costate = Mat::from_fn(n, U1, |i, _| {
            (0..size).fold(cost[(i, size)], |sum, j| sum + cost[(i, j)] * moved[(j, 0)])
        });
        lqr.model.plant(t).feedback(
            n,
            M::HAS_CONSTANT_WEIGHTS,
            &costate,
            &x.plus(-T::one(), &self.problem.reference(t)?),
        )
    }

    /// The input at the origin over that on the reference, each at its largest. The tolerance applies to the first.
    fn cancellation(&self) -> Result<T, Error> {
        let (mut terms, mut sum) = (T::min_positive_value(), T::min_positive_value());
        for (t, cost) in &self.costs.points {
            let size = |x: Result<_, _>| {
                x.and_then(|x| self.feedback(*t, cost, &x)).map(|u| u.largest()).map_err(|kind| kind.at(*t))
            };
            (terms, sum) =
                (terms.max(size(Ok(self.problem.origin()))?), sum.max(size(self.problem.reference(*t))?));
        }
        Ok(terms / sum)
    }

    /// The work that the solve took.
    pub fn stats(&self) -> Stats {
        self.costs.stats
    }
}
