//! When to keep the factors, and what to do when the iteration fails (Alexander, section 4).

use super::iteration::SLOW_RATE;
use super::{Failure, Goal, Iteration, Jacobian, Stages, resting};
use crate::driver::Stats;
use crate::error::ErrorKind;
use crate::linalg::Vector;
use crate::scalar::{Real, Scalar, larger, largest, smaller};
use crate::system::{System, slope};

/// The most solves on the way from no step to a step of a given length.
const MOST_CONTINUATIONS: usize = 200;

/// What the iteration keeps from step to step: a Jacobian `J` and the factors `F`.
pub struct Newton<R, J, F, const N: usize> {
    jacobian: Option<J>,
    /// Whether that is only room for the next.
    is_void: bool,
    factors: Option<F>,
    /// The step that the factors were made for, or zero if they are not to be used again.
    h: R,
    /// Whether the Jacobian is newer than the factors.
    aged: bool,
    /// Whether it was taken at an iterate, which may have been wild, and not on the solution.
    doubtful: bool,
    /// The rate of contraction in the last solve, or 1 if that failed.
    rate: R,
    /// The largest size that each entry has had.
    peak: [R; N],
    /// Whether the present step, which cannot be shortened, has already failed once.
    struggling: bool,
}

impl<R: Real, J: Jacobian<R, N>, F, const N: usize> Newton<R, J, F, N> {
    /// Before the first step.
    #[inline]
    pub fn new() -> Self {
        let zero = R::zero();
        Self {
            jacobian: None,
            is_void: true,
            factors: None,
            h: zero,
            aged: false,
            doubtful: false,
            rate: zero,
            peak: [zero; N],
            struggling: false,
        }
    }

    /// Forgets the Jacobian, because the equation may have jumped.
    pub fn restart(&mut self) {
        self.is_void = true;
    }

    /// The Jacobian at (t, y), in the room of the last. It is void until the caller says otherwise.
    #[inline(always)]
    fn renew<T: Scalar<Real = R>>(
        &mut self,
        stages: &impl Stages<T, N, Jacobian = J>,
        (t, y): (R, &[T; N]),
        stats: &mut Stats,
    ) -> Result<&J, ErrorKind> {
        self.is_void = true;
        match &mut self.jacobian {
            Some(jacobian) => stages.renew(jacobian, t, y, stats).map(|()| &*jacobian),
            slot => Ok(slot.insert(first_jacobian(stages, (t, y), stats)?)),
        }
    }

    /// The factors of the last solve, if it succeeded.
    #[inline(always)]
    pub fn factors(&self) -> Option<&F> {
        self.factors.as_ref()
    }

    /// A bound on |hλ| in the last solve.
    #[inline]
    pub fn stiffness(&self) -> R {
        let rows = self
            .jacobian
            .as_ref()
            .filter(|_| !self.is_void)
            .map_or([R::zero(); N], |jacobian| jacobian.magnify(&[R::one(); N]));
        largest(&rows) * self.h.abs()
    }

    /// Takes over the Jacobian of another iteration on the same solution.
    pub fn follow(&mut self, other: &Self) {
        self.jacobian.clone_from(&other.jacobian);
        (self.is_void, self.aged, self.doubtful) = (other.is_void, true, other.doubtful);
    }

    /// The rate of contraction at which new factors cost less than the corrections that they save. It
    /// grows with their cost, up to 0.2 at 35 unknowns.
    #[inline(always)]
    fn patience() -> R {
        smaller(R::of(0.2), R::of(5e-6) * R::count(N) * R::count(N * N))
    }

    /// The ratio of the next step to this one: 1, if the factors are worth more than the gain.
    #[inline]
    pub fn step_ratio(&self, wanted: R) -> R {
        let hold = self.rate <= Self::patience() && R::one() <= wanted && wanted <= R::of(1.2);
        if hold { R::one() } else { wanted }
    }

    /// Solves the equations from the guess in `iterate`.
    ///
    /// Slowness is met with new factors, then with a new Jacobian. After a failure the caller applies
    /// the last remedy, a shorter step.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn solve<T: Scalar<Real = R>, E: Stages<T, N, Jacobian = J, Factors = F>>(
        &mut self,
        stages: &E,
        h: R,
        iterate: &mut E::Iterate,
        goal: Goal<'_, R>,
        stats: &mut Stats,
    ) -> Result<(), Failure> {
        let (t, y) = stages.start();
        for (peak, entry) in self.peak.iter_mut().zip(&y.0) {
            *peak = larger(*peak, entry.size());
        }
        let most_renewals = match goal {
            Goal::Tolerance(_) => 1,
            Goal::Rounding => 6,
            Goal::Count(_) => {
                self.restart();
                0
            }
        };
        // A change of step adds to the rate, by (3.3).
        let near = (h - self.h).abs() <= (Self::patience() - self.rate) * h.abs();
        let mut keep = near || (h == self.h && !self.aged);
        // Where the guesses are good and a Jacobian is cheap, new factors deserve one from mid-step.
        let mut inside =
            E::LOOKS_AHEAD && !keep && self.rate < R::of(SLOW_RATE) && matches!(goal, Goal::Tolerance(_));
        self.is_void |= inside;
        let mut renewals = 0;
        let failure = loop {
            if self.is_void {
                let (t, y) = if inside { stages.middle(h, iterate) } else { (t, *y) };
                (keep, self.rate, self.doubtful) = (false, R::one(), inside);
                self.renew(stages, (t, &y), stats)?;
                self.is_void = false;
            }
            let Some(jacobian) = &self.jacobian else { break Failure::Diverged };
            let factors = match &mut self.factors {
                Some(factors) if keep => factors,
                slot => {
                    stats.factorisations += 1;
                    (self.h, self.aged) = (R::zero(), false);
                    let factors = match slot {
                        Some(factors) => stages.refactor(factors, jacobian, h).map(|()| factors),
                        None => stages.factor(jacobian, h).map(|factors| slot.insert(factors)),
                    };
                    self.h = h;
                    match factors {
                        Ok(factors) => factors,
                        Err(kind) => break kind.into(),
                    }
                }
            };
            let mut iteration =
                Iteration { goal, jacobian, peak: &self.peak, secant: self.struggling, rate: R::zero() };
            let outcome = stages.iterate(h, iterate, factors, &mut iteration, stats);
            (self.rate, keep) = (iteration.rate, false);
            match outcome {
                Ok(()) => return Ok(()),
                Err(Failure::Slow) if self.aged || self.h != h => {}
                Err(Failure::Slow) if renewals < most_renewals => {
                    (self.is_void, inside, renewals) = (true, true, renewals + 1);
                }
                Err(failure) => break failure,
            }
        };
        (self.h, self.rate) = (R::zero(), R::one());
        // No shorter step would help while such a Jacobian is kept.
        if self.doubtful {
            self.restart();
        }
        Err(failure)
    }

    /// Solves the equations to rounding level, and guards the root, for a step that cannot be shortened.
    ///
    /// If that fails it solves them for a part of the step, and follows the root from there to the whole
    /// step. That is the root which belongs to the solution. `iterate` must suit a step of no length.
    pub fn insist<T: Scalar<Real = R>, E: Stages<T, N, Jacobian = J, Factors = F>>(
        &mut self,
        stages: &E,
        h: R,
        iterate: &mut E::Iterate,
        stats: &mut Stats,
    ) -> Result<(), ErrorKind> {
        let (mut reached, mut root, mut stride) = (R::zero(), *iterate, R::one());
        let mut cause = ErrorKind::NoConvergence;
        for attempt in 0..MOST_CONTINUATIONS {
            self.struggling = attempt > 0;
            let part = smaller(R::one(), reached + stride);
            let outcome = self.solve(stages, part * h, iterate, Goal::Rounding, stats).and_then(|()| {
                let reach = if stages.system().is_linear() { R::zero() } else { part * h };
                self.guard(stages, stages.last(part * h, iterate), reach, stats)
            });
            match outcome {
                Ok(()) if part == R::one() => return Ok(()),
                // Old factors would hide a singular matrix at the end of the path.
                Ok(()) => (reached, root, stride, self.h) = (part, *iterate, stride + stride, R::zero()),
                Err(failure) => {
                    // An overflow after a wild first iterate says less than the failure of a short stride.
                    cause = if cause == ErrorKind::Singular { cause } else { failure.cause() };
                    (*iterate, stride) = (root, (part - reached) / R::of(4.0));
                    let (t, y) = stages.middle(reached * h, &root);
                    (self.is_void, self.h) = (self.renew(stages, (t, &y), stats).is_err(), R::zero());
                    if reached + stride == reached || self.is_void {
                        break;
                    }
                }
            }
        }
        Err(cause)
    }

    /// Refuses a step of `h` to `new` if a mode there grows faster than the step can follow.
    ///
    /// Such a step damps what should grow, and can end on an unstable branch with a small residual and a
    /// small error estimate. If the step passes, the Jacobian at its end is kept for the next.
    #[inline(always)]
    pub fn guard<T: Scalar<Real = R>>(
        &mut self,
        stages: &impl Stages<T, N, Jacobian = J>,
        (t, new): (R, Vector<T, N>),
        h: R,
        stats: &mut Stats,
    ) -> Result<(), Failure> {
        let jacobian = self.renew(stages, (t, &new), stats)?;
        let resting = || resting(stages.start().1, &new, &slope(stages.system(), t, &new, stats));
        if jacobian.outgrows(h * stages.pole().recip(), resting) {
            return Err(Failure::Spurious);
        }
        (self.is_void, self.aged, self.doubtful) = (false, true, false);
        Ok(())
    }
}

/// A call of its own, since it is made once and would else be inlined beside every renewal.
#[inline(never)]
fn first_jacobian<T: Scalar, E: Stages<T, N>, const N: usize>(
    stages: &E,
    (t, y): (T::Real, &[T; N]),
    stats: &mut Stats,
) -> Result<E::Jacobian, ErrorKind> {
    stages.jacobian(t, y, stats)
}
