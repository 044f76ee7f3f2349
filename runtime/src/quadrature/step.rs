//! One step of Iserles' method (4), with Z = hA and Gₖ = hᵏ(d/dt − A)ᵏy.

use nalgebra::Const;
use num_traits::{Float, One, ToPrimitive, Zero};

use super::exponential::Exponential;
use super::interpolate::interpolate;
use super::method::{Approximation, Equation, Parts};
use crate::driver::{Interval, Stats};
use crate::linalg::{Square, Vector};
use crate::scalar::{Real, Scalar, all_finite};

/// y and its first three derivatives at one point.
#[derive(Clone, Copy)]
pub struct Jet<T, const N: usize>(pub [Vector<T, N>; 4]);

impl<T: Scalar, const N: usize> Jet<T, N> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(
        equation: &impl Equation<N, Scalar = T>,
        (times, c): (&Interval<T::Real>, T::Real),
        y: Vector<T, N>,
        stats: &mut Stats,
    ) -> Self {
        stats.evaluations += 1;
        let [first, second, third] = equation.derivatives(times.time(c), &y.0);
        let jet = Self([y, Vector(first), Vector(second), Vector(third)]);
        if all_finite(&second) & all_finite(&third) {
            jet
        } else {
            jet.by_limits(equation, (*times, c), stats)
        }
    }

    /// The same, with limits from inside the step for higher derivatives that are 0/0, as those of v‖v‖ at rest.
    #[cold]
    #[inline(never)]
    fn by_limits(
        mut self,
        equation: &impl Equation<N, Scalar = T>,
        (times, c): (Interval<T::Real>, T::Real),
        stats: &mut Stats,
    ) -> Self {
        stats.evaluations += 2;
        let [near, far] = [T::Real::one(), T::Real::of(16.0)].map(|factor| {
            let nudge = (factor * T::Real::root_epsilon()).copysign(T::Real::of(0.5) - c);
            equation.derivatives(times.time(c + nudge), &(self.0[0] + self.0[1] * (nudge * times.h)).0)
        });
        for (k, i) in (1..3).flat_map(|k| (0..N).map(move |i| (k, i))) {
            let (entry, bounded) =
                (&mut self.0[k + 1].0[i], near[k][i].size() <= T::Real::of(1.1) * far[k][i].size());
            if bounded && !entry.size().is_finite() {
                *entry = near[k][i];
            }
        }
        self
    }

    /// The same, with h as the unit of time.
    #[inline(always)]
    fn scaled(self, h: T::Real) -> Self {
        let [y, first, second, third] = self.0;
        Self([y, first * h, second * h * h, third * h * h * h])
    }

    /// Applies d/dt − Z once to each entry after y, up to `count`, and again to each later one,
    /// for `rounds` rounds in all. One round gives y⁽ᵏ⁾ − Zy⁽ᵏ⁻¹⁾, and k rounds give Gₖ.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn differenced(mut self, z: &Square<T, Const<N>>, count: usize, rounds: usize) -> Self {
        for round in 1..=rounds {
            for k in (round..=count).rev() {
                self.0[k] = self.0[k] - z * self.0[k - 1];
            }
        }
        self
    }
}

/// One step. `M` is at least the order of the first approximation.
pub struct Step<'a, T: Scalar, E: Equation<N, Scalar = T>, const N: usize, const M: usize> {
    pub equation: &'a E,
    pub times: Interval<T::Real>,
    pub z: &'a Square<T, Const<N>>,
    pub exponential: &'a E::Exponential,
    pub start: &'a Jet<T, N>,
    /// Past points, the latest first, each with the step that was taken from it.
    pub past: &'a [(T::Real, Jet<T, N>)],
}

impl<T: Scalar, E: Equation<N, Scalar = T>, const N: usize, const M: usize> Step<'_, T, E, N, M> {
    /// y₁.
    #[inline(always)]
    pub fn end(&self, stats: &mut Stats) -> Vector<T, N> {
        let (start, count) = (self.start.scaled(self.times.h), E::METHOD.s.max(E::METHOD.n));
        let g = start.differenced(self.z, count, count);
        let mut data = [Vector::ZERO; M];
        let data = &mut data[..(self.past.len() + 1) * E::METHOD.s];
        self.interpolant(&start, data);
        let y0 = start.0[0];
        match E::METHOD.approximation {
            // (6): u(c) = e^(cZ)(y₀ + ∫p).
            Approximation::Lawson => {
                let integral = |c: T::Real| {
                    let terms = data.iter().enumerate().rev();
                    terms.fold(Vector::ZERO, |sum, (j, &term)| (sum + term) * (c / T::Real::count(j + 1)))
                };
                self.convolution(
                    &g,
                    #[inline(always)]
                    |c| self.flow(c, y0 + integral(c)),
                    stats,
                )
            }
            // (8): u′ = Zu + p. For u − y₀ the forcing starts at y′, which needs no cancellation.
            Approximation::Hermite => {
                data[0] = start.0[1];
                let response = self.exponential.response(data);
                self.convolution(
                    &g,
                    #[inline(always)]
                    |c| y0 + response(c),
                    stats,
                )
            }
        }
    }

    /// The derivatives at 0 of p, which interpolates (e^(−xZ)y)′ for Lawson and y′ − Zy for Hermite.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn interpolant(&self, start: &Jet<T, N>, data: &mut [Vector<T, N>]) {
        let (s, lawson) = (E::METHOD.s, E::METHOD.approximation == Approximation::Lawson);
        let datum = |jet: Jet<T, N>| jet.differenced(self.z, s, if lawson { s } else { 1 });
        data[..s].copy_from_slice(&datum(*start).0[1..=s]);
        let mut nodes = [T::Real::zero(); M];
        for (i, (step, jet)) in (1..).zip(self.past) {
            nodes[i] = nodes[i - 1] - *step / self.times.h;
            for (slot, &value) in data[i * s..][..s].iter_mut().zip(&datum(jet.scaled(self.times.h)).0[1..]) {
                *slot = if lawson { self.long_flow(-nodes[i], value) } else { value };
            }
        }
        interpolate::<T, N, M>(&nodes, s, data);
    }

    /// y₁ by (4), with `u` for the first approximation.
    #[inline(always)]
    fn convolution(
        &self,
        g: &Jet<T, N>,
        u: impl Fn(T::Real) -> Vector<T, N>,
        stats: &mut Stats,
    ) -> Vector<T, N> {
        E::convolution(&g.0, &mut Convolving { step: self, u, stats })
    }

    /// e^(cZ)v, as v + cφ₁(cZ)Zv, so that rounded coefficients touch only the change.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn flow(&self, c: T::Real, v: Vector<T, N>) -> Vector<T, N> {
        v + self.exponential.response(&[self.z * v])(c)
    }

    /// e^(cZ)v in pieces of at most a step, beyond which P(c, z)/Q(z) magnifies stiff modes.
    fn long_flow(&self, c: T::Real, v: Vector<T, N>) -> Vector<T, N> {
        let pieces = (c + T::Real::of(0.99)).to_usize().unwrap_or(1);
        (0..pieces).fold(v, |v, _| self.flow(c / T::Real::count(pieces), v))
    }
}

struct Convolving<'a, T: Scalar, E: Equation<N, Scalar = T>, U, const N: usize, const M: usize> {
    step: &'a Step<'a, T, E, N, M>,
    u: U,
    stats: &'a mut Stats,
}

impl<T: Scalar, E: Equation<N, Scalar = T>, U, const N: usize, const M: usize> Parts<T, N>
    for Convolving<'_, T, E, U, N, M>
where
    U: Fn(T::Real) -> Vector<T, N>,
{
    #[inline(always)]
    fn approximation(&mut self, c: T::Real) -> Vector<T, N> {
        (self.u)(c)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn forcing(&mut self, c: T::Real, u: &Vector<T, N>) -> Vector<T, N> {
        let (Step { equation, times, z, .. }, n) = (self.step, E::METHOD.n);
        Jet::new(*equation, (times, c), *u, self.stats).scaled(times.h).differenced(z, n, n).0[n]
    }

    #[inline(always)]
    fn flow(&mut self, c: T::Real, v: &Vector<T, N>) -> Vector<T, N> {
        self.step.flow(c, *v)
    }
}
