//! A solved tracking problem.

use alloc::vec::Vec;
use core::cmp::Ordering;

use nalgebra::allocator::Allocator;
use nalgebra::{DefaultAllocator, DimAdd, OMatrix, OVector, U1};

use super::coefficient::Coefficient;
use super::held::Held;
use super::lqr::Lqr;
use super::plant::Model;
use super::regulator::check_horizon;
use super::tracking::{Next, Tracked, Tracking};
use crate::driver::{Assured, Effort, Options, Record, Solver, Stats, Tolerance, Tolerances};
use crate::error::{Error, ErrorKind};
use crate::linalg::{Dimension, Mat, Square};
use crate::scalar::{Real, larger, smaller};
use crate::state::{StartsFrom, State};

/// A solve is repeated if the input needs a tolerance that is this many times finer.
const WORTHWHILE: f64 = 2.0;
/// The relative tolerance of the steps is at least the first number of roundings. That of the bound on their error,
/// which is pessimistic, is at least the second.
const FEWEST_ROUNDINGS: [f64; 2] = [8.0, 64.0];
/// The largest share of the input that its terms may leave uncertain, where they cancel beyond the tolerance.
const LARGEST_UNCERTAINTY: f64 = 0.01;

/// The input that makes the plant of an [`Lqr`] follow a reference. See [`Lqr::tracker`].
pub struct Tracker<'a, L: Solver, F>
where
    Tracking<'a, L, F>: Solver,
{
    problem: Tracking<'a, L, F>,
    costs: Record<Tracking<'a, L, F>>,
    /// A smaller input is lost in the rounding of its terms. It is zero where the inputs that matter are not.
    least: L::Real,
}

/// The largest sizes along the reference.
#[derive(Default)]
struct Survey<T> {
    input: T,
    /// The sum of the sizes of the input's terms, which may cancel.
    terms: T,
    /// What the input gains if each entry of (P, v) gains 1.
    leverage: T,
    /// The input that would move the state as far as the reference goes, in a unit of time.
    impulse: T,
}

impl<T: Real, N: Tracked, U: Dimension, M: Model<T, N, U>> Lqr<T, N, U, M>
where
    DefaultAllocator: Allocator<N, N> + Allocator<N, Next<N>> + Allocator<Next<N>, N>,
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
        Tracker::new(
            Held::Borrowed(self),
            (t0, t1),
            StartsFrom::starting(terminal),
            reference,
            options.into(),
        )
    }

    /// Solves the problem as [`tracker`](Self::tracker) does. The result owns the problem, so a function can return it.
    pub fn into_tracker<'a, 'o, X, V: State<Scalar = T>, F: Fn(T) -> V>(
        self,
        t0: T,
        t1: T,
        terminal: X,
        reference: F,
        options: impl Into<Options<'o, T>>,
    ) -> Result<Tracker<'a, Self, F>, Error>
    where
        OMatrix<T, N, N>: StartsFrom<X>,
    {
        Tracker::new(Held::Owned(self), (t0, t1), StartsFrom::starting(terminal), reference, options.into())
    }
}

impl<'a, T: Real, N: Tracked, U: Dimension, M: Model<T, N, U>, V: State<Scalar = T>, F: Fn(T) -> V>
    Tracker<'a, Lqr<T, N, U, M>, F>
where
    DefaultAllocator: Allocator<N, N> + Allocator<N, Next<N>> + Allocator<Next<N>, N>,
{
    /// Solves with finer tolerances for (P, v) until the input has that of the `options`, or all the digits that it can have.
    fn new(
        lqr: Held<'a, Lqr<T, N, U, M>>,
        (t0, t1): (T, T),
        terminal: OMatrix<T, N, N>,
        reference: F,
        options: Options<'_, T>,
    ) -> Result<Self, Error> {
        check_horizon((t0, t1), &terminal.at(t1))?;
        // A solve of no length checks the terminal cost and the options against the plant.
        crate::driver::start(&*lqr, t1, t1, &terminal, options)?;
        let (n, asked) = (lqr.states, options.tolerances.strictest());
        let mut problem = Tracking { lqr, reference, origin: Vec::new() };
        problem.origin = problem.reference(t1).map_err(|kind| kind.at(t1))?.entries().to_vec();
        let entry =
            |i, j| if j < n.count() { (terminal[(i, j)] + terminal[(j, i)]) * T::of(0.5) } else { T::zero() };
        let end = OMatrix::from_fn_generic(n, DimAdd::<U1>::add(n, U1), entry);

        let solve = |problem: &Tracking<'a, _, F>, tolerances: Tolerances<'_, T>| {
            Record::new(
                problem,
                (t1, t0),
                end.clone(),
                options.with_tolerances(tolerances),
                Assured::EveryStep,
            )
        };
        let mut this =
            Self { costs: solve(&problem, Tolerances::uniform(asked))?, problem, least: T::zero() };
        let mut used = asked;
        loop {
            let Survey { input, terms, leverage, impulse } = this.survey()?;
            let (allowed, finest) = (
                asked.allowed(input) / T::of(WORTHWHILE) + T::min_positive_value(),
                T::of(FEWEST_ROUNDINGS[0]) * T::epsilon(),
            );
            let rtol = smaller(larger(allowed / terms, finest), used.rtol());
            let atol = smaller(larger(allowed, finest * terms) / leverage, used.atol());
            if T::of(WORTHWHILE) * rtol < used.rtol() || T::of(WORTHWHILE) * atol < used.atol() {
                used = Tolerance::new(rtol, atol);
                let slack = larger(T::one(), T::of(FEWEST_ROUNDINGS[1]) * T::epsilon() / rtol);
                // An entry that passes through zero still has the rounding of its usual size.
                let each =
                    |k| Tolerance::new(slack * rtol, slack * larger(atol, rtol * this.median(k, (t0, t1))));
                let each: Vec<_> = (0..end.len()).map(each).collect();
                let mut tolerances = Tolerances::per_entry(&each).share(slack.recip());
                // Implicit steps use up all their tolerance. In twice the precision they are also halved.
                if this.costs.stats.jacobians > 0 && rtol * terms > T::of(FEWEST_ROUNDINGS[0]) * allowed {
                    let effort = Effort { extended: true, ..tolerances.effort() };
                    tolerances.tighten(effort).map_err(|kind| kind.at(t1))?;
                }
                this.costs = solve(&this.problem, tolerances)?;
                continue;
            }
            let least = used.rtol() * terms / T::of(LARGEST_UNCERTAINTY);
            if used.rtol() * terms > T::of(WORTHWHILE) * allowed && least > larger(input, impulse / (t1 - t0))
            {
                this.least = least;
            }
            return Ok(this);
        }
    }

    /// The median size of the k-th entry of (P, v) on the horizon.
    fn median(&self, k: usize, (t0, t1): (T, T)) -> T {
        let mut sizes: [T; 9] = core::array::from_fn(|part| {
            let (t, points) = (t0 + (t1 - t0) * T::count(part) / T::of(9.0), &self.costs.points);
            points[points.partition_point(|point| point.0 > t).min(points.len() - 1)].1[k].abs()
        });
        *sizes.select_nth_unstable_by(4, |a, b| a.partial_cmp(b).unwrap_or(Ordering::Equal)).1
    }

    fn survey(&self) -> Result<Survey<T>, Error> {
        let tiny = T::min_positive_value();
        let mut most = Survey { terms: tiny, leverage: tiny, ..Survey::default() };
        for &(t, ref cost) in &self.costs.points {
            let (reference, plant) =
                (self.problem.reference(t).map_err(|kind| kind.at(t))?, self.problem.lqr.model.plant(t));
            let (n, moved) = (reference.rows(), reference.plus(-T::one(), &self.problem.origin()).sizes());
            let gain = plant
                .feedback(n, true, &Square::identity(n), &Square::zeros(n, n))
                .map_err(|kind| kind.at(t))?;
            let sum = |cost| gain.sizes().times(&costate(&cost, &moved)).largest();
            most = Survey {
                input: larger(
                    most.input,
                    self.feedback(t, cost, &reference).map_err(|kind| kind.at(t))?.largest(),
                ),
                terms: larger(most.terms, sum(cost.map(T::abs))),
                leverage: larger(most.leverage, sum(cost.map(|_| T::one()))),
                impulse: larger(most.impulse, moved.largest() / (plant.b.largest() + tiny)),
            };
        }
        Ok(most)
    }

    /// The best input at time `t` and the state `x`: −R⁻¹·(Bᵀ·(P·x + v) + Sᵀ·e).
    ///
    /// Where its terms are so large that their rounding is much of it, the error is `ToleranceTooSmall`.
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
        if push.largest() < self.least {
            return Err(ErrorKind::ToleranceTooSmall.at(t));
        }
        Ok(OVector::from_fn_generic(push.rows(), U1, |i, _| -push[(i, 0)]))
    }

    /// Minus the input.
    fn feedback(
        &self,
        t: T,
        cost: &OMatrix<T, N, Next<N>>,
        x: &Mat<T, N, U1>,
    ) -> Result<Mat<T, U, U1>, ErrorKind> {
        let [moved, error] =
            [self.problem.origin(), self.problem.reference(t)?].map(|from| x.plus(-T::one(), &from));
        self.problem.lqr.model.plant(t).feedback(
            x.rows(),
            M::HAS_CONSTANT_WEIGHTS,
            &costate(cost, &moved),
            &error,
        )
    }

    /// The work that the solve took.
    pub fn stats(&self) -> Stats {
        self.costs.stats
    }
}

/// P·x + v, where `cost` is (P, v).
fn costate<T: Real, N: Tracked>(cost: &OMatrix<T, N, Next<N>>, x: &Mat<T, N, U1>) -> Mat<T, N, U1>
where
    DefaultAllocator: Allocator<N, Next<N>>,
{
    let size = x.rows().count();
    Mat::from_fn(x.rows(), U1, |i, _| {
        (0..size).fold(cost[(i, size)], |sum, j| sum + cost[(i, j)] * x[(j, 0)])
    })
}
