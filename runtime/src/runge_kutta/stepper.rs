//! A scheme and its error control, as the drivers see them.

use super::parts::{from_reals, part_tolerances, to_reals};
use super::scheme::{Scheme, Start};
use crate::driver::{self, Stats, Tolerances, Trial};
use crate::error::ErrorKind;
use crate::linalg::Vector;
use crate::newton::Failure;
use crate::reading::Check;
use crate::scalar::{Real, Scalar};
use crate::state::State;
use crate::system::{Chord, System, first_step, slope};

/// A way to estimate a scheme's error.
pub trait Control<R: Real, const N: usize> {
    /// The scheme under control.
    type Scheme: Scheme<R, N>;
    /// The power of h that the estimate grows with.
    const POWER: u32;

    /// Before the first step.
    fn new() -> Self;

    /// The scheme that takes the steps.
    fn scheme(&mut self) -> &mut Self::Scheme;

    /// Tries a step.
    fn attempt(
        &mut self,
        start: &Start<'_, impl System<N, Scalar = R>, R, N>,
        h: R,
        tolerances: &Tolerances<'_, R>,
        stats: &mut Stats,
    ) -> Result<Candidate<R, N>, Trial<R>>;

    /// The ratio of the next step to this one, given the ratio that the error asks for.
    fn step_ratio(&self, wanted: R) -> R;

    /// Forgets earlier steps.
    fn restart(&mut self);
}

/// The end of a step that has passed its tests.
pub struct Candidate<R, const N: usize> {
    pub y: Vector<R, N>,
    pub slope: Vector<R, N>,
    pub error: R,
}

impl<R: Real, const N: usize> Candidate<R, N> {
    /// A step of `h` to `y` with this estimate of its error, unless that is too large, or f fails there or on the way.
    #[inline(always)]
    pub fn new(
        start: &Start<'_, impl System<N, Scalar = R>, R, N>,
        h: R,
        y: Vector<R, N>,
        error: R,
        stats: &mut Stats,
    ) -> Result<Self, Trial<R>> {
        if error > R::one() || error.is_nan() {
            return Err(Trial::Rejected { error });
        }
        Chord([(start.t, &start.y.0), (start.t + h, &y.0)]).check(start.system, stats)?;
        let slope = start.rhs(R::one(), h, y, stats).finite().map_err(|kind| Failure::from(kind).trial())?;
        Ok(Self { y, slope, error })
    }
}

/// The system `F` of `N` real numbers, which stand for the state `X`, under the control `C`.
pub struct Stepper<F, X, C, R, const N: usize> {
    system: F,
    /// A state of the right shape.
    blank: X,
    y: Vector<R, N>,
    /// f at the present state, once it is known.
    slope: Option<Vector<R, N>>,
    control: C,
}

impl<F, X, C, R, const N: usize> Stepper<F, X, C, R, N>
where
    X: State<Scalar: Scalar<Real = R>>,
    C: Control<R, N>,
    R: Real,
{
    /// At the state `x0`.
    #[inline]
    pub fn new(system: F, x0: &X) -> Self {
        Self { system, blank: x0.clone(), y: Vector(to_reals(x0)), slope: None, control: C::new() }
    }
}

impl<F, X, C, R, const N: usize> driver::Stepper for Stepper<F, X, C, R, N>
where
    F: System<N, Scalar = R>,
    X: State<Scalar: Scalar<Real = R>>,
    C: Control<R, N>,
    R: Real,
{
    type Real = R;
    type State = X;

    #[inline]
    fn advance(&mut self, t: R, h: R, stats: &mut Stats) -> Result<(), ErrorKind> {
        let slope = if C::Scheme::NEEDS_SLOPE { Vector(self.system.rhs(t, &self.y)) } else { Vector::ZERO };
        let start = Start { system: &self.system, t, y: &self.y, slope: &slope };
        (self.y, self.slope) = (self.control.scheme().advance(&start, h, stats)?, None);
        self.y.finite().map(drop)
    }

    fn first_step(
        &mut self,
        t: R,
        span: R,
        tolerances: &Tolerances<'_, R>,
        stats: &mut Stats,
    ) -> Result<R, ErrorKind> {
        let parts = X::Scalar::COMPLEX.then(|| part_tolerances(tolerances, &self.y));
        let tolerances = parts.as_ref().map_or(*tolerances, |parts| Tolerances::per_entry(parts));
        first_step(&self.system, t, span, self.y, C::POWER, &tolerances, stats)
    }

    #[inline]
    fn attempt(
        &mut self,
        t: R,
        h: R,
        tolerances: &Tolerances<'_, R>,
        stats: &mut Stats,
    ) -> Result<Trial<R>, ErrorKind> {
        let parts = X::Scalar::COMPLEX.then(|| part_tolerances(tolerances, &self.y));
        let tolerances = parts.as_ref().map_or(*tolerances, |parts| Tolerances::per_entry(parts));
        let slope = match &mut self.slope {
            Some(slope) => slope,
            unknown => unknown.insert(slope(&self.system, t, self.y, stats).finite()?),
        };
        let start = Start { system: &self.system, t, y: &self.y, slope };
        Ok(match self.control.attempt(&start, h, &tolerances, stats) {
            Ok(candidate) => {
                (self.y, *slope) = (candidate.y, candidate.slope);
                Trial::Accepted { error: candidate.error }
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
        self.control.step_ratio(wanted)
    }

    fn restart(&mut self) {
        self.slope = None;
        self.control.restart();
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
