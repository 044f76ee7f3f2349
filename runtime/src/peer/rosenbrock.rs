//! The Rosenbrock forms (7) and (14), which solve one linear equation for each stage.
//!
//! Every product with J is taken into the unknown, so that J only enters the matrix I − τγJ.

use core::array;

use num_traits::{Float, One, Zero};

use super::method::Formulas;
use super::problem::Problem;
use super::step::{Equation, StageSolver, StageValues, Step};
use crate::driver::{Stats, Tolerances};
use crate::error::ErrorKind;
use crate::linalg::Vector;
use crate::newton::{Failure, Jacobian, resting};
use crate::scalar::{Real, Scalar, larger};

/// The most by which I − τγJ may grow along a step that has no error control.
const MOST_STIFFENING: f64 = 4.0;
/// An entry may drift by so many of its own rounding errors in a step.
const MOST_DRIFT: f64 = 200.0;

/// The Jacobian at the current point, and the factors of I − τγJ with their τγ.
pub struct Rosenbrock<P: Problem<N>, const N: usize> {
    jacobian: Option<P::Jacobian>,
    factors: Option<(P::Real, P::Factors)>,
}

impl<P: Problem<N>, const N: usize> Rosenbrock<P, N> {
    fn factors<const S: usize>(
        &mut self,
        step: &Step<'_, P, N, S>,
        shift: P::Real,
        stats: &mut Stats,
    ) -> Result<&P::Factors, ErrorKind> {
        let jacobian = match &mut self.jacobian {
            Some(jacobian) => jacobian,
            slot => slot.insert(step.problem.linearise(step.times.time(P::Real::zero()), &step.y, stats)?),
        };
        // Steps that the driver means to be equal differ by the rounding of time.
        let slack = P::Real::root_epsilon() * shift.abs();
        self.factors.take_if(|(old, _)| (*old - shift).abs() > slack);
        let (_, factors) = match &mut self.factors {
            Some(kept) => kept,
            slot => {
                stats.factorisations += 1;
                slot.insert((shift, P::factor(jacobian, shift)?))
            }
        };
        Ok(factors)
    }

    /// The rounding error that the next step inherits from these slopes, in units of the absolute tolerance.
    ///
    /// The slope of a stiff entry is J times its error, and may be huge. The next solve removes it, but not
    /// its rounding error. What falls on a conserved sum stays for ever, however small the entries become.
    #[inline]
    fn drift<const S: usize>(
        step: &Step<'_, P, N, S>,
        new: &StageValues<P::Entry, N, S>,
        factors: &P::Factors,
        tolerances: &Tolerances<'_, P::Real>,
    ) -> P::Real {
        let (of, epsilon, zero) = (P::Real::of, P::Real::epsilon(), P::Real::zero());
        let weights = step.method.last_row.map(|a| a.abs() * step.times.h.abs() * epsilon);
        let mut noise: [P::Entry; N] = array::from_fn(|i| {
            let size = weights
                .iter()
                .zip(&new.slopes)
                .fold(zero, |sum, (&weight, slope)| sum + weight * slope[i].size());
            // Unequal factors keep the entries from cancelling in such a sum.
            P::Entry::lift(size * (of(1.0) + P::Real::count(i * 5 % 13) * of(0.1)))
        });
        let allowed: [_; N] = array::from_fn(|i| {
            let rounding = epsilon * (step.y[i].size() + new.offsets[S - 1][i].size());
            of(0.1) * tolerances.entry(i).atol() + of(MOST_DRIFT) * rounding + P::Real::min_positive_value()
        });
        if (0..N).all(|i| noise[i].size() < of(0.01) * allowed[i]) {
            return zero;
        }
        step.problem.solve(factors, &mut noise);
        (0..N).fold(zero, |most, i| larger(most, noise[i].size() / allowed[i]))
    }

    /// The Jacobian and the factors at the end of a step, unless a mode there outgrows the step.
    fn at_end<const S: usize>(
        step: &Step<'_, P, N, S>,
        new: &StageValues<P::Entry, N, S>,
        stats: &mut Stats,
    ) -> Result<(P::Jacobian, P::Factors), Failure> {
        let end = step.y + new.offsets[S - 1];
        let jacobian = step.problem.linearise(step.times.time(P::Real::one()), &end, stats)?;
        if jacobian.outgrows(step.shift(), || resting(&step.y, &end, &new.slopes[S - 1])) {
            return Err(Failure::Spurious);
        }
        stats.factorisations += 1;
        let factors = P::factor(&jacobian, step.shift())?;
        Ok((jacobian, factors))
    }
}

impl<P: Problem<N>, const N: usize> StageSolver<P, N> for Rosenbrock<P, N> {
    const SHARE: f64 = 0.5;

    fn new() -> Self {
        Self { jacobian: None, factors: None }
    }

    fn restart(&mut self) {
        (self.jacobian, self.factors) = (None, None);
    }

    fn stages<M: Formulas<P::Entry, N, S>, const S: usize>(
        &mut self,
        step: &Step<'_, P, N, S>,
        old: (&StageValues<P::Entry, N, S>, P::Real),
        _: Option<&Tolerances<'_, P::Real>>,
        stats: &mut Stats,
    ) -> Result<StageValues<P::Entry, N, S>, Failure> {
        let factors = self.factors(step, step.shift(), stats)?;
        // The v that solves (I − τγJ)v = known − τγJ·guess.
        let solve = |Equation { known, guess, .. }: Equation<'_, P::Entry, N>, _: &mut Stats| {
            let mut change = *known - *guess;
            step.problem.solve(factors, &mut change);
            Ok(*guess + change)
        };
        step.stages::<M>(old, solve, stats)
    }

    /// Where the linearisation fails, the step lands where the equation is violently unstable, or far
    /// stiffer than the step assumed.
    fn confirm<const S: usize>(
        &mut self,
        step: &Step<'_, P, N, S>,
        new: &StageValues<P::Entry, N, S>,
        stats: &mut Stats,
    ) -> Result<(), ErrorKind> {
        if step.problem.is_linear() {
            self.restart();
            return Ok(());
        }
        let damped = |factors: &P::Factors| {
            let Vector(mut change) = new.offsets[S - 1];
            step.problem.solve(factors, &mut change);
            change.iter().fold(P::Real::zero(), |sum, entry| sum + entry.size())
        };
        let assumed = damped(self.factors(step, step.shift(), stats)?);
        match Self::at_end(step, new, stats) {
            Ok((jacobian, factors)) if assumed <= P::Real::of(MOST_STIFFENING) * damped(&factors) => {
                (self.jacobian, self.factors) = (Some(jacobian), Some((step.shift(), factors)));
                Ok(())
            }
            Err(Failure::Broken(kind)) => Err(kind),
            _ => Err(ErrorKind::BadArgument("the step is too long for a Rosenbrock method's linearisation")),
        }
    }

    /// Measures with the Jacobian at the end of the step. The one at its start would hide the error of
    /// an entry whose stiffness has faded.
    fn error<const S: usize>(
        &mut self,
        step: &Step<'_, P, N, S>,
        new: &StageValues<P::Entry, N, S>,
        defects: [Vector<P::Entry, N>; S],
        tolerances: &Tolerances<'_, P::Real>,
        stats: &mut Stats,
    ) -> Result<P::Real, Failure> {
        let (jacobian, factors) = Self::at_end(step, new, stats)?;
        let end = step.y + new.offsets[S - 1];
        let error = step.measure(defects, &factors, &end, tolerances);
        let error =
            if error.is_nan() { error } else { larger(error, Self::drift(step, new, &factors, tolerances)) };
        if error <= P::Real::one() {
            (self.jacobian, self.factors) = (Some(jacobian), Some((step.shift(), factors)));
        }
        Ok(error)
    }

    /// f is taken at the end of each step's time, which a stiff entry then follows without ∂f/∂t.
    fn euler<const S: usize>(
        &mut self,
        step: &Step<'_, P, N, S>,
        count: usize,
        stats: &mut Stats,
    ) -> Result<Vector<P::Entry, N>, ErrorKind> {
        let parts = P::Real::count(count);
        let factors = self.factors(step, step.times.h / parts, stats)?;
        Ok((1..=count).fold(Vector::ZERO, |offset, k| {
            let mut change = step.slope(P::Real::count(k) / parts, offset, stats) * (step.times.h / parts);
            step.problem.solve(factors, &mut change);
            offset + change
        }))
    }
}
