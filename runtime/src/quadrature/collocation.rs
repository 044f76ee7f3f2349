//! A second solution of one step, which starts multistep methods and checks steps under `solve`.
//!
//! It is the convolution formula (2) with y′ − Ay interpolated inside the step, as (7) does from
//! behind it, and integrated exactly. Unlike a quadrature rule, that cannot miss the boundary layer
//! of e^((1−c)Z). Step doubling can: on a stiff mode both of its results may be the same wrong number.

use nalgebra::Const;
use num_traits::{Float, One, Zero};

use super::exponential::Exponential;
use super::interpolate::interpolate;
use super::method::Equation;
use super::step::Jet;
use crate::driver::{Interval, Stats, Tolerances};
use crate::error::ErrorKind;
use crate::linalg::{Square, Vector};
use crate::newton::Jacobian;
use crate::scalar::{Real, Scalar, larger, smaller};
use crate::system::slope;

/// The most sweeps under error control.
pub const MOST_SWEEPS: usize = 10;
/// The residual that ends them, in units of the tolerance. One more correction follows it.
const SMALL_RESIDUAL: f64 = 0.5;

/// The iteration for d = y − y₀ in d′ = Zd + p, where p interpolates hf − Zd. `M` is at least the
/// number of nodes.
pub struct Collocation<'a, T: Scalar, E: Equation<N, Scalar = T>, const N: usize, const M: usize> {
    equation: &'a E,
    times: Interval<T::Real>,
    y0: Vector<T, N>,
    z: &'a Square<T, Const<N>>,
    exponential: E::Check,
    /// p at each node.
    forcing: [Vector<T, N>; M],
    /// d at each node.
    pub offsets: [Vector<T, N>; M],
}

impl<'a, T: Scalar, E: Equation<N, Scalar = T>, const N: usize, const M: usize> Collocation<'a, T, E, N, M> {
    const NODES: &'static [T::Real] = E::METHOD.check_nodes;

    /// Starts with the line from `start` to `guess`, a value at the end of the step, for p.
    #[inline(always)]
    pub fn new(
        equation: &'a E,
        times: Interval<T::Real>,
        z: &'a Square<T, Const<N>>,
        start: &Jet<T, N>,
        guess: Vector<T, N>,
        stats: &mut Stats,
    ) -> Result<Self, ErrorKind> {
        stats.factorisations += E::Check::FACTORISATIONS;
        let exponential = E::Check::new(z, E::METHOD.check_poles)?;
        let (y0, first, blank) = (start.0[0], start.0[1] * times.h, [Vector::ZERO; M]);
        let mut this = Self { equation, times, y0, z, exponential, forcing: blank, offsets: blank };
        let rise = this.forcing_at(T::Real::one(), guess - y0, stats) - first;
        for (forcing, &c) in this.forcing.iter_mut().zip(Self::NODES) {
            *forcing = first + rise * c;
        }
        this.respond(&[first, rise]);
        Ok(this)
    }

    /// y₁.
    pub fn end(&self) -> Vector<T, N> {
        self.y0 + self.offsets[Self::NODES.len() - 1]
    }

    /// Gains at least one order, and gives what each entry of the old residual was at most.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn sweep(&mut self, stats: &mut Stats) -> [T::Real; N] {
        let mut residual = [T::Real::zero(); N];
        for (j, &c) in Self::NODES.iter().enumerate().skip(1) {
            let forcing = self.forcing_at(c, self.offsets[j], stats);
            for (most, change) in residual.iter_mut().zip((forcing - self.forcing[j]).0) {
                *most = larger(*most, change.size());
            }
            self.forcing[j] = forcing;
        }
        let mut derivatives = self.forcing;
        let derivatives = &mut derivatives[..Self::NODES.len()];
        interpolate::<T, N, M>(Self::NODES, 1, derivatives);
        self.respond(derivatives);
        residual
    }

    /// Sweeps until the residual is small, and tells how many sweeps that took.
    ///
    /// A small change in y would not do: where the equation is less stiff than A, changes are
    /// small however wrong y is (Alexander, "The modified Newton method in the solution of stiff
    /// ordinary differential equations").
    #[inline(always)]
    pub fn converge(&mut self, tolerances: &Tolerances<'_, T::Real>, stats: &mut Stats) -> Option<usize> {
        let mut last = T::Real::zero();
        for sweeps in 1..=MOST_SWEEPS {
            let residual = self.sweep(stats);
            let size = self.measure(&residual, tolerances);
            if size <= T::Real::of(SMALL_RESIDUAL) {
                return Some(sweeps);
            } else if sweeps > 1 && size >= last * T::Real::of(0.7) {
                break;
            }
            last = size;
        }
        None
    }

    /// The residual in units of the tolerance, to which the rounding error of hf is added.
    ///
    /// An entry below its absolute tolerance still gets two digits: with a wrong sign, a small
    /// concentration can make the whole system unstable.
    #[inline(always)]
    fn measure(&self, residual: &[T::Real; N], tolerances: &Tolerances<'_, T::Real>) -> T::Real {
        let end = self.end();
        let sizes: [T::Real; N] = core::array::from_fn(|i| larger(self.y0.0[i].size(), end.0[i].size()));
        let rounding = T::Real::of(8.0) * T::Real::epsilon();
        let terms = self.z.magnify(&sizes);
        (0..N).fold(T::Real::zero(), |most, i| {
            let allowed = tolerances.entry(i).allowed(sizes[i]);
            let resolved = sizes[i] * T::Real::of(1e-2) + allowed * T::Real::of(1e-6);
            larger(most, residual[i] / (smaller(allowed, resolved) + rounding * (sizes[i] + terms[i])))
        })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn forcing_at(&self, c: T::Real, offset: Vector<T, N>, stats: &mut Stats) -> Vector<T, N> {
        slope(self.equation, self.times.time(c), &(self.y0 + offset), stats) * self.times.h - self.z * offset
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn respond(&mut self, derivatives: &[Vector<T, N>]) {
        let response = self.exponential.response(derivatives);
        for (offset, &c) in self.offsets.iter_mut().zip(Self::NODES).skip(1) {
            *offset = response(c);
        }
    }
}
