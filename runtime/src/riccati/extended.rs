//! The second pass, in twice the precision.
//!
//! A huge X that is nearly singular has small parts that the working precision rounds away, and the
//! rounding of A₁₂ acts on its huge part as a sensor would. With twice the digits both are as small as if
//! X and A₁₂ were kept as factors, and the equation need have no factors.
//!
//! The error of a formula keeps the structure of A, so it is far below its bound here. Two solutions
//! measure it: the second takes two steps for each of the first.

use nalgebra::Dim;
use num_traits::{Float, One, Zero};

use super::coefficients::Precise;
use super::pass::{Pass, Progress, cover};
use super::space::{BlockMatrix, Extended, Space};
use super::stiff::{Past, Switch};
use super::subspace::{Coordinates, Estimate, Subspace};
use super::verdict::Finding;
use crate::driver::{Interval, Stats, Stepper, Tolerances, Trial};
use crate::error::ErrorKind;
use crate::linalg::{Double, Mat, rate};
use crate::scalar::{Real, Scalar};

/// The distance of the two solutions counts this many times. Their errors of rounding may agree by chance.
const MARGIN: f64 = 16.0;
/// The same on the way. Where rounding tips both off an unstable solution, they meet again at a stable one, and
/// only the distance between shows it.
const PASSING_MARGIN: f64 = 256.0;
/// A pole is near if the quadratic term is this many times faster than A.
const BESIDE_POLE: f64 = 64.0;

/// The two solutions. Constant coefficients need only the first.
#[derive(Clone)]
pub struct Pair<S: Space> {
    coarse: Coordinates<Extended<S>>,
    pub switch: Switch<S::Real>,
    fine: Subspace<Extended<S>>,
    /// The last implicit step of each, from which the next is guessed.
    past: [Option<Past<S>>; 2],
    is_constant: bool,
    /// A over the last step.
    a: BlockMatrix<S>,
}

impl<S: Space> Pair<S> {
    pub fn new(subspace: &Subspace<S>, is_constant: bool) -> Self {
        let size = subspace.space.d();
        Self {
            coarse: subspace.extended().chart,
            switch: Switch::new(),
            fine: subspace.extended(),
            past: [None, None],
            is_constant,
            a: Mat::zeros(size, size),
        }
    }

    /// The better of the two.
    pub fn subspace(&self) -> &Subspace<Extended<S>> {
        &self.fine
    }

    fn coarse(&self) -> Subspace<Extended<S>> {
        Subspace { chart: self.coarse.clone(), ..self.fine.clone() }
    }

    /// Tries a step of a solve whose length is `span`.
    pub fn attempt<const CONSTANT: bool>(
        &mut self,
        (coefficients, span): (Precise<'_, S, CONSTANT>, S::Real),
        interval: Interval<S::Real>,
        tolerances: &Tolerances<'_, S::Real>,
        stats: &mut Stats,
    ) -> Result<Trial<S::Real>, ErrorKind> {
        let (switch, solve, mut coarse) = (self.switch, (coefficients, (interval.t, span)), self.coarse());
        let trial = resume(solve, (&mut coarse, switch, &mut self.past[0]), |pass| {
            let trial = pass.attempt(interval, tolerances, stats)?;
            (self.a, self.switch) = (pass.a.map(|entry| entry.high), pass.progress.switch);
            Ok(trial)
        })?;
        self.coarse.clone_from(&coarse.chart);
        if CONSTANT || coarse.is_lost {
            self.fine = coarse;
        } else if matches!(trial, Trial::Accepted { .. }) {
            resume(solve, (&mut self.fine, switch, &mut self.past[1]), |pass| {
                interval.halves().into_iter().try_for_each(|half| cover(pass, half, tolerances, stats))
            })?;
            let gap = self.fine.distance(&coarse);
            let gap = gap.map_or(S::Real::infinity(), |gap| self.fine.norm(|i, j| gap[(i, j)]));
            self.fine.watch(gap * S::Real::of(PASSING_MARGIN));
        }
        Ok(trial)
    }

    /// X by the finer solution, with its distance from the coarser among its errors.
    pub fn finding(&self) -> Finding<S> {
        if self.fine.has_overflowed() {
            return Finding::Failed(ErrorKind::Pole);
        } else if self.fine.is_lost {
            return Finding::Lost { by_rounding: self.is_constant };
        }
        let a = self.a.map(Into::into);
        let estimate = self.fine.estimate(&a).map(|mut estimate| {
            let rounding = estimate.errors.largest();
            let gap = self.coarse().estimate(&a).map(|coarse| coarse.x.plus(-S::Real::one(), &estimate.x));
            estimate
                .errors
                .add_scaled(S::Real::of(MARGIN), &gap.map_or_else(|_| estimate.x.sizes(), |gap| gap.sizes()));
            estimate.rounding_share =
                if rounding.is_zero() { rounding } else { rounding / estimate.errors.largest() };
            // Away from a pole, the steps may be what falls short.
            let (m, n) = (estimate.x.cols(), estimate.x.rows());
            let quadratic = a.block(0, m.value(), m, n);
            let pull = quadratic.times(&estimate.x);
            // Where its terms cancel, the trace may be nothing but their errors.
            let errors = estimate.errors.plus(S::Real::epsilon(), &estimate.x.sizes());
            let doubts = quadratic.sizes().times(&errors);
            let doubt = (0..m.value()).fold(S::Real::zero(), |sum, i| sum + doubts[(i, i)]);
            let trace = (0..m.value()).fold(Double::zero(), |sum, i| sum + pull[(i, i)]);
            estimate.is_telling =
                !self.is_constant && trace.size() > doubt + S::Real::of(BESIDE_POLE) * rate(&a);
            Estimate::rounded(estimate)
        });
        estimate.map_or_else(Finding::Failed, Finding::Found)
    }
}

/// Lets `work` move one of the two solutions, as a pass that is taken up at a time of a solve.
#[inline(never)]
#[allow(clippy::type_complexity)]
fn resume<'a, S: Space, const CONSTANT: bool, Out>(
    (coefficients, times): (Precise<'a, S, CONSTANT>, (S::Real, S::Real)),
    (subspace, switch, past): (&mut Subspace<Extended<S>>, Switch<S::Real>, &mut Option<Past<S>>),
    work: impl FnOnce(&mut Pass<Extended<S>, Precise<'a, S, CONSTANT>>) -> Result<Out, ErrorKind>,
) -> Result<Out, ErrorKind> {
    let mut pass = Pass::new(coefficients, times, Progress { subspace: subspace.clone(), switch });
    let pass = pass.as_mut().map_err(|cause| *cause)?;
    if let Some((h, polynomial)) = past {
        pass.recall((*h, polynomial.map(Into::into)));
    }
    let out = work(pass)?;
    *past = pass.past().map(|(h, polynomial)| (*h, polynomial.map(|entry| entry.high)));
    core::mem::swap(subspace, &mut pass.progress.subspace);
    Ok(out)
}
