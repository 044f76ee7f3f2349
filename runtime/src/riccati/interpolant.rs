//! The solution inside a step.

use num_traits::{One, Zero};

use super::kernel::Kernel;
use super::polynomial::Polynomial;
use super::stepper::RiccatiStepper;
use super::subspace::Subspace;
use crate::driver::{Interpolant, Interval, Output, Stats, Stepper, Tolerances, Trial};
use crate::error::ErrorKind;
use crate::scalar::{Real, smaller};

/// The most tries at a part of a step that was accepted as a whole. One is usual.
const MOST_TRIES: usize = 1000;

/// The propagator from the start of a step to a time inside it, applied to the subspace there.
pub struct RiccatiInterpolant<K: Kernel> {
    step: Interval<K::Time>,
    span: K::Time,
    start: Subspace<K::Space>,
    blank: K::X,
    /// The propagator for all times at once, which serves away from poles.
    polynomial: Option<Polynomial<K::Space, K::Choice>>,
}

impl<K: Kernel> RiccatiInterpolant<K> {
    /// The interpolant of the stepper's last step.
    pub(super) fn new(
        stepper: &RiccatiStepper<'_, K>,
        step: Interval<K::Time>,
        tolerances: &Tolerances<'_, K::Time>,
        stats: &mut Stats,
    ) -> Self {
        let RiccatiStepper { kernel, span, subspace: ref end, .. } = *stepper;
        let (start, method) = (stepper.previous.as_ref().unwrap_or(end).clone(), kernel.method());
        let matrix = |node| {
            stats.evaluations += 1;
            kernel.matrix(step.time(node))
        };
        let polynomial = (!method.is_exact())
            .then(|| Polynomial::new([&start, end], (step.h, method.order(true)), matrix, tolerances));
        Self { step, span, start, blank: stepper.blank.clone(), polynomial: polynomial.flatten() }
    }

    /// The state by the method's own propagator over `part` of the step.
    #[inline(never)]
    fn by_method(
        &self,
        kernel: &K,
        part: Interval<K::Time>,
        tolerances: &Tolerances<'_, K::Time>,
    ) -> Result<Output<K::X, K::Time>, ErrorKind> {
        let mut stepper =
            RiccatiStepper::new(kernel, (part.t, self.span), self.start.clone(), self.blank.clone())?;
        let (mut done, mut share) = (K::Time::zero(), K::Time::one());
        for _ in 0..MOST_TRIES {
            let to = smaller(done + share, K::Time::one());
            match stepper.attempt(part.part(done, to), tolerances, &mut Stats::default())? {
                Trial::Accepted { .. } if to.is_one() => return stepper.checked_state(tolerances),
                Trial::Accepted { .. } => (done, share) = (to, share + share),
                _ => share *= K::Time::of(0.4),
            }
        }
        Err(ErrorKind::StepBudget)
    }
}

impl<K: Kernel> Interpolant<K, K::Time, K::X> for RiccatiInterpolant<K> {
    #[inline]
    fn at(
        &self,
        kernel: &K,
        elapsed: K::Time,
        tolerances: &Tolerances<'_, K::Time>,
    ) -> Result<Output<K::X, K::Time>, ErrorKind> {
        match self.polynomial.as_ref().and_then(|polynomial| polynomial.at(elapsed / self.step.h)) {
            Some(x) => Ok(Output::State(self.start.user_state(x, self.blank.clone()))),
            None => self.by_method(kernel, self.step.with_length(elapsed), tolerances),
        }
    }
}
