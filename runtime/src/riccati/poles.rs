//! Poles are the zeros of det S, where (S; T) is a basis of the subspace.
//!
//! The sign of det S misses a double zero, and two zeros in one step. So before each step the
//! zeros of det(S + τ·S′) are found, all at once, as eigenvalues. The solve goes toward the
//! nearest of them as Newton's method would, and counts them when they are too close to be wrong.

use nalgebra::Complex;
use num_traits::{Float, Zero};

use super::kernel::Kernel;
use super::space::Space;
use super::stepper::RiccatiStepper;
use crate::driver::{self, Driver, Options};
use crate::error::Error;
use crate::float::hypot;
use crate::linalg::{Buffer, Lu, Mat, Size, Square, eigenvalues};
use crate::scalar::{Real, Scalar, larger, smaller};

/// The norm of h·A up to which S is trusted to be nearly linear in a step h.
const TRUST: f64 = 0.25;

/// A time at which the solution is infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pole<R = f64> {
    /// When.
    pub time: R,
    /// How many poles fall together there: 2 for tan(t) times the 2×2 identity.
    pub multiplicity: usize,
}

/// The poles of a solution, one at a time and without allocating. See [`Riccati::poles`](super::Riccati::poles).
#[must_use = "no step is taken until the iterator is used"]
pub struct Poles<'a, K: Kernel> {
    driver: Driver<'a, RiccatiStepper<'a, K>>,
    end: K::Time,
    /// The share of a trusted step within which poles cannot be told apart.
    resolution: K::Time,
    /// A bound on the next step.
    longest: K::Time,
    failed: bool,
}

type Basis<K> =
    Mat<<K as Kernel>::Entry, <<K as Kernel>::Space as Space>::M, <<K as Kernel>::Space as Space>::D>;

/// The zeros of det S as its tangent foretells them, by their distances ahead.
struct Forecast<K: Kernel> {
    /// The basis, transposed.
    basis: Basis<K>,
    zeros: <<K::Space as Space>::M as Size>::List<Complex<K::Time>>,
    /// The distance within which they mean anything.
    trusted: K::Time,
}

impl<'a, K: Kernel> Poles<'a, K> {
    pub(super) fn new(
        kernel: &'a K,
        t0: K::Time,
        t1: K::Time,
        x0: &K::X,
        options: Options<'a, K::Time>,
    ) -> Result<Self, Error> {
        let driver = driver::start(kernel, t0, t1, x0, options)?;
        let noise = K::Time::of(100.0) * options.tolerances.strictest().rtol();
        let resolution = larger(K::Time::epsilon().sqrt(), smaller(noise, K::Time::of(1e-3)));
        Ok(Self { driver, end: t1, resolution, longest: (t1 - t0).abs() * K::Time::of(0.125), failed: false })
    }

    /// Steps to the next pole, and just past it.
    fn find(&mut self) -> Result<Option<Pole<K::Time>>, Error> {
        let (zero, sign) = (K::Time::zero(), (self.end - self.driver.t()).signum());
        let mut here = self.forecast(sign)?;
        while self.driver.t() != self.end {
            let (t, remaining) = (self.driver.t(), (self.end - self.driver.t()).abs());
            let close =
                larger(self.resolution * here.trusted, K::Time::of(16.0) * K::Time::epsilon() * t.abs());
            let ahead = || here.zeros.items().iter().filter(|tau| tau.re > zero);
            let real = || ahead().filter(|tau| tau.im.abs() <= close).map(|tau| tau.re);

            let (mut reach, mut count) = (close, 0);
            while real().filter(|&tau| tau <= reach).count() > count {
                count = real().filter(|&tau| tau <= reach).count();
                reach = real().filter(|&tau| tau <= reach).fold(zero, larger) + close;
            }
            if count > 0 {
                let distance = real().filter(|&tau| tau <= reach).fold(zero, |sum, tau| sum + tau)
                    / K::Time::count(count);
                self.driver.reach(self.toward(reach - close * K::Time::of(0.5)))?;
                self.longest = close;
                let inside = distance <= remaining + K::Time::of(4.0) * K::Time::epsilon() * self.end.abs();
                return Ok(inside.then_some(Pole { time: t + sign * distance, multiplicity: count }));
            }

            let nearest =
                ahead().map(|tau| hypot(tau.re, tau.im) * K::Time::of(0.9)).fold(here.trusted, smaller);
            let before = (self.driver.now, self.driver.stepper.subspace.clone());
            let target = self.toward(larger(smaller(nearest, self.longest), close * K::Time::of(0.5)));
            self.driver.step_toward(target)?;
            let (there, length) = (self.forecast(sign)?, (self.driver.t() - t).abs());
            if length > close && self.has_crossed(&here, &there, length) {
                (self.driver.now, self.driver.stepper.subspace) = before;
                self.longest = length * K::Time::of(0.5);
            } else {
                (here, self.longest) = (there, length * K::Time::of(4.0));
            }
        }
        Ok(None)
    }

    /// The time that is `distance` ahead, or the end.
    fn toward(&self, distance: K::Time) -> K::Time {
        let remaining = self.end - self.driver.t();
        if distance < remaining.abs() { self.driver.t() + distance.copysign(remaining) } else { self.end }
    }

    fn forecast(&mut self, sign: K::Time) -> Result<Forecast<K>, Error> {
        let (t, stepper) = (self.driver.t(), &self.driver.stepper);
        let span = stepper.span;
        // Just ahead, because A may jump here or be infinite.
        let a = stepper
            .kernel
            .matrix(t + sign * K::Time::epsilon() * (K::Time::of(4.0) * t.abs() + self.longest));
        let subspace = &mut self.driver.stepper.subspace;
        let forecast = a.and_then(|a| {
            subspace.scales.balance(&a, span.recip());
            let trusted = smaller(span, K::Time::of(TRUST) / subspace.scales.norm(&a));
            let (m, basis) = (subspace.space.m(), subspace.chart.complement().rows(subspace.space.d()));
            let (slope, weights) = (basis.times(&a.transposed()), subspace.scales.inverses.items());
            let top = |rows: &Basis<K>| Mat::from_fn(m, m, |i, j| rows[(i, j)].parts() * weights[j]);
            let (s, slope) = (top(&basis), top(&slope).scaled(sign));

            // S is singular on a pole and S′ often is, but S + σ·S′ is not for an imaginary σ.
            let shift = Complex::new(K::Time::zero(), trusted);
            let shifted = Square::from_fn(m, m, |i, j| s[(i, j)] + shift * slope[(i, j)]);
            let mut zeros = eigenvalues(&Lu::new(shifted)?.solve(slope))?;
            for tau in zeros.items_mut() {
                let far = tau.size() * trusted < K::Time::epsilon();
                *tau = if far {
                    Complex::new(K::Time::zero(), K::Time::infinity())
                } else {
                    shift - tau.inverted()
                };
            }
            Ok(Forecast { basis, zeros, trusted })
        });
        forecast.map_err(|kind| kind.at(t))
    }

    /// Whether a step of this length may have passed a pole that was not foreseen.
    fn has_crossed(&self, before: &Forecast<K>, after: &Forecast<K>, length: K::Time) -> bool {
        let half = length * K::Time::of(0.5);
        let just_behind = |tau: &Complex<K::Time>| tau.re <= K::Time::zero() && hypot(tau.re, tau.im) < half;
        let subspace = &self.driver.stepper.subspace;
        let (m, weights) = (subspace.space.m(), subspace.scales.inverses.items());
        let real =
            |basis: &Basis<K>| Mat::from_fn(m, basis.cols(), |i, j| basis[(i, j)].parts().re * weights[j]);
        let (old, new) = (real(&before.basis), real(&after.basis));
        // The third sign says whether the two bases have the same orientation.
        let negative = [old.block(0, 0, m, m), new.block(0, 0, m, m), old.times(&new.transposed())]
            .map(|square| Lu::new(square).ok().map(|lu| !lu.determinant_is_positive()));
        let odd = negative.iter().try_fold(false, |odd, &negative| Some(odd ^ negative?));
        odd.unwrap_or(negative[1].is_none())
            || half > after.trusted
            || after.zeros.items().iter().any(just_behind)
    }
}

impl<K: Kernel> Iterator for Poles<'_, K> {
    type Item = Result<Pole<K::Time>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.failed || self.driver.t() == self.end {
            return None;
        }
        let found = self.find();
        self.failed = found.is_err();
        found.transpose()
    }
}

impl<K: Kernel> core::iter::FusedIterator for Poles<'_, K> {}
