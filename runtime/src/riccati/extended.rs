//! The second pass, in twice the precision.
//!
//! A huge X that is nearly singular has small parts that the working precision rounds away, and the
//! rounding of A₁₂ acts on its huge part as a sensor would. With twice the digits both are as small as if
//! X and A₁₂ were kept as factors, and the equation need have no factors.
//!
//! The error of a formula keeps the structure of A, so it is far below its bound here. Two solutions
//! measure it: the second takes two steps for each of the first, and their coefficients are rounded differently.

use num_traits::{Float, One, Zero};

use super::coefficients::{Precise, PreciseMatrix};
use super::pass::{Pass, Progress, cover};
use super::space::{BlockMatrix, Extended, Space};
use super::stiff::{Past, Switch};
use super::subspace::{Coordinates, Estimate, Subspace};
use super::verdict::Finding;
use crate::driver::{Interval, Stats, Stepper, Tolerances, Trial};
use crate::error::ErrorKind;
use crate::linalg::Size;
use crate::linalg::{Double, Mat, rate};
use crate::scalar::{Real, Scalar};

/// The distance of the two solutions counts this many times. Their errors of rounding may agree by chance.
const MARGIN: f64 = 16.0;
/// On the way their distance counts this many times. Where rounding tips both off an unstable solution, they meet again at a stable one, and
/// only the distance between shows it.
const PASSING_MARGIN: f64 = 256.0;
/// A pole is near if the quadratic term is this many times faster than A.
const BESIDE_POLE: f64 = 64.0;

/// What a step is given beside the coefficients.
pub struct Attempt<'a, R> {
    /// The length of the solve.
    pub span: R,
    pub interval: Interval<R>,
    pub tolerances: &'a Tolerances<'a, R>,
    pub stats: &'a mut Stats,
}

/// The two solutions. Constant coefficients need only the first.
#[derive(Clone)]
pub struct Pair<S: Space> {
    pub space: S,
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
            space: subspace.space,
            coarse: subspace.extended().chart,
            switch: Switch::new(),
            fine: subspace.extended(),
            past: [None, None],
            is_constant,
            a: Mat::zeros(size, size),
        }
    }

    /// The pair in the storage of another space of the same sizes.
    #[cfg(feature = "std")]
    pub fn stored<E: Space<Real = S::Real, Scalar = S::Scalar>>(&self, space: E) -> Pair<E> {
        use core::convert::identity;

        let shape = (space.n(), space.m());
        Pair {
            space,
            coarse: self.coarse.converted(shape, identity),
            switch: self.switch,
            fine: self.fine.stored(space.extended()),
            past: self
                .past
                .each_ref()
                .map(|past| past.as_ref().map(|(h, terms)| (*h, terms.converted(shape, identity)))),
            is_constant: self.is_constant,
            a: self.a.converted((space.d(), space.d()), identity),
        }
    }

    /// The better of the two.
    pub fn subspace(&self) -> &Subspace<Extended<S>> {
        &self.fine
    }

    fn coarse(&self) -> Subspace<Extended<S>> {
        Subspace { chart: self.coarse.clone(), ..self.fine.clone() }
    }
}

/// Tries a step, for coefficients that are `CONSTANT` or are not.
pub fn attempt<S: Space, const CONSTANT: bool>(
    pair: &mut Pair<S>,
    matrix: PreciseMatrix<'_, S>,
    Attempt { span, interval, tolerances, stats }: Attempt<'_, S::Real>,
) -> Result<Trial<S::Real>, ErrorKind> {
    let coefficients = Precise::<_, CONSTANT> { space: pair.space, matrix };
    let (switch, solve, mut coarse) = (pair.switch, (coefficients, (interval.t, span)), pair.coarse());
    let nudged = &|t| Ok((coefficients.matrix)(t)?.nudged(coefficients.space.m(), S::Real::one()));
    let first = if CONSTANT { coefficients } else { Precise { matrix: nudged, ..coefficients } };
    let trial = resume((first, solve.1), (&mut coarse, switch, &mut pair.past[0]), |pass| {
        let trial = pass.attempt(interval, tolerances, stats)?;
        (pair.a, pair.switch) = (pass.a.map(Double::high), pass.progress.switch);
        Ok(trial)
    })?;
    pair.coarse.clone_from(&coarse.chart);
    if CONSTANT || coarse.is_lost {
        pair.fine = coarse;
    } else if const { !CONSTANT } && matches!(trial, Trial::Accepted { .. }) {
        resume(solve, (&mut pair.fine, switch, &mut pair.past[1]), |pass| {
            interval.halves().into_iter().try_for_each(|half| cover(pass, half, tolerances, stats))
        })?;
        let gap = pair.fine.distance(&coarse);
        let gap = gap.map_or(S::Real::infinity(), |gap| pair.fine.norm(|i, j| gap[(i, j)]));
        pair.fine.watch(gap * S::Real::of(PASSING_MARGIN));
    }
    Ok(trial)
}

/// X by the finer solution, with its distance from the coarser among its errors.
pub fn finding<S: Space>(pair: &Pair<S>) -> Finding<S> {
    if pair.fine.has_overflowed() {
        return Finding::Failed(ErrorKind::Pole);
    } else if pair.fine.is_lost {
        return Finding::Lost { by_rounding: pair.is_constant };
    }
    let a = pair.a.map(Into::into);
    let estimate = pair.fine.estimate(&a).map(|mut estimate| {
        let rounding = estimate.errors.largest();
        let gap = pair.coarse().estimate(&a).map(|coarse| coarse.x.plus(-S::Real::one(), &estimate.x));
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
        let uncertainties = quadratic.sizes().times(&errors);
        let uncertainty = (0..m.value()).fold(S::Real::zero(), |sum, i| sum + uncertainties[(i, i)]);
        let trace = (0..m.value()).fold(Double::zero(), |sum, i| sum + pull[(i, i)]);
        estimate.is_beside_pole =
            !pair.is_constant && trace.size() > uncertainty + S::Real::of(BESIDE_POLE) * rate(&a);
        Estimate::rounded(estimate)
    });
    estimate.map_or_else(Finding::Failed, Finding::Found)
}

/// Lets `work` move one of the two solutions, as a pass that is taken up at a time of a solve.
#[inline(never)]
#[allow(clippy::type_complexity)]
fn resume<'a, S: Space, const CONSTANT: bool, Out>(
    (coefficients, times): (Precise<'a, S, CONSTANT>, (S::Real, S::Real)),
    (subspace, switch, past): (&mut Subspace<Extended<S>>, Switch<S::Real>, &mut Option<Past<S>>),
    work: impl FnOnce(&mut Pass<Extended<S>, Precise<'a, S, CONSTANT>>) -> Result<Out, ErrorKind>,
) -> Result<Out, ErrorKind> {
    let shape = (subspace.space.n(), subspace.space.m());
    let mut pass = Pass::new(coefficients, times, Progress { subspace: subspace.clone(), switch });
    let pass = pass.as_mut().map_err(|cause| *cause)?;
    if let Some((h, polynomial)) = past {
        pass.recall((*h, polynomial.converted(shape, Into::into)));
    }
    let out = work(pass)?;
    *past = pass.past().map(|(h, polynomial)| (*h, polynomial.converted(shape, Double::high)));
    core::mem::swap(subspace, &mut pass.progress.subspace);
    Ok(out)
}
