//! Compares the macro's model of a function with the function, at one end of a solve.

use core::array;

use nalgebra::Complex;

use crate::driver::Check;
use crate::linalg::Involution;
use crate::scalar::{Real, Scalar, larger, largest, smaller};

/// What follows from a mismatch, and so how sure of it one must be.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Penalty {
    /// The function is called in place of the model.
    Speed,
    Error,
}

/// f on the `N` entries of a state. It is behind a pointer, so that all solvers of a size share the comparison's code.
pub(super) type Field<'a, T, const N: usize> = &'a dyn Fn(<T as Scalar>::Real, &[T; N]) -> [T; N];

pub(super) struct Comparison<'a, T: Scalar, const N: usize> {
    pub check: Check<T::Real>,
    pub penalty: Penalty,
    pub model: Field<'a, T, N>,
    pub function: Field<'a, T, N>,
    /// The symmetry that the model assumes of a square state.
    pub involution: Option<Involution>,
}

impl<R: Real, T: Scalar<Real = R>, const N: usize> Comparison<'_, T, N> {
    /// Whether they agree at `x`. The start also tries a general state, at the time of the end.
    #[inline]
    pub fn holds(&self, x: &[T; N]) -> bool {
        let ([here, there], mut x) = (self.check.times, *x);
        self.fit(&mut x);
        self.holds_at(here, &x) && (!self.check.is_start || self.holds_at(there, &self.near::<0>(&x)))
    }

    #[inline(never)]
    pub fn holds_at(&self, t: R, x: &[T; N]) -> bool {
        let Some(computed) = surviving(|| (self.function)(t, x)) else { return true };
        let (read, slack) = ((self.model)(t, x), self.slack());
        let close = |i: usize| (read[i] - computed[i]).size() <= slack * computed[i].size();
        (0..N).fold(true, |all, i| all & close(i)) || self.is_rounding(t, x, &read, &computed)
    }

    /// Whether rounding explains the difference, in terms that cancel or in a function that magnifies it.
    #[cold]
    fn is_rounding(&self, t: R, x: &[T; N], read: &[T; N], computed: &[T; N]) -> bool {
        let ([here, there], slack) = (self.check.times, self.slack());
        let other = if t == here { there } else { here };
        let mut allowed = read.map(|entry| slack * entry.size());
        let mut widen = |t, x: &[T; N], share: R| {
            for ((allowed, moved), &read) in allowed.iter_mut().zip((self.model)(t, x)).zip(read) {
                let change = (moved - read).size();
                *allowed = if change.is_finite() { larger(*allowed, share * change) } else { *allowed };
            }
        };
        // Terms that cancel here do not at other states or times, and there show their size.
        widen(t, &self.near::<1>(x), slack);
        widen(t + (other - t) * R::of(0.1), &self.near::<2>(x), slack);
        let nudge = R::of(16.0) * R::epsilon();
        widen(t + smaller(nudge * t.abs(), (other - t).abs()).copysign(other - t), x, R::of(8.0));
        widen(t, &x.map(|entry| entry.scaled(R::one() - nudge)), R::of(8.0));

        // An entry may also be nothing but the rounding of the others, or too small to move the state.
        let floor = larger(R::of(64.0) * R::epsilon() / slack * largest(&allowed), R::min_positive_value());
        (0..N).all(|i| {
            let gap = (read[i] - computed[i]).size();
            if !gap.is_finite() {
                return self.penalty == Penalty::Error || !computed[i].size().is_finite();
            }
            gap <= allowed[i] || gap <= floor || gap * self.check.length() <= nudge * x[i].size()
        })
    }

    /// The relative difference that is still taken for rounding.
    #[inline(always)]
    fn slack(&self) -> R {
        match self.penalty {
            Penalty::Speed => larger(R::of(512.0) * R::epsilon(), R::of(1e-12)),
            Penalty::Error => larger(R::of(4096.0) * R::epsilon(), R::of(1e-9)),
        }
    }

    /// A state with no special relation among its entries. It keeps their signs and their scale, and
    /// so lies in most domains that `x` does.
    #[inline]
    pub fn near<const VARIANT: usize>(&self, x: &[T; N]) -> [T; N] {
        let (size, shares) = (largest(x), const { &shares::<N>(VARIANT) });
        let unit = T::lift(if size.is_zero() { R::of(0.5) } else { smaller(size, R::one()) * R::of(0.5) });
        let mut near = array::from_fn(|i| {
            let share = R::count(shares[i].into()) * R::of(0.0047);
            let factor = T::from_parts(Complex::new(R::one() - share, share * R::of(0.5)));
            factor * if x[i].is_zero() { unit } else { x[i] }
        });
        self.fit(&mut near);
        near
    }

    #[inline(always)]
    fn fit(&self, x: &mut [T; N]) {
        self.involution.into_iter().for_each(|involution| involution.symmetrise(N.isqrt(), x));
    }
}

/// Numbers from 20 to 80 in no order.
const fn shares<const N: usize>(variant: usize) -> [u8; N] {
    let (mut shares, mut i) = ([0; N], 0);
    while i < N {
        shares[i] = ((i * i * 7 + i * 30 + variant * 23) % 61 + 20) as u8;
        i += 1;
    }
    shares
}

/// The result of `call`, unless it panics: a helper may refuse a point that the method itself never asks for.
#[inline(always)]
fn surviving<Out>(call: impl FnOnce() -> Out) -> Option<Out> {
    #[cfg(feature = "std")]
    return std::panic::catch_unwind(core::panic::AssertUnwindSafe(call)).ok();
    #[cfg(not(feature = "std"))]
    Some(call())
}
