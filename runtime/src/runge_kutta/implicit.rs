//! Tables whose stages need an iteration.

use core::marker::PhantomData;

use super::equations::Equations;
use super::scheme::{Scheme, Start, Stride};
use super::solver::{Blocks, FactorsOf, Iterate, StageFactors, slopes};
use super::table::{ImplicitMethod, Iterations};
use crate::driver::{Interval, Stats, Tolerances};
use crate::error::ErrorKind;
use crate::linalg::{Vector, unroll};
use crate::newton::{DenseJacobian, Failure, Goal, Newton};
use crate::scalar::Real;
use crate::system::{Polynomial, System};

const SETTLING_PASSES: usize = 12;
/// After an obstacle, so many steps are iterated to rounding level.
const WARY_STEPS: u8 = 8;

/// The implicit table of `M`, on `N` real numbers.
pub struct Implicit<M, R: Real, const N: usize, const S: usize, const REAL: usize, const PAIRS: usize> {
    newton: Newton<R, DenseJacobian<R, N>, StageFactors<R, N, REAL, PAIRS>, N>,
    past: Option<Predictor<R, N, S>>,
    /// The steps that are still to be iterated to rounding level.
    wary: u8,
    method: PhantomData<fn() -> M>,
}

/// The last stages that were solved, as a polynomial in the part τ of their step.
struct Predictor<R, const N: usize, const S: usize> {
    step: Interval<R>,
    /// The coefficients of τ, τ², ….
    coefficients: [Vector<R, N>; S],
}

impl<R: Real, const N: usize, const S: usize> Predictor<R, N, S> {
    /// A guess at the increments of a step.
    #[inline(always)]
    fn predict(&self, step: &Interval<R>, nodes: &[R; S]) -> [Vector<R, N>; S] {
        let unit = self.step.h.recip();
        let (from, ratio) = (step.since(&self.step) * unit, step.h * unit);
        let origin = self.at(from);
        let mut guess = self.coefficients;
        unroll::<S>(
            #[inline(always)]
            |i| guess[i] = self.at(from + nodes[i] * ratio) - origin,
        );
        guess
    }

    #[inline(always)]
    fn at(&self, part: R) -> Vector<R, N> {
        let mut sum = Vector([R::neg_zero(); N]);
        unroll::<S>(
            #[inline(always)]
            |k| sum = (sum + self.coefficients[S - 1 - k]) * part,
        );
        sum
    }
}

impl<M, R, const N: usize, const S: usize, const REAL: usize, const PAIRS: usize>
    Implicit<M, R, N, S, REAL, PAIRS>
where
    M: ImplicitMethod<R, N, S, REAL, PAIRS>,
    R: Real,
{
    #[inline(always)]
    fn equations<'a, F>(start: &'a Start<'a, F, R, N>) -> Equations<'a, F, M, R, N, S, REAL, PAIRS> {
        Equations { start, method: PhantomData }
    }

    /// h·y′ at the start of the last step, by the polynomial through its stages.
    #[inline(always)]
    pub(super) fn first_slope(&self) -> Vector<R, N> {
        self.past.as_ref().map_or(Vector::ZERO, |past| past.coefficients[0])
    }

    #[inline(always)]
    fn finish<F: System<N, Scalar = R>>(
        start: &Start<'_, F, R, N>,
        h: R,
        iterate: &Iterate<R, N, S>,
        stats: &mut Stats,
    ) -> Stride<R, N> {
        let evaluate = || slopes(start, (h, &M::TABLE.c), &iterate.increments, stats);
        let (change, slopes) = M::finish(h, start.slope, &iterate.increments, &iterate.slopes, evaluate);
        Stride { y: *start.y + change, sums: M::sums(&slopes) }
    }
}

impl<M, R, const N: usize, const S: usize, const REAL: usize, const PAIRS: usize> Scheme<R, N>
    for Implicit<M, R, N, S, REAL, PAIRS>
where
    M: ImplicitMethod<R, N, S, REAL, PAIRS>,
    R: Real,
{
    const ORDER: u32 = M::TABLE.order;
    const NEEDS_SLOPE: bool = M::PLAN.starts_explicitly;
    const IMPLICIT: bool = true;

    #[inline(always)]
    fn edge_weight() -> Option<R> {
        M::TABLE.edge_weight
    }

    #[inline]
    fn new() -> Self {
        Self { newton: Newton::new(), past: None, wary: 0, method: PhantomData }
    }

    fn advance(
        &mut self,
        start: &Start<'_, impl System<N, Scalar = R>, R, N>,
        h: R,
        stats: &mut Stats,
    ) -> Result<Vector<R, N>, ErrorKind> {
        let (equations, mut iterate) = (Self::equations(start), Iterate::new([Vector::ZERO; S]));
        if let Iterations::Count(count) = M::PLAN.iterations {
            self.newton
                .solve(&equations, h, &mut iterate, Goal::Count(count), stats)
                .map_err(Failure::cause)?;
        } else {
            self.newton.insist(&equations, h, &mut iterate, stats)?;
        }
        Ok(Self::finish(start, h, &iterate, stats).y)
    }

    #[inline]
    fn attempt(
        &mut self,
        start: &Start<'_, impl System<N, Scalar = R>, R, N>,
        h: R,
        tolerances: &Tolerances<'_, R>,
        stats: &mut Stats,
    ) -> Result<Stride<R, N>, Failure> {
        let mut iterate = Iterate::new(match &self.past {
            Some(past) => past.predict(&start.step, &M::TABLE.c),
            None => [Vector::ZERO; S],
        });
        let goal =
            if Self::conserves() || self.wary > 0 { Goal::Rounding } else { Goal::Tolerance(tolerances) };
        if let Err(failure) = self.newton.solve(&Self::equations(start), h, &mut iterate, goal, stats) {
            // Extrapolation of high degree magnifies the iteration's error, and may be what failed.
            self.past = None;
            return Err(failure);
        }
        self.wary = self.wary.saturating_sub(1);
        self.past = Some(Predictor { step: start.step, coefficients: M::predictor(&iterate.increments) });
        Ok(Self::finish(start, h, &iterate, stats))
    }

    #[inline]
    fn shape(&self, polynomial: &mut Polynomial<[R; N]>, _: R, _: &Vector<R, N>) {
        if let Some(past) = &self.past {
            M::TABLE.c.iter().for_each(|&c| polynomial.pass_through(c, past.at(c)));
        }
    }

    #[inline(always)]
    fn guard(
        &mut self,
        start: &Start<'_, impl System<N, Scalar = R>, R, N>,
        h: R,
        end: Vector<R, N>,
        stats: &mut Stats,
    ) -> Result<(), Failure> {
        self.newton.guard(&Self::equations(start), (start.time(R::one(), h), end), h, stats)
    }

    fn follow(&mut self, other: &Self) {
        self.newton.follow(&other.newton);
    }

    /// The real part of (I − αhJ)⁻¹ times the mismatch, for the first α.
    #[inline(always)]
    fn damp(
        &self,
        start: &Start<'_, impl System<N, Scalar = R>, R, N>,
        mismatch: Vector<R, N>,
    ) -> Vector<R, N> {
        match self.newton.factors().map(|factors| FactorsOf::new(factors, start.system)) {
            Some(factors) if REAL > 0 => factors.solve_real(0, &mismatch),
            Some(factors) => factors.solve_complex(0, &mismatch, &Vector::ZERO)[0],
            None => mismatch,
        }
    }

    #[inline]
    fn settle(
        &self,
        start: &Start<'_, impl System<N, Scalar = R>, R, N>,
        mismatch: Vector<R, N>,
    ) -> Option<Vector<R, N>> {
        let factor = M::PLAN.settling.filter(|_| self.newton.stiffness() > R::of(100.0) * M::PLAN.pole)?;
        // Each pass multiplies a mode by about hλ/(hλ − 1/α), so that only the very stiff ones remain.
        let pass = |change: Vector<R, N>, _| change - self.damp(start, change);
        Some((0..SETTLING_PASSES).fold(self.damp(start, mismatch) * factor, pass))
    }

    #[inline(always)]
    fn conserves() -> bool {
        M::PLAN.iterations == Iterations::Rounding
    }

    #[inline(always)]
    fn step_ratio(&self, wanted: R) -> R {
        self.newton.step_ratio(wanted)
    }

    /// An iterate that is only within the tolerance, or one from beyond the obstacle, would hit it again.
    fn beware(&mut self) {
        (self.past, self.wary) = (None, WARY_STEPS);
    }

    fn restart(&mut self) {
        self.newton.restart();
        self.past = None;
    }
}
