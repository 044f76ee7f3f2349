//! What the ways to estimate a scheme's error share.

use super::scheme::{Scheme, Start};
use crate::driver::{Stats, Tolerances, Trial};
use crate::linalg::Vector;
use crate::newton::Failure;
use crate::scalar::Real;
use crate::system::{Chord, Polynomial, System};

/// A way to estimate a scheme's error.
pub trait Estimator<R: Real, const N: usize> {
    /// The scheme under control.
    type Scheme: Scheme<R, N>;
    /// The power of h that the estimate grows with.
    const POWER: u32;

    /// Before the first step.
    fn new() -> Self;

    /// The scheme that takes the steps.
    fn scheme(&mut self) -> &mut Self::Scheme;

    /// Every scheme that it has.
    fn schemes(&mut self) -> impl Iterator<Item = &mut Self::Scheme> {
        [self.scheme()].into_iter()
    }

    /// Tries a step.
    fn attempt(
        &mut self,
        start: &Start<'_, impl System<N, Scalar = R>, R, N>,
        h: R,
        tolerances: &Tolerances<'_, R>,
        stats: &mut Stats,
    ) -> Result<Candidate<R, N>, Trial<R>>;

    /// Adds what the last step, from `start`, knows of the solution inside it. `end_slope` is f at its end.
    #[inline]
    fn shape(
        &mut self,
        polynomial: &mut Polynomial<[R; N]>,
        start: &Start<'_, impl System<N, Scalar = R>, R, N>,
        end_slope: &Vector<R, N>,
        _stats: &mut Stats,
    ) {
        self.scheme().shape(polynomial, start.step.h, end_slope);
    }

    /// The ratio of the next step to this one, given the ratio that the error asks for.
    fn step_ratio(&self, wanted: R) -> R;
}

/// The end of a step that has passed its tests.
pub struct Candidate<R, const N: usize> {
    pub y: Vector<R, N>,
    pub slope: Vector<R, N>,
    pub error: R,
}

impl<R: Real, const N: usize> Candidate<R, N> {
    /// A step of `h` to `y` with this estimate of its error, unless that is too large, or f fails there or on the way.
    /// `slope` is f at `y`, if that is known.
    #[inline(always)]
    pub fn new(
        start: &Start<'_, impl System<N, Scalar = R>, R, N>,
        h: R,
        (y, slope): (Vector<R, N>, Option<Vector<R, N>>),
        error: R,
        stats: &mut Stats,
    ) -> Result<Self, Trial<R>> {
        if error > R::one() || error.is_nan() {
            return Err(Trial::Rejected { error });
        }
        Chord { step: start.step, states: [start.y, &y] }.check(start.system, stats)?;
        let slope = slope
            .unwrap_or_else(|| start.rhs(R::one(), h, &y, stats))
            .finite()
            .map_err(|kind| Failure::from(kind).trial())?;
        Ok(Self { y, slope, error })
    }
}
