//! A quadrature method as the drivers see it.

use nalgebra::Const;
use num_traits::{Float, One, Zero};

use super::Exponential;
use super::collocation::{Collocation, MOST_SWEEPS};
use super::method::Equation;
use super::step::{Jet, Step};
use crate::driver::{Stats, Stepper, Tolerances, Trial};
use crate::error::ErrorKind;
use crate::linalg::{Square, Vector};
use crate::newton::{Jacobian, resting};
use crate::reading::Check;
use crate::scalar::{Real, Scalar, smaller};
use crate::state::State;
use crate::system::{Chord, error_norm, finite_jacobian, first_step, from_entries, to_entries};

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
        }
    }

    /// The derivatives at the current point, and Z.
    #[inline(always)]
    fn linearise(
        &mut self,
        t: T::Real,
        h: T::Real,
        stats: &mut Stats,
    ) -> Result<(Jet<T, N>, Square<T, Const<N>>), ErrorKind> {
        let jet = *self.jet.get_or_insert_with(|| Jet::new(&self.equation, (t, h), self.y, stats));
        let (a, _) = match &mut self.jacobian {
            Some(kept) => kept,
            slot => slot.insert((finite_jacobian(&self.equation, t, &self.y.0, stats)?, 0)),
        };
        Ok((jet, a.scaled(h)))
    }

    /// How many past points are spaced well enough for a step of `h`.
    #[inline(always)]
    fn usable(&self, h: T::Real) -> usize {
        let near = T::Real::of(1.0 / SPREAD)..=T::Real::of(SPREAD);
        self.past.iter().take(self.known).take_while(|(step, _)| near.contains(&(*step / h))).count()
    }

    /// The method's value at `t + h`, from so many past points.
    #[inline(always)]
    fn step(
        &mut self,
        (t, h): (T::Real, T::Real),
        (start, z): (&Jet<T, N>, &Square<T, Const<N>>),
        points: usize,
        stats: &mut Stats,
    ) -> Result<Vector<T, N>, ErrorKind> {
        let exponential = match &mut self.prepared {
            Some((step, exponential)) if *step == h => exponential,
            stale => {
                stats.factorisations += E::Exponential::FACTORISATIONS;
                &mut stale.insert((h, E::Exponential::new(z, E::METHOD.poles)?)).1
            }
        };
        let (equation, past) = (&self.equation, &self.past[..points.min(Q)]);
        Step::<T, E, N, M> { equation, t, h, z, exponential, start, past }.end(stats).finite()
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
        (t, h): (T::Real, T::Real),
        tolerances: &Tolerances<'_, T::Real>,
        stats: &mut Stats,
    ) -> Result<Trial<T::Real>, ErrorKind> {
        let (start, z) = self.linearise(t, h, stats)?;
        self.used.0 = self.usable(h);
        let guess = self.step((t, h), (&start, &z), self.used.0, stats)?;
        let mut check = Collocation::<T, E, N, M>::new(&self.equation, (t, h), &z, &start, guess, stats)?;
        let sweeps = check.converge(tolerances, stats);
        let end = check.end().finite()?;
        let error = error_norm(&(end - guess), &self.y, &end, tolerances);
        if error.is_nan() || error > T::Real::one() {
            return Ok(Trial::Rejected { error });
        }
        if let Err(refusal) = Chord([(t, &self.y.0), (t + h, &end.0)]).check(&self.equation, stats) {
            return Ok(refusal);
        }
        self.used.1 = sweeps.ok_or(ErrorKind::NoConvergence)?;
        let jacobian = finite_jacobian(&self.equation, t + h, &end.0, stats)?;
        if jacobian.outgrows(h * T::Real::of(1.0 / MOST_GROWTH), || resting(&self.y, &end, &start.0[1])) {
            return Err(ErrorKind::StepTooSmall);
        }
        (self.jacobian, self.prepared) = (Some((jacobian, 0)), None);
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
    type State = X;

    fn advance(&mut self, t: T::Real, h: T::Real, stats: &mut Stats) -> Result<(), ErrorKind> {
        let (start, z) = self.linearise(t, h, stats)?;
        let end = if Q == 0 || self.usable(h) == Q {
            self.step((t, h), (&start, &z), Q, stats)?
        } else {
            let mut starter =
                Collocation::<T, E, N, M>::new(&self.equation, (t, h), &z, &start, self.y, stats)?;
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
        t: T::Real,
        span: T::Real,
        tolerances: &Tolerances<'_, T::Real>,
        stats: &mut Stats,
    ) -> Result<T::Real, ErrorKind> {
        first_step(&self.equation, t, span, self.y, self.error_power(), tolerances, stats)
    }

    fn attempt(
        &mut self,
        t: T::Real,
        h: T::Real,
        tolerances: &Tolerances<'_, T::Real>,
        stats: &mut Stats,
    ) -> Result<Trial<T::Real>, ErrorKind> {
        let failed = |cause| Trial::Failed { cause, shrink: T::Real::of(0.4) };
        Ok(self.checked_step((t, h), tolerances, stats).unwrap_or_else(failed))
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
