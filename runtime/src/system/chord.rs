//! Narrow features of f that lie between the ends of a step, where no stage need touch them.

use core::array;

use num_traits::{Float, One, Zero};

use super::{Chord, System};
use crate::driver::{Stats, Trial};
use crate::error::ErrorKind;
use crate::scalar::{Real, Scalar, larger, smaller};

/// The most probes in the search for a pole. Each about halves the bracket.
const MOST_PROBES: usize = 50;
/// A peak is hidden if it is this many times higher than both ends.
const HIDDEN: f64 = 4.0;

/// A point of a chord, with a divisor and f there.
#[derive(Clone, Copy)]
struct Probe<T: Scalar, const N: usize> {
    t: T::Real,
    y: [T; N],
    divisor: T::Real,
    slope: [T; N],
}

impl<T: Scalar, const N: usize> Chord<'_, T, N> {
    /// Refuses a step that has passed over a barrier, a pole or a peak of f. The next try ends just before it.
    #[inline(always)]
    pub(crate) fn check(
        &self,
        system: &impl System<N, Scalar = T>,
        stats: &mut Stats,
    ) -> Result<(), Trial<T::Real>> {
        system.obstacle(self, &mut stats.evaluations).map_or(Ok(()), |part| {
            let shrink = larger(T::Real::of(0.05), T::Real::of(0.9) * part);
            Err(Trial::Failed { cause: ErrorKind::StepTooSmall, shrink })
        })
    }

    /// The part of the chord before a zero of one of the `divisors` at which f has a pole.
    #[inline]
    pub fn pole<const K: usize>(
        &self,
        system: &impl System<N, Scalar = T>,
        evaluations: &mut usize,
        divisors: impl Fn(T::Real, &[T; N]) -> [T::Real; K],
    ) -> Option<T::Real> {
        let [first, last] = self.ends().map(|(t, y)| divisors(t, y));
        (0..K).find_map(|k| {
            zero_between(first[k], last[k])
                .filter(|_| self.is_pole(system, evaluations, |t, y| divisors(t, y)[k]))
        })
    }

    /// The part of the chord before a peak that neither end is on.
    ///
    /// Each of `peaks` is the distance from its centre, with a sign; its height here; and that at the centre.
    #[inline]
    pub fn peak<const K: usize>(
        &self,
        peaks: impl Fn(T::Real, &[T; N]) -> [[T::Real; 3]; K],
    ) -> Option<T::Real> {
        // What is too narrow for any step to land on counts as a jump, like the peak in v/√(v² + 10⁻³⁰).
        if self.step.is_instant() {
            return None;
        }
        let [first, last] = self.ends().map(|(t, y)| peaks(t, y));
        first.iter().zip(&last).find_map(|(a, b)| {
            let (seen, top) = (larger(a[1].abs(), b[1].abs()), smaller(a[2].abs(), b[2].abs()));
            zero_between(a[0], b[0]).filter(|_| top.is_finite() && top > T::Real::of(HIDDEN) * seen)
        })
    }

    #[inline(always)]
    fn ends(&self) -> [(T::Real, &[T; N]); 2] {
        [(self.step.time(T::Real::zero()), self.states[0]), (self.step.time(T::Real::one()), self.states[1])]
    }

    /// Closes in on the divisor's zero, until f is seen to follow a pole's law on both sides of it.
    ///
    /// Many zeros are harmless, as in x/(1 − e⁻ˣ). Rounding can make f large beside those, but by no law.
    #[cold]
    #[inline(never)]
    fn is_pole(
        &self,
        system: &impl System<N, Scalar = T>,
        evaluations: &mut usize,
        divisor: impl Fn(T::Real, &[T; N]) -> T::Real,
    ) -> bool {
        // Off the middle, so that a step from y to −y does not probe the zero itself.
        let part = T::Real::of(0.47);
        let mut ends =
            self.ends().map(|(t, &y)| Probe { t, y, divisor: divisor(t, &y), slope: [T::zero(); N] });
        let mut lawful_before = false;
        for _ in 0..MOST_PROBES {
            let [a, b] = &ends;
            let t = a.t + (b.t - a.t) * part;
            let y = array::from_fn(|i| a.y[i] + (b.y[i] - a.y[i]).scaled(part));
            *evaluations += 1;
            let probe = Probe { t, y, divisor: divisor(t, &y), slope: system.rhs(t, &y) };
            let lawful = (0..N).any(|i| [1, 2].iter().any(|&order| probe.predicts(&ends, i, order)));
            if lawful && lawful_before {
                return true;
            } else if probe.divisor.is_zero() {
                break;
            }
            lawful_before = lawful;
            ends[usize::from(zero_between(ends[0].divisor, probe.divisor).is_some())] = probe;
        }
        false
    }

    /// The part of the chord before a real entry's zero, if f carries the entry through at both ends but not there.
    ///
    /// So it is with a concentration under a saturating rate. This needs no sight of the formula.
    #[inline]
    pub fn barrier(&self, system: &impl System<N, Scalar = T>, evaluations: &mut usize) -> Option<T::Real> {
        let ([(t0, y0), (t1, y1)], zero, real) = (self.ends(), T::Real::zero(), |entry: T| entry.parts().re);
        (0..if T::COMPLEX { 0 } else { N }).find_map(|i| {
            let part = zero_between(real(y0[i]), real(y1[i])).filter(|_| !self.step.is_instant())?;
            let mut onward = |t, y: &[T; N]| {
                *evaluations += 1;
                real(system.rhs(t, y)[i]) * real(y1[i]).signum() * self.step.h.signum()
            };
            let on_zero =
                array::from_fn(|j| if j == i { T::zero() } else { y0[j] + (y1[j] - y0[j]).scaled(part) });
            let barred = onward(self.step.time(part), &on_zero) <= zero;
            (barred && onward(t0, y0) > zero && onward(t1, y1) > zero).then_some(part)
        })
    }
}

impl<T: Scalar, const N: usize> Probe<T, N> {
    /// Whether fᵢ·divisor^`order` is the same here and at the `others`, to a tenth.
    fn predicts(&self, others: &[Self; 2], i: usize, order: u8) -> bool {
        others.iter().all(|other| {
            let ratio = other.divisor / self.divisor;
            let factor = (0..order).fold(T::Real::one(), |power, _| power * ratio);
            (other.slope[i].scaled(factor) - self.slope[i]).size() < T::Real::of(0.1) * self.slope[i].size()
        })
    }
}

/// Where the line from `a` at 0 to `b` at 1 is zero, if they have opposite signs.
#[inline(always)]
fn zero_between<R: Real>(a: R, b: R) -> Option<R> {
    let opposite = (a < R::zero() && b > R::zero()) || (a > R::zero() && b < R::zero());
    opposite.then(|| Some(a / (a - b)).filter(|part| part.is_finite()).unwrap_or(R::of(0.5)))
}
