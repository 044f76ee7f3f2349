//! Corrections with fixed factors, (1.9), and the test that ends them.

use core::array;

use num_traits::{Float, One, Zero};

use super::secant::Secant;
use super::{Failure, Goal, Jacobian};
use crate::driver::{Stats, Tolerances};
use crate::error::ErrorKind;
use crate::linalg::{Vector, unroll};
use crate::scalar::{Real, Scalar, all_finite, larger, largest, smaller};
use crate::system::{System, slope};

/// The part of the tolerance that a residual may take.
const RESIDUAL_SHARE: f64 = 0.3;
/// A rate of contraction above this calls for a remedy.
pub(super) const SLOW_RATE: f64 = 0.5;
/// The most residuals on the way to a tolerance.
const MOST_TO_TOLERANCE: usize = 8;
/// The most residuals on the way to rounding level.
const MOST_TO_ROUNDING: usize = 12;

/// The iterations of one step.
pub struct Iteration<'a, T: Scalar, J, const N: usize> {
    pub(super) goal: Goal<'a, T::Real>,
    pub(super) jacobian: &'a J,
    /// The largest size that each entry has had.
    pub(super) peak: &'a [T::Real; N],
    /// Whether coupled stages get secant updates on their way to rounding level.
    pub(super) secant: bool,
    /// The worst rate of contraction so far.
    pub(super) rate: T::Real,
}

/// One correction, as each entry's size over the stages.
struct Magnitudes<R, const N: usize> {
    state: [R; N],
    residual: [R; N],
    correction: [R; N],
}

/// What the earlier corrections of a run were like.
struct History<R, const N: usize> {
    count: usize,
    state: [R; N],
    previous: [R; N],
    /// The largest entry of the first correction, and of the one half-way to the limit.
    first: R,
    half_way: R,
}

impl<T: Scalar, J: Jacobian<T::Real, N>, const N: usize> Iteration<'_, T, J, N> {
    /// Solves z = `known` + `weight`·f(t, y + z), from the guess in `z`.
    ///
    /// `solve` divides a vector by about I − `weight`·J.
    #[inline(always)]
    pub fn stage(
        &mut self,
        system: &impl System<N, Scalar = T>,
        (t, y): (T::Real, &Vector<T, N>),
        (known, weight): (Vector<T, N>, T::Real),
        z: &mut Vector<T, N>,
        solve: impl Fn(&mut [T; N]),
        stats: &mut Stats,
    ) -> Result<(), Failure> {
        let residual = |&[z]: &[_; 1]| [known + slope(system, t, &(*y + z), stats) * weight - z];
        self.run(y, array::from_mut(z), weight.abs(), residual, |[r]| solve(r))
    }

    /// Corrects the increments `z` of `S` stages y + zᵢ, until the goal is met.
    ///
    /// `solve` turns a residual into a correction, and `reach` is h‖A‖. Only a small residual is
    /// trusted (Corollary 4.2): a correction is also small when the factors are wrong.
    #[inline(always)]
    pub fn run<const S: usize>(
        &mut self,
        y: &[T; N],
        z: &mut [Vector<T, N>; S],
        reach: T::Real,
        mut residual: impl FnMut(&[Vector<T, N>; S]) -> [Vector<T, N>; S],
        solve: impl Fn(&mut [Vector<T, N>; S]),
    ) -> Result<(), Failure> {
        let zero = T::Real::zero();
        let mut history =
            History { count: 0, state: [zero; N], previous: [zero; N], first: zero, half_way: zero };
        let wanted = S > 1 && self.secant && matches!(self.goal, Goal::Rounding);
        let mut secant = wanted.then(Secant::<T, N, S, MOST_TO_ROUNDING>::new);
        loop {
            let mut sizes = Magnitudes { state: [zero; N], residual: [zero; N], correction: [zero; N] };
            let mut d = residual(z);
            unroll::<S>(
                #[inline(always)]
                |stage| {
                    for (size, entry) in sizes.residual.iter_mut().zip(&d[stage].0) {
                        *size = larger(*size, entry.size());
                    }
                },
            );
            solve(&mut d);
            // Noise gives no slope, and the last correction must be a plain one.
            if let Some(secant) = &mut secant
                && !self.is_rounding(&sizes.residual, &history.state, reach)
            {
                d = secant.improve(y, d)?;
            }
            unroll::<S>(
                #[inline(always)]
                |stage| {
                    let (z, d) = (&mut z[stage], &d[stage]);
                    for i in 0..N {
                        z[i] += d[i];
                        // A sum keeps a NaN, where a maximum would drop it.
                        sizes.correction[i] += d[i].size();
                        sizes.state[i] = larger(sizes.state[i], z[i].size());
                    }
                },
            );
            for (size, entry) in sizes.state.iter_mut().zip(y) {
                *size += entry.size();
            }
            if !all_finite(&sizes.correction) {
                return Err(ErrorKind::NonFinite.into());
            }
            history.count += 1;
            let done = match self.goal {
                Goal::Tolerance(tolerances) => self.within_tolerance(tolerances, y, reach, &sizes, &history),
                Goal::Rounding => self.at_rounding(reach, &sizes, &mut history),
                Goal::Count(count) => Self::counted_out(count, &sizes, &mut history),
            };
            if done? {
                return Ok(());
            }
            (history.state, history.previous) = (sizes.state, sizes.correction);
        }
    }

    /// The residual that rounding alone causes in states of this size.
    #[inline(always)]
    fn floor(&self, state: &[T::Real; N], reach: T::Real) -> [T::Real; N] {
        let epsilon = T::Real::epsilon();
        // Near underflow, rounding error stops shrinking with the state.
        let state = state.map(|size| size + T::Real::min_positive_value() / epsilon);
        let terms = self.jacobian.magnify(&state);
        array::from_fn(|i| T::Real::of(4.0) * epsilon * (state[i] + reach * terms[i]))
    }

    #[inline(always)]
    fn is_rounding(&self, residual: &[T::Real; N], state: &[T::Real; N], reach: T::Real) -> bool {
        residual.iter().zip(self.floor(state, reach)).all(|(&residual, floor)| residual <= floor)
    }

    #[inline(always)]
    fn within_tolerance(
        &mut self,
        tolerances: &Tolerances<'_, T::Real>,
        y: &[T; N],
        reach: T::Real,
        sizes: &Magnitudes<T::Real, N>,
        history: &History<T::Real, N>,
    ) -> Result<bool, Failure> {
        let (of, tiny) = (T::Real::of, T::Real::min_positive_value());
        // An entry far below its absolute tolerance can still steer the others, and needs its first digit.
        let allowed: [_; N] = array::from_fn(|i| {
            let allowed = tolerances.entry(i).allowed(sizes.state[i]);
            smaller(allowed, of(0.3) * sizes.state[i] + of(3e-4) * allowed)
        });
        let within = |floor: [T::Real; N]| {
            (0..N)
                .fold(true, |all, i| all & (sizes.residual[i] <= of(RESIDUAL_SHARE) * allowed[i] + floor[i]))
        };
        let small = within([T::Real::zero(); N]);
        if history.count == 1 {
            return Ok(small);
        }
        let (mut norm, mut previous) = (T::Real::zero(), tiny);
        for i in 0..N {
            // An entry that starts from zero may first move in a late correction, by all of its size.
            if !y[i].is_zero() {
                let weight = (allowed[i] + tiny).recip();
                let noise = of(16.0) * T::Real::epsilon() * sizes.state[i];
                norm = larger(norm, (sizes.correction[i] - noise) * weight);
                previous = larger(previous, history.previous[i] * weight);
            }
        }
        let rate = norm / previous;
        self.rate = larger(self.rate, rate);
        if small || within(self.floor(&sizes.state, reach)) {
            Ok(true)
        } else if rate >= T::Real::one() {
            Err(Failure::Diverged)
        } else if rate > of(SLOW_RATE) || history.count == MOST_TO_TOLERANCE {
            Err(Failure::Slow)
        } else {
            Ok(false)
        }
    }

    /// With no tolerance to weigh the entries by, the rate is too rough to act on at once.
    #[inline(always)]
    fn at_rounding(
        &mut self,
        reach: T::Real,
        sizes: &Magnitudes<T::Real, N>,
        history: &mut History<T::Real, N>,
    ) -> Result<bool, Failure> {
        let (of, epsilon, norm) = (T::Real::of, T::Real::epsilon(), largest(&sizes.correction));
        if history.count == 1 {
            history.first = norm;
            // The factors cannot tell that 1 − γhλ is all rounding error.
            if norm * epsilon * of(4.0) > largest(&sizes.residual) {
                return Err(ErrorKind::Singular.into());
            }
        } else if history.count == MOST_TO_ROUNDING / 2 {
            history.half_way = norm;
        }
        if self.is_rounding(&sizes.residual, &sizes.state, reach) {
            return Ok(true);
        } else if history.count > 1 {
            self.rate = larger(self.rate, norm / largest(&history.previous));
        }
        // Terms that cancel, as in eʸ − 1, leave more noise than the Jacobian shows.
        let noisy = || {
            let floor = self.floor(&sizes.state, reach);
            let (early, slack) = (self.floor(self.peak, reach), epsilon.sqrt().sqrt().recip());
            (0..N).all(|i| sizes.residual[i] <= of(16.0) * early[i] + slack * floor[i])
        };
        let (grows, last) = (norm > of(2.0) * history.first, history.count == MOST_TO_ROUNDING);
        if (grows || (last && norm > of(0.5) * history.half_way)) && noisy() {
            Ok(true)
        } else if grows {
            Err(Failure::Diverged)
        } else if last {
            Err(Failure::Slow)
        } else {
            Ok(false)
        }
    }

    #[inline(always)]
    fn counted_out(
        count: usize,
        sizes: &Magnitudes<T::Real, N>,
        history: &mut History<T::Real, N>,
    ) -> Result<bool, Failure> {
        let norm = largest(&sizes.correction);
        if history.count == 1 {
            history.first = norm + T::Real::of(64.0) * T::Real::epsilon() * largest(&sizes.state);
        }
        let done = history.count >= count;
        if done && norm > history.first { Err(Failure::Diverged) } else { Ok(done) }
    }
}
