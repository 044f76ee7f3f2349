//! What the forms of a peer method share: their stages, their start and their error estimate.

use num_traits::{Float, Zero};

use super::method::{Equations, Formulas, Method};
use super::problem::Problem;
use crate::driver::{Interval, Stats, Tolerances};
use crate::error::ErrorKind;
use crate::linalg::Vector;
use crate::newton::Failure;
use crate::scalar::{Real, Scalar, larger};
use crate::system::{error_norm, slope};

/// An entry below this part of its tolerance may have either sign.
const NEGLIGIBLE: f64 = 1e-6;

/// The stages of one step.
///
/// They are kept as offsets from the current state. The rows of B are large and sum to 1, so their
/// rounding error would otherwise make the state drift.
#[derive(Clone, Copy)]
pub struct StageValues<T, const N: usize, const S: usize> {
    pub offsets: [Vector<T, N>; S],
    pub slopes: [Vector<T, N>; S],
}

impl<T: Scalar, const N: usize, const S: usize> StageValues<T, N, S> {
    #[inline(always)]
    pub fn zero() -> Self {
        Self { offsets: [Vector::ZERO; S], slopes: [Vector::ZERO; S] }
    }
}

/// One way of solving for the new stages. It keeps the Jacobian and the factors between steps.
pub trait StageSolver<P: Problem<N>, const N: usize> {
    /// The share of the tolerance that a step may use. The result is as accurate as the estimate says, and
    /// no more, so the errors of the steps add up in full.
    const SHARE: f64;

    /// Knows nothing yet.
    fn new() -> Self;

    /// Forgets the Jacobian.
    fn restart(&mut self);

    /// The stages that follow `old`, whose step was shorter by `ratio`. Without tolerances the step
    /// cannot be shortened.
    fn stages<M: Formulas<P::Entry, N, S>, const S: usize>(
        &mut self,
        step: &Step<'_, P, N, S>,
        old: (&StageValues<P::Entry, N, S>, P::Real),
        tolerances: Option<&Tolerances<'_, P::Real>>,
        stats: &mut Stats,
    ) -> Result<StageValues<P::Entry, N, S>, Failure>;

    /// Takes a step that has no error control, unless it has plainly failed.
    fn confirm<const S: usize>(
        &mut self,
        _step: &Step<'_, P, N, S>,
        _new: &StageValues<P::Entry, N, S>,
        _stats: &mut Stats,
    ) -> Result<(), ErrorKind> {
        Ok(())
    }

    /// The error of new stages in units of the tolerance. If it is at most 1 the step will be taken.
    fn error<const S: usize>(
        &mut self,
        step: &Step<'_, P, N, S>,
        new: &StageValues<P::Entry, N, S>,
        defects: [Vector<P::Entry, N>; S],
        tolerances: &Tolerances<'_, P::Real>,
        stats: &mut Stats,
    ) -> Result<P::Real, Failure>;

    /// The change of state over `step` by `count` steps of this form's Euler method.
    fn euler<const S: usize>(
        &mut self,
        step: &Step<'_, P, N, S>,
        count: usize,
        stats: &mut Stats,
    ) -> Result<Vector<P::Entry, N>, ErrorKind>;
}

/// The arguments of [`Equations::solve`].
pub struct Equation<'a, T: Scalar, const N: usize> {
    pub node: T::Real,
    pub shift: T::Real,
    pub known: &'a Vector<T, N>,
    pub guess: &'a Vector<T, N>,
}

struct Solving<'a, P: Problem<N>, F, const N: usize, const S: usize> {
    step: &'a Step<'a, P, N, S>,
    solve: F,
    stats: &'a mut Stats,
}

impl<P: Problem<N>, F, const N: usize, const S: usize> Equations<P::Entry, N> for Solving<'_, P, F, N, S>
where
    F: FnMut(Equation<'_, P::Entry, N>, &mut Stats) -> Result<Vector<P::Entry, N>, Failure>,
{
    #[inline]
    fn solve(
        &mut self,
        node: P::Real,
        shift: P::Real,
        known: &Vector<P::Entry, N>,
        guess: &Vector<P::Entry, N>,
    ) -> Result<Vector<P::Entry, N>, Failure> {
        (self.solve)(Equation { node, shift, known, guess }, self.stats)
    }

    #[inline]
    fn slope(&mut self, c: P::Real, x: &Vector<P::Entry, N>) -> Vector<P::Entry, N> {
        self.step.slope(c, *x, self.stats)
    }
}

/// A step from y.
pub struct Step<'a, P: Problem<N>, const N: usize, const S: usize> {
    pub problem: &'a P,
    pub method: &'static Method<P::Real, S>,
    pub times: Interval<P::Real>,
    pub y: Vector<P::Entry, N>,
}

impl<P: Problem<N>, const N: usize, const S: usize> Step<'_, P, N, S> {
    /// f at the node `c`, for the state y + `offset`.
    #[inline]
    pub fn slope(&self, c: P::Real, offset: Vector<P::Entry, N>, stats: &mut Stats) -> Vector<P::Entry, N> {
        slope(self.problem, self.times.time(c), &(self.y + offset), stats)
    }

    /// The new stages by the formulas `M`, with their equations left to `solve`.
    #[inline(always)]
    pub fn stages<M: Formulas<P::Entry, N, S>>(
        &self,
        (old, ratio): (&StageValues<P::Entry, N, S>, P::Real),
        solve: impl FnMut(Equation<'_, P::Entry, N>, &mut Stats) -> Result<Vector<P::Entry, N>, Failure>,
        stats: &mut Stats,
    ) -> Result<StageValues<P::Entry, N, S>, Failure> {
        let solver = &mut Solving { step: self, solve, stats };
        let [offsets, slopes] = M::stages(self.times.h, ratio, &old.offsets, &old.slopes, solver)?;
        Ok(StageValues { offsets, slopes })
    }

    /// Starting values, from node to node by extrapolation of Euler's method.
    pub fn start(
        &self,
        form: &mut impl StageSolver<P, N>,
        stats: &mut Stats,
    ) -> Result<StageValues<P::Entry, N, S>, ErrorKind> {
        let start = &self.method.start;
        let (mut block, mut reached, mut offset) = (StageValues::zero(), P::Real::zero(), Vector::ZERO);
        for i in start.ascending {
            let c = start.c[i];
            if c > reached {
                let leg = Step { times: self.times.part(reached, c), y: self.y + offset, ..*self };
                form.restart();
                // The weights are large and sum to 1, so they are applied to differences.
                let plain = form.euler(&leg, 1, stats)?;
                let mut change = Vector::ZERO;
                for (k, &weight) in start.weights.iter().enumerate().skip(1) {
                    change += (form.euler(&leg, k + 1, stats)? - plain) * weight;
                }
                (reached, offset) = (c, offset + (plain + change));
            }
            (block.offsets[i], block.slopes[i]) = (offset, self.slope(c, offset, stats));
        }
        form.restart();
        Ok(block)
    }

    /// The largest defect in units of the tolerance, or NaN. A stiff entry's defect is τγJ times its
    /// error, so each is divided by I − τγJ.
    #[inline]
    pub fn measure(
        &self,
        defects: [Vector<P::Entry, N>; S],
        factors: &P::Factors,
        end: &Vector<P::Entry, N>,
        tolerances: &Tolerances<'_, P::Real>,
    ) -> P::Real {
        defects.into_iter().fold(P::Real::zero(), |most, Vector(mut defect)| {
            self.problem.solve(factors, &mut defect);
            let norm = error_norm(&defect, &self.y, end, tolerances);
            if norm.is_nan() {
                norm
            } else {
                larger(larger(most, norm), self.doubt(&defect, end, tolerances))
            }
        })
    }

    /// Above 1 if an entry may have changed its sign by error alone. However small that entry is, the
    /// wrong sign can make the equation unstable, as it does for a concentration.
    #[inline]
    fn doubt(
        &self,
        error: &[P::Entry; N],
        end: &Vector<P::Entry, N>,
        tolerances: &Tolerances<'_, P::Real>,
    ) -> P::Real {
        let (zero, of) = (P::Real::zero(), P::Real::of);
        let crossing = |&i: &usize| self.y[i].parts().re * end[i].parts().re < zero;
        (0..N).filter(crossing).fold(zero, |most, i| {
            let size = larger(self.y[i].size(), end[i].size());
            let noise = P::Real::epsilon() * self.y.iter().fold(zero, |sum, entry| sum + entry.size());
            let negligible = of(NEGLIGIBLE) * tolerances.entry(i).allowed(size) + of(100.0) * noise;
            larger(most, error[i].size() / (of(0.1) * size + negligible))
        })
    }

    /// τγ of the last stage.
    #[inline(always)]
    pub fn shift(&self) -> P::Real {
        self.times.h * self.method.gamma
    }
}
