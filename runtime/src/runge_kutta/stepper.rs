//! A scheme and its error control, as the drivers see them.

use super::estimator::Estimator;
use super::parts::{from_reals, part_tolerances, to_reals};
use super::scheme::{Scheme, Start};
use crate::driver::Check;
use crate::driver::{DenseOutput, Interval, Stats, Stepper, Tolerances, Trial};
use crate::error::ErrorKind;
use crate::linalg::Vector;
use crate::newton::damping;
use crate::scalar::{Real, Scalar};
use crate::state::State;
use crate::system::{Fit, Polynomial, System, first_step, slope};

/// The system `F` of `N` real numbers, which stand for the state `X`, under the control `C`.
pub struct RungeKutta<F, X, C, R, const N: usize> {
    system: F,
    /// A state of the right shape.
    blank: X,
    y: Vector<R, N>,
    /// f at the present state, once it is known.
    slope: Option<Vector<R, N>>,
    /// y and f at the start of the last step under error control.
    before: [Vector<R, N>; 2],
    estimator: C,
}

impl<F, X, C, R, const N: usize> RungeKutta<F, X, C, R, N>
where
    X: State<Scalar: Scalar<Real = R>>,
    C: Estimator<R, N>,
    R: Real,
{
    /// At the state `x0`.
    #[inline]
    pub fn new(system: F, x0: &X) -> Self {
        Self {
            system,
            blank: x0.clone(),
            y: Vector(to_reals(x0)),
            slope: None,
            before: [Vector::ZERO; 2],
            estimator: C::new(),
        }
    }
}

impl<F, X, C, R, const N: usize> Stepper for RungeKutta<F, X, C, R, N>
where
    F: System<N, Scalar = R>,
    X: State<Scalar: Scalar<Real = R>>,
    C: Estimator<R, N>,
    R: Real,
{
    type Real = R;

    #[inline]
    fn advance(&mut self, step: Interval<R>, stats: &mut Stats) -> Result<(), ErrorKind> {
        let t = step.time(R::zero());
        let slope = if C::Scheme::NEEDS_SLOPE { Vector(self.system.rhs(t, &self.y)) } else { Vector::ZERO };
        let start = Start { system: &self.system, step, y: &self.y, slope: &slope };
        (self.y, self.slope) = (self.estimator.scheme().advance(&start, step.h, stats)?, None);
        self.y.finite().map(drop)
    }

    fn first_step(
        &mut self,
        whole: Interval<R>,
        tolerances: &Tolerances<'_, R>,
        stats: &mut Stats,
    ) -> Result<R, ErrorKind> {
        let parts = X::Scalar::COMPLEX.then(|| part_tolerances(tolerances, &self.y));
        let tolerances = parts.as_ref().map_or(*tolerances, |parts| Tolerances::per_entry(parts));
        first_step(&self.system, whole, self.y, C::POWER, &tolerances, stats)
    }

    #[inline]
    fn attempt(
        &mut self,
        step: Interval<R>,
        tolerances: &Tolerances<'_, R>,
        stats: &mut Stats,
    ) -> Result<Trial<R>, ErrorKind> {
        let parts = X::Scalar::COMPLEX.then(|| part_tolerances(tolerances, &self.y));
        let tolerances = parts.as_ref().map_or(*tolerances, |parts| Tolerances::per_entry(parts));
        let slope = match &mut self.slope {
            Some(slope) => slope,
            unknown => unknown.insert(slope(&self.system, step.time(R::zero()), &self.y, stats).finite()?),
        };
        let start = Start { system: &self.system, step, y: &self.y, slope };
        Ok(match self.estimator.attempt(&start, step.h, &tolerances, stats) {
            Ok(candidate) => {
                self.before = [self.y, *slope];
                (self.y, *slope) = (candidate.y, candidate.slope);
                Trial::Accepted { error: candidate.error }
            }
            Err(refusal @ Trial::Failed { cause: ErrorKind::StepTooSmall, .. }) => {
                self.estimator.schemes().for_each(Scheme::beware);
                refusal
            }
            Err(refusal) => refusal,
        })
    }

    #[inline(always)]
    fn error_power(&self) -> u32 {
        C::POWER
    }

    #[inline(always)]
    fn step_ratio(&self, wanted: R) -> R {
        self.estimator.step_ratio(wanted)
    }

    fn advice(&self, kind: ErrorKind) -> Option<&'static str> {
        (kind == ErrorKind::StepBudget && !C::Scheme::IMPLICIT)
            .then_some("if the equation is stiff, use `#[runge_kutta]` with no options")
    }

    fn restart(&mut self) {
        self.slope = None;
        self.estimator.schemes().for_each(Scheme::restart);
    }
}

impl<F, X, C, R, const N: usize> DenseOutput for RungeKutta<F, X, C, R, N>
where
    F: System<N, Scalar = R>,
    X: State<Scalar: Scalar<Real = R>>,
    C: Estimator<R, N>,
    R: Real,
{
    type State = X;
    type Interpolant = Polynomial<X>;

    fn interpolant(
        &mut self,
        step: Interval<R>,
        tolerances: &Tolerances<'_, R>,
        stats: &mut Stats,
    ) -> Result<Polynomial<X>, ErrorKind> {
        let parts = X::Scalar::COMPLEX.then(|| part_tolerances(tolerances, &self.y));
        let tolerances = &parts.as_ref().map_or(*tolerances, |parts| Tolerances::per_entry(parts));
        let (system, [y, slope]) = (&self.system, &self.before);
        let mut polynomial = Polynomial::line(step.h, *y, self.y);
        self.estimator.shape(
            &mut polynomial,
            &Start { system, step, y, slope },
            &self.slope.unwrap_or(Vector::ZERO),
            stats,
        );
        if C::Scheme::conserves() {
            // No polynomial stays on the invariant's surface.
            polynomial.abandon();
        } else if const { C::Scheme::IMPLICIT } {
            let damping = |t, y: &_, tau, stats: &mut _| damping(system, (t, y), tau, stats);
            Fit { system, damping, step, tolerances }.ensure(&mut polynomial, stats);
        } else {
            let damping = |_, _: &_, _, _: &mut _| Ok(|_: &mut _| ());
            Fit { system, damping, step, tolerances }.ensure(&mut polynomial, stats);
        }
        Ok(polynomial.of_states(|reals| from_reals(self.blank.clone(), reals)))
    }

    #[inline]
    fn state(&self) -> Result<X, ErrorKind> {
        Ok(from_reals(self.blank.clone(), &self.y.0))
    }

    #[inline]
    fn confirm(&self, check: Check<R>, x: &X) -> Result<(), ErrorKind> {
        self.system.confirm(check, &to_reals(x))
    }

    #[inline(always)]
    fn is_time_opaque(&self) -> bool {
        self.system.is_time_opaque()
    }
}
