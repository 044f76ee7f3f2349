//! A quadrature method as the drivers see it.

use nalgebra::Const;
use num_traits::{Float, One, Zero};

use super::collocation::{Collocation, MOST_SWEEPS};
use super::exponential::Exponential;
use super::method::Equation;
use super::step::{Jet, Step};
use crate::driver::Check;
use crate::driver::{DenseOutput, Interval, Stats, Stepper, Tolerances, Trial};
use crate::error::ErrorKind;
use crate::linalg::{Square, Vector};
use crate::newton::{Jacobian, damping, resting};
use crate::scalar::{Real, Scalar, smaller};
use crate::state::State;
use crate::system::{
    Chord, Fit, Polynomial, error_norm, finite_jacobian, first_step, from_entries, to_entries,
};

/// A past step is of use if it is within this factor of the present one.
const SPREAD: f64 = 8.0;
/// A checked step may not span more than this many e-foldings of a growing mode, which the
/// collocation would damp.
const MOST_GROWTH: f64 = 2.5;

/// The stepper of a method with `Q` past points. `M` bounds the terms of every interpolant.
pub struct Quadrature<
    T: Scalar,
    E: Equation<N, Scalar = T>,
    X,
    const N: usize,
    const Q: usize,
    const M: usize,
> {
    equation: E,
    blank: X,
    y: Vector<T, N>,
    /// The derivatives at the current point, once a step from it was tried.
    jet: Option<Jet<T, N>>,
    /// The first `known` are past points, the latest first, each with the step taken from it.
    past: [(T::Real, Jet<T, N>); Q],
    known: usize,
    /// A, and the steps that it has served.
    jacobian: Option<(Square<T, Const<N>>, usize)>,
    /// The step for which the exponential of the current A is ready.
    prepared: Option<(T::Real, E::Exponential)>,
    /// The past points and the sweeps that the latest checked step used.
    used: (usize, usize),
    /// The start of that step, and the changes from it at the collocation's nodes.
    last: (Vector<T, N>, [Vector<T, N>; M]),
}

impl<T, E, X, const N: usize, const Q: usize, const M: usize> Quadrature<T, E, X, N, Q, M>
where
    T: Scalar,
    E: Equation<N, Scalar = T>,
    X: State<Scalar = T>,
{
    /// A stepper at `x0`.
    #[inline]
    pub fn new(equation: E, x0: &X) -> Self {
        Self {
            equation,
            blank: x0.clone(),
            y: Vector(to_entries(x0)),
            jet: None,
            past: [(T::Real::zero(), Jet([Vector::ZERO; 4])); Q],
            known: 0,
            jacobian: None,
            prepared: None,
            used: (0, 0),
            last: (Vector::ZERO, [Vector::ZERO; M]),
        }
    }

    /// The derivatives at the current point, and Z.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn linearise(
        &mut self,
        times: Interval<T::Real>,
        stats: &mut Stats,
    ) -> Result<(Jet<T, N>, Square<T, Const<N>>), ErrorKind> {
        let zero = T::Real::zero();
        let jet = *self.jet.get_or_insert_with(|| Jet::new(&self.equation, (&times, zero), self.y, stats));
        let (a, _) = match &mut self.jacobian {
            Some(kept) => kept,
            slot => slot.insert((finite_jacobian(&self.equation, times.time(zero), &self.y.0, stats)?, 0)),
        };
        Ok((jet, a.scaled(times.h)))
    }

    /// How many past points are spaced well enough for a step of `h`.
    #[inline(always)]
    fn usable(&self, h: T::Real) -> usize {
        let near = T::Real::of(1.0 / SPREAD)..=T::Real::of(SPREAD);
        self.past.iter().take(self.known).take_while(|(step, _)| near.contains(&(*step / h))).count()
    }

    /// The method's value at the end of the step, from so many past points.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn step(
        &mut self,
        times: Interval<T::Real>,
        (start, z): (&Jet<T, N>, &Square<T, Const<N>>),
        points: usize,
        stats: &mut Stats,
    ) -> Result<Vector<T, N>, ErrorKind> {
        let exponential = match &mut self.prepared {
            Some((step, exponential)) if *step == times.h => exponential,
            stale => {
                stats.factorisations += E::Exponential::FACTORISATIONS;
                &mut stale.insert((times.h, E::Exponential::new(z, E::METHOD.poles)?)).1
            }
        };
        let (equation, past) = (&self.equation, &self.past[..points.min(Q)]);
        Step::<T, E, N, M> { equation, times, z, exponential, start, past }.end(stats).finite()
    }

    #[inline(always)]
    fn move_to(&mut self, y: Vector<T, N>, h: T::Real, start: &Jet<T, N>) {
        if Q > 0 {
            self.past.copy_within(..Q - 1, 1);
            self.past[0] = (h, *start);
            self.known = Q.min(self.known + 1);
        }
        (self.y, self.jet) = (y, None);
    }

    /// Takes the step if the method is within the tolerance of the collocation, and goes on from
    /// the latter, which is the more accurate and damps stiff errors that the method would keep.
    #[inline(always)]
    fn checked_step(
        &mut self,
        times: Interval<T::Real>,
        tolerances: &Tolerances<'_, T::Real>,
        stats: &mut Stats,
    ) -> Result<Trial<T::Real>, ErrorKind> {
        let (h, (start, z)) = (times.h, self.linearise(times, stats)?);
        self.used.0 = self.usable(h);
        let guess = self.step(times, (&start, &z), self.used.0, stats)?;
        let mut check = Collocation::<T, E, N, M>::new(&self.equation, times, &z, &start, guess, stats)?;
        let sweeps = check.converge(tolerances, stats);
        let end = check.end().finite()?;
        let error = error_norm(&(end - guess), &self.y, &end, tolerances);
        if error.is_nan() || error > T::Real::one() {
            return Ok(Trial::Rejected { error });
        }
        if let Err(refusal) = (Chord { step: times, states: [&self.y, &end] }).check(&self.equation, stats) {
            return Ok(refusal);
        }
        self.used.1 = sweeps.ok_or(ErrorKind::NoConvergence)?;
        let jacobian = finite_jacobian(&self.equation, times.time(T::Real::one()), &end.0, stats)?;
        if jacobian.outgrows(h * T::Real::of(1.0 / MOST_GROWTH), || resting(&self.y, &end, &start.0[1])) {
            return Err(ErrorKind::StepTooSmall);
        }
        (self.jacobian, self.prepared) = (Some((jacobian, 0)), None);
        self.last = (self.y, check.offsets);
        self.move_to(end, h, &start);
        Ok(Trial::Accepted { error })
    }
}

impl<T, E, X, const N: usize, const Q: usize, const M: usize> Stepper for Quadrature<T, E, X, N, Q, M>
where
    T: Scalar,
    E: Equation<N, Scalar = T>,
    X: State<Scalar = T>,
{
    type Real = T::Real;

    fn advance(&mut self, times: Interval<T::Real>, stats: &mut Stats) -> Result<(), ErrorKind> {
        let (h, (start, z)) = (times.h, self.linearise(times, stats)?);
        let end = if Q == 0 || self.usable(h) == Q {
            self.step(times, (&start, &z), Q, stats)?
        } else {
            let mut starter =
                Collocation::<T, E, N, M>::new(&self.equation, times, &z, &start, self.y, stats)?;
            for _ in 0..E::METHOD.order {
                starter.sweep(stats);
            }
            starter.end().finite()?
        };
        self.move_to(end, h, &start);
        match &mut self.jacobian {
            Some((_, age)) if *age + 1 < E::METHOD.jacobian_every => *age += 1,
            _ => (self.jacobian, self.prepared) = (None, None),
        }
        Ok(())
    }

    fn first_step(
        &mut self,
        whole: Interval<T::Real>,
        tolerances: &Tolerances<'_, T::Real>,
        stats: &mut Stats,
    ) -> Result<T::Real, ErrorKind> {
        first_step(&self.equation, whole, self.y, self.error_power(), tolerances, stats)
    }

    fn attempt(
        &mut self,
        times: Interval<T::Real>,
        tolerances: &Tolerances<'_, T::Real>,
        stats: &mut Stats,
    ) -> Result<Trial<T::Real>, ErrorKind> {
        let failed = |cause| Trial::Failed { cause, shrink: T::Real::of(0.4) };
        Ok(self.checked_step(times, tolerances, stats).unwrap_or_else(failed))
    }

    /// H1 has order 2 on an autonomous equation, and too high a power only makes steps change slowly.
    fn error_power(&self) -> u32 {
        let order = E::METHOD.order.min((self.used.0 + 1) * E::METHOD.s + E::METHOD.n);
        order.max(2) as u32 + 1
    }

    fn step_ratio(&self, wanted: T::Real) -> T::Real {
        match self.used.1 {
            sweeps if sweeps > MOST_SWEEPS - 3 => smaller(wanted, T::Real::one()),
            sweeps if sweeps > MOST_SWEEPS / 3 || Q > 0 => smaller(wanted, T::Real::of(2.0)),
            _ => wanted,
        }
    }

    fn restart(&mut self) {
        (self.known, self.jet, self.jacobian, self.prepared) = (0, None, None, None);
    }
}

impl<T, E, X, const N: usize, const Q: usize, const M: usize> DenseOutput for Quadrature<T, E, X, N, Q, M>
where
    T: Scalar,
    E: Equation<N, Scalar = T>,
    X: State<Scalar = T>,
{
    type State = X;
    type Interpolant = Polynomial<X>;

    fn interpolant(
        &mut self,
        step: Interval<T::Real>,
        tolerances: &Tolerances<'_, T::Real>,
        stats: &mut Stats,
    ) -> Result<Polynomial<X>, ErrorKind> {
        let (system, (start, offsets)) = (&self.equation, self.last);
        let mut polynomial = Polynomial::line(step.h, start, self.y);
        for (&c, offset) in E::METHOD.check_nodes.iter().zip(offsets) {
            polynomial.pass_through(c, offset);
        }
        let damping = |t, y: &_, tau, stats: &mut _| damping(system, (t, y), tau, stats);
        Fit { system, damping, step, tolerances }.ensure(&mut polynomial, stats);
        Ok(polynomial.of_states(|entries| from_entries(self.blank.clone(), entries)))
    }

    fn state(&self) -> Result<X, ErrorKind> {
        Ok(from_entries(self.blank.clone(), &self.y.0))
    }

    #[inline]
    fn confirm(&self, check: Check<T::Real>, x: &X) -> Result<(), ErrorKind> {
        self.equation.confirm(check, &to_entries(x))
    }

    #[inline(always)]
    fn is_time_opaque(&self) -> bool {
        self.equation.is_time_opaque()
    }
}
