//! Makes a step's polynomial as accurate as the step's ends.
//!
//! A method's own stages may not do that. Its order can be far above their degree, and a stiff entry is
//! right at the end of a step however long that is. So the polynomial is put into the equation, and
//! improved if it misses.

use core::array;

use num_traits::{Float, Zero};

use super::legendre::{NODES, derivative, from_zero, gauss, integral, project};
use super::{Polynomial, System, slope};
use crate::driver::{Interval, Stats, Tolerances};
use crate::error::ErrorKind;
use crate::linalg::Vector;
use crate::scalar::{Real, Scalar, all_finite, larger, smaller};

/// The least modulus of an eigenvalue of the collocation's matrix. With it the iteration converges on every decaying mode.
const GAMMA: f64 = 0.057;
const MOST_SWEEPS: usize = 20;
/// The correction that ends them, in units of the tolerance.
const SMALL_CORRECTION: f64 = 0.1;
/// The error that a polynomial may add to that of its ends, in the same units.
const MOST_ERROR: f64 = 2.0;

/// One accepted step.
///
/// `damping(t, y, τ, stats)` gives what divides by I − τJ at a point, or by I for an explicit method.
pub struct Fit<'a, F, D, R> {
    pub system: &'a F,
    pub damping: D,
    pub step: Interval<R>,
    pub tolerances: &'a Tolerances<'a, R>,
}

impl<F, D, R: Real> Fit<'_, F, D, R> {
    /// Leaves `polynomial` as it is, replaces it by one of higher degree, or abandons it.
    #[inline]
    pub fn ensure<T, W, const N: usize>(&self, polynomial: &mut Polynomial<[T; N]>, stats: &mut Stats)
    where
        T: Scalar<Real = R>,
        F: System<N, Scalar = T>,
        D: Fn(R, &[T; N], R, &mut Stats) -> Result<W, ErrorKind>,
        W: Fn(&mut [T; N]),
    {
        let fit = Fitting { fit: self, ends: polynomial.ends() };
        if !fit.holds(polynomial, stats) {
            match fit.collocate(polynomial, stats) {
                Ok(better) if fit.holds(&better, stats) => *polynomial = better,
                _ => polynomial.abandon(),
            }
        }
    }
}

struct Fitting<'a, F, D, T: Scalar, const N: usize> {
    fit: &'a Fit<'a, F, D, T::Real>,
    ends: [Vector<T, N>; 2],
}

impl<F, D, W, T: Scalar, const N: usize> Fitting<'_, F, D, T, N>
where
    F: System<N, Scalar = T>,
    D: Fn(T::Real, &[T; N], T::Real, &mut Stats) -> Result<W, ErrorKind>,
    W: Fn(&mut [T; N]),
{
    /// Whether the polynomial is accurate, by its defect h·f(u) − u′ at three places between the usual nodes.
    fn holds(&self, polynomial: &Polynomial<[T; N]>, stats: &mut Stats) -> bool {
        let (of, gamma) = (T::Real::of, T::Real::of(GAMMA));
        // A slow mode's error is the integral of a defect that changes sign about as often as the degree.
        let weight = of(0.75) / T::Real::count(polynomial.degree());
        [of(0.355), of(0.78), of(0.11)].into_iter().all(|theta| {
            let (offset, rise) = polynomial.offset_and_slope(theta);
            let defect = self.slope(theta, offset, stats) - rise;
            let small = |error| self.measure(error, offset) <= of(MOST_ERROR);
            small(defect * weight)
                || self
                    .damping(theta, offset, stats)
                    .is_ok_and(|w| small(blend(&w, defect * weight, defect * gamma)))
        })
    }

    /// The polynomial that satisfies the equation at Gauss's nodes, by the blended iteration of Brugnano
    /// and Magherini. It is then drawn through the end of the step.
    #[inline(never)]
    fn collocate(
        &self,
        guess: &Polynomial<[T; N]>,
        stats: &mut Stats,
    ) -> Result<Polynomial<[T; N]>, ErrorKind> {
        let (of, rule) = (T::Real::of, gauss::<T::Real>());
        let mut offsets = rule.map(|node| guess.offset_and_slope(node.theta).0);
        let w = self.damping(rule[NODES / 2].theta, offsets[NODES / 2], stats)?;
        let mut u = from_zero(project(&rule, &offsets));
        let mut last = T::Real::infinity();
        for sweep in 0..MOST_SWEEPS {
            let slopes = array::from_fn(|i| self.slope(rule[i].theta, offsets[i], stats));
            let (wanted, had) = (project(&rule, &slopes), derivative(&u));
            let defect = array::from_fn(|k| wanted[k] - had[k]);
            let (slow, stiff) = (integral(&defect), from_zero(defect));
            for k in 0..=NODES {
                u[k] += blend(&w, slow[k], stiff[k] * of(GAMMA));
            }
            let old = core::mem::replace(&mut offsets, rule.map(|node| node.value(&u)));
            let changes = old.iter().zip(offsets).map(|(&old, new)| self.measure(new - old, new));
            let change = changes.fold(T::Real::zero(), larger);
            // The first few corrections may grow, as the terms of an exponential series do.
            if change <= of(SMALL_CORRECTION) || change.is_infinite() || (sweep > 5 && change > last) {
                break;
            }
            last = change;
        }
        let mut polynomial = Polynomial::line(self.fit.step.h, self.ends[0], self.ends[1]);
        // In this order each node is far from those before it, which keeps the differences well-conditioned.
        for i in [4, 7, 2, 8, 1, 5, 3, 6, 9, 0] {
            polynomial.pass_through(rule[i].theta, offsets[i]);
        }
        Ok(polynomial)
    }

    /// h·f at θ, for the state y₀ + `offset`.
    #[inline]
    fn slope(&self, theta: T::Real, offset: Vector<T, N>, stats: &mut Stats) -> Vector<T, N> {
        slope(self.fit.system, self.fit.step.time(theta), &(self.ends[0] + offset), stats) * self.fit.step.h
    }

    /// What divides by I − γhJ there.
    #[inline]
    fn damping(&self, theta: T::Real, offset: Vector<T, N>, stats: &mut Stats) -> Result<W, ErrorKind> {
        let Fit { damping, step, .. } = self.fit;
        damping(step.time(theta), &(self.ends[0] + offset), T::Real::of(GAMMA) * step.h, stats)
    }

    /// An error in y₀ + `offset`, in units of the tolerance. It is infinite unless the error is finite.
    #[inline]
    fn measure(&self, error: Vector<T, N>, offset: Vector<T, N>) -> T::Real {
        let ratio = |i: usize| {
            let [start, end] = self.ends.map(|y| y[i].size());
            let size = larger((self.ends[0][i] + offset[i]).size(), smaller(start, end));
            let rounding =
                T::Real::of(4.0) * T::Real::epsilon() * (start + end) + T::Real::min_positive_value();
            error[i].size() / (self.fit.tolerances.entry(i).allowed(size) + rounding)
        };
        if all_finite(&error.0) {
            (0..N).map(ratio).fold(T::Real::zero(), larger)
        } else {
            T::Real::infinity()
        }
    }
}

/// `slow` in the modes that the step resolves, and W·`stiff` in the stiff ones, where W divides by I − γhJ.
#[inline(always)]
fn blend<T: Scalar, const N: usize>(
    w: impl Fn(&mut [T; N]),
    slow: Vector<T, N>,
    stiff: Vector<T, N>,
) -> Vector<T, N> {
    let mut blend = slow - stiff;
    w(&mut blend);
    blend += stiff;
    w(&mut blend);
    blend
}
