//! One step of a table, with no estimate of its error.

use crate::driver::{Interval, Stats, Tolerances};
use crate::error::ErrorKind;
use crate::linalg::Vector;
use crate::newton::Failure;
use crate::scalar::Real;
use crate::system::{Polynomial, System, slope};

/// Where a step starts.
pub struct Start<'a, F, R, const N: usize> {
    pub system: &'a F,
    pub step: Interval<R>,
    pub y: &'a Vector<R, N>,
    /// f(t, y), if the table or the error control needs it.
    pub slope: &'a Vector<R, N>,
}

impl<F: System<N, Scalar = R>, R: Real, const N: usize> Start<'_, F, R, N> {
    /// The time at the node `c` of a step of `h`.
    #[inline(always)]
    pub fn time(&self, c: R, h: R) -> R {
        self.step.with_length(h).time(c)
    }

    /// f at the node `c` of a step of `h`.
    #[inline(always)]
    pub fn rhs(&self, c: R, h: R, y: &Vector<R, N>, stats: &mut Stats) -> Vector<R, N> {
        slope(self.system, self.time(c, h), y, stats)
    }
}

/// The end of a step.
pub struct Stride<R, const N: usize> {
    pub y: Vector<R, N>,
    /// A pair's estimates. Or h·f at the start and at the end as the stages have it, if the table has edges.
    pub sums: [Vector<R, N>; 2],
}

/// A table at work. Only an implicit one has anything to remember.
pub trait Scheme<R: Real, const N: usize>: Sized {
    /// The order of the table.
    const ORDER: u32;
    /// Whether the first stage is the start of the step.
    const NEEDS_SLOPE: bool;
    /// Whether the stages need an iteration.
    const IMPLICIT: bool;

    /// The weight of a mismatch at the table's edges, if it has them.
    fn edge_weight() -> Option<R>;

    /// Before the first step.
    fn new() -> Self;

    /// A step that cannot be shortened.
    fn advance(
        &mut self,
        start: &Start<'_, impl System<N, Scalar = R>, R, N>,
        h: R,
        stats: &mut Stats,
    ) -> Result<Vector<R, N>, ErrorKind>;

    /// A step under error control.
    fn attempt(
        &mut self,
        start: &Start<'_, impl System<N, Scalar = R>, R, N>,
        h: R,
        tolerances: &Tolerances<'_, R>,
        stats: &mut Stats,
    ) -> Result<Stride<R, N>, Failure>;

    /// f at the last stage of the last step, if the scheme has called it there.
    fn last_slope(&self) -> Option<Vector<R, N>> {
        None
    }

    /// Adds what the stages of the last step, of `h`, know of the solution inside it.
    fn shape(&self, polynomial: &mut Polynomial<[R; N]>, h: R, end_slope: &Vector<R, N>);

    /// Refuses a step of `h` that is accurate but ends on an unstable branch.
    fn guard(
        &mut self,
        _start: &Start<'_, impl System<N, Scalar = R>, R, N>,
        _h: R,
        _end: Vector<R, N>,
        _stats: &mut Stats,
    ) -> Result<(), Failure> {
        Ok(())
    }

    /// Takes over what another scheme's guard has learnt.
    fn follow(&mut self, _other: &Self) {}

    /// Shrinks the stiff components of a mismatch of h·f to the error in y that causes them.
    fn damp(
        &self,
        _start: &Start<'_, impl System<N, Scalar = R>, R, N>,
        mismatch: Vector<R, N>,
    ) -> Vector<R, N> {
        mismatch
    }

    /// The change of y that removes a stiff transient which the table would carry along, given the mismatch
    /// of h·f at the end of the step.
    fn settle(
        &self,
        _start: &Start<'_, impl System<N, Scalar = R>, R, N>,
        _mismatch: Vector<R, N>,
    ) -> Option<Vector<R, N>> {
        None
    }

    /// Whether the user has asked for invariants to be kept to rounding.
    fn conserves() -> bool {
        false
    }

    /// The ratio of the next step to this one, given the ratio that the error asks for.
    fn step_ratio(&self, wanted: R) -> R {
        wanted
    }

    /// Forgets earlier steps.
    fn restart(&mut self) {}

    /// Takes note that a step has run into a feature of f, which may be narrower than the tolerance.
    fn beware(&mut self) {}
}
