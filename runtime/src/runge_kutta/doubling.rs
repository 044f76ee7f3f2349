//! Error control for any table: one step against two of half the length.

use super::estimator::{Candidate, Estimator};
use super::scheme::{Scheme, Start};
use crate::driver::{Stats, Tolerances, Trial};
use crate::error::ErrorKind;
use crate::linalg::Vector;
use crate::newton::Failure;
use crate::scalar::{Real, larger};
use crate::system::{Chord, Polynomial, System, error_norm};

/// The two half steps are the result. They are not extrapolated, which would lose the table's stability
/// and invariants; nor is their difference from the whole step divided by 2ᵖ − 1, since stiffness lowers p.
pub struct Doubling<K, R, const N: usize> {
    whole: K,
    half: K,
    /// Where the last two half steps met.
    middle: Vector<R, N>,
}

impl<R: Real, K: Scheme<R, N>, const N: usize> Estimator<R, N> for Doubling<K, R, N> {
    type Scheme = K;
    const POWER: u32 = K::ORDER + 1;

    #[inline]
    fn new() -> Self {
        Self { whole: K::new(), half: K::new(), middle: Vector::ZERO }
    }

    #[inline(always)]
    fn scheme(&mut self) -> &mut K {
        &mut self.whole
    }

    #[inline]
    fn attempt(
        &mut self,
        start: &Start<'_, impl System<N, Scalar = R>, R, N>,
        h: R,
        tolerances: &Tolerances<'_, R>,
        stats: &mut Stats,
    ) -> Result<Candidate<R, N>, Trial<R>> {
        let (one, two) = (R::one(), R::of(2.0));
        let whole = self.whole.attempt(start, h, tolerances, stats).map_err(Failure::trial)?;
        let [early, late] = start.step.halves();
        let first = self
            .half
            .attempt(&Start { step: early, ..*start }, early.h, tolerances, stats)
            .map_err(Failure::trial)?;
        let slope = if K::NEEDS_SLOPE { start.rhs(one, early.h, &first.y, stats) } else { Vector::ZERO };
        let onward = Start { system: start.system, step: late, y: &first.y, slope: &slope };
        let second = self.half.attempt(&onward, late.h, tolerances, stats).map_err(Failure::trial)?;
        self.middle = first.y;

        let norm = |error: Vector<R, N>| error_norm(&error, start.y, &second.y, tolerances);
        let mut end = Candidate::new(start, h, (second.y, None), norm(second.y - whole.y), stats)?;

        // Both results can be wrong alike: f may jump where neither has a node, and R(∞) = 1 keeps a
        // transient in both. Then the slopes do not join up, and halving the step does not help them to.
        if let Some(weight) = K::edge_weight() {
            let gap = |slope: Vector<R, N>, edge| norm(self.half.damp(start, slope - edge));
            let ends = [*start.slope * h, end.slope * h];
            let coarse = larger(gap(ends[0], whole.sums[0]), gap(ends[1], whole.sums[1]));
            let outer = larger(gap(ends[0], first.sums[0] * two), gap(ends[1], second.sums[1] * two));
            let fine = larger(outer, gap(first.sums[1], second.sums[0]));
            if fine > R::of(0.75) * coarse && weight * fine > one {
                return Err(Trial::Failed { cause: ErrorKind::StepTooSmall, shrink: R::of(0.25) });
            }
            // A transient within the tolerance still does harm if it stays: its square drives slow modes.
            let mismatch = end.slope * late.h - second.sums[1];
            if let Some(change) = self.half.settle(start, mismatch).filter(|&change| norm(change) <= one) {
                end = Candidate::new(start, h, (end.y + change, None), end.error, stats)?;
            }
        }

        self.half.guard(start, h, end.y, stats).map_err(Failure::trial)?;
        self.whole.follow(&self.half);
        // The whole step predicts from its own stages. Beyond an obstacle it would stay, and keep the steps short.
        if K::IMPLICIT
            && (Chord { step: start.step, states: [start.y, &whole.y] }).check(start.system, stats).is_err()
        {
            self.whole.beware();
        }
        Ok(end)
    }

    /// An implicit table's slopes are left out: in a stiff entry they hold hJ times its error.
    #[inline]
    fn shape(
        &mut self,
        polynomial: &mut Polynomial<[R; N]>,
        start: &Start<'_, impl System<N, Scalar = R>, R, N>,
        end_slope: &Vector<R, N>,
        stats: &mut Stats,
    ) {
        let (h, early) = (start.step.h, start.step.halves()[0].h);
        polynomial.pass_through(early / h, self.middle - *start.y);
        if !K::IMPLICIT {
            polynomial.touch(R::zero(), *start.slope * h);
            polynomial.touch(R::one(), *end_slope * h);
            polynomial.touch(early / h, start.rhs(R::one(), early, &self.middle, stats) * h);
        }
    }

    #[inline(always)]
    fn step_ratio(&self, wanted: R) -> R {
        self.whole.step_ratio(wanted)
    }

    fn schemes(&mut self) -> impl Iterator<Item = &mut K> {
        [&mut self.whole, &mut self.half].into_iter()
    }
}
