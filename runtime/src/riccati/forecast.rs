//! Where the next poles lie, as seen from one time.
//!
//! Poles are the zeros of det S, where (S; T) is a basis of the subspace. The sign of det S misses a double
//! zero, and two zeros in one step. So the zeros of det(S + τ·S′) are found, all at once, as eigenvalues.

use nalgebra::Complex;
use num_traits::{Float, One, Zero};

use super::pass::Progress;
use super::space::{Basis, Block, BlockMatrix, Space};
use super::subspace::Subspace;
use crate::error::ErrorKind;
use crate::float::hypot;
use crate::linalg::{Buffer, Lu, Mat, Size, Square, eigenvalues, rate};
use crate::scalar::{Real, Scalar, larger, smaller};

/// The norm of h·A up to which S is trusted to be nearly linear in a step h.
const TRUST: f64 = 0.25;
/// How far X may move in a step that passes no pole, in units of its size. That counts as between 1 and 16.
const QUIET: f64 = 0.25;

/// The solution at one time, with time running forward.
pub struct Forecast<S: Space> {
    pub subspace: Subspace<S>,
    a: BlockMatrix<S>,
    /// The distance within which the zeros mean anything.
    pub trusted: S::Real,
    /// The distance within which X moves too little to reach a pole, by its present slope.
    pub quiet: S::Real,
    /// −X, if it is finite.
    standard: Option<Subspace<S>>,
    is_implicit: bool,
}

/// The zeros of det S as its tangent foretells them, by their distances ahead.
pub struct Zeros<S: Space>(<S::M as Size>::List<Complex<S::Real>>);

impl<S: Space> Forecast<S> {
    /// That of a solve whose length is `span`, where the coefficients are `a`.
    pub fn new(Progress { mut subspace, switch }: Progress<S>, a: BlockMatrix<S>, span: S::Real) -> Self {
        subspace.scales.balance(&a, span.recip());
        let trusted = smaller(span, S::Real::of(TRUST) / subspace.scales.norm(&a));
        // Implicit steps follow X itself, and so meet no pole.
        let is_implicit = switch.is_implicit() && subspace.is_standard(&subspace.chart);
        let standard = subspace.standard().ok();
        let mut this = Self { subspace, a, trusted, quiet: S::Real::zero(), standard, is_implicit };
        if let Some(standard) = &this.standard {
            let [linear, quadratic] = this.motion(standard, &standard.chart.residual(&this.a));
            let quiet = smaller(linear.recip(), quadratic.sqrt().recip());
            this.quiet = if is_implicit { S::Real::infinity() } else { larger(S::Real::zero(), quiet) };
        }
        this
    }

    /// A change of X in units of what is quiet, and the rate at which the quadratic term would feed on it.
    fn motion(&self, standard: &Subspace<S>, change: &Block<S>) -> [S::Real; 2] {
        let (m, n, unit) = (standard.space.m(), standard.space.n(), S::Real::of(1.0 / QUIET));
        let size = smaller(larger(S::Real::one(), standard.size()), S::Real::of(16.0));
        [
            standard.norm(|i, j| change[(i, j)].size()) / size,
            rate(&self.a.block(0, m.value(), m, n).times(change)),
        ]
        .map(|rate| rate * unit)
    }

    /// Whether a step of this length to `after` was as quiet as it was foretold to be.
    pub fn stays_quiet(&self, after: &Self, length: S::Real) -> bool {
        let (Some(old), Some(new)) = (&self.standard, &after.standard) else { return false };
        let [linear, quadratic] =
            after.motion(old, &new.chart.entries.plus(-S::Real::one(), &old.chart.entries));
        let two = S::Real::of(2.0);
        self.is_implicit || (linear <= two && quadratic * length <= two && length <= two * two * after.quiet)
    }

    /// Whether a step of this length to `after` may have passed a pole that was not foreseen.
    pub fn may_have_crossed(&self, after: &Self, length: S::Real) -> Result<bool, ErrorKind> {
        let half = length * S::Real::of(0.5);
        if half > smaller(self.trusted, after.trusted) {
            return Ok(true);
        }
        let just_behind = |tau: &Complex<S::Real>| tau.re <= S::Real::zero() && hypot(tau.re, tau.im) < half;
        Ok((!S::Scalar::COMPLEX && self.changes_sign(after))
            || after.zeros()?.0.items().iter().any(just_behind))
    }

    /// Whether the real det S has changed its sign on the way to `after`.
    fn changes_sign(&self, after: &Self) -> bool {
        let (m, weights) = (self.subspace.space.m(), after.subspace.scales.inverses.items());
        let real =
            |basis: Basis<S>| Mat::from_fn(m, basis.cols(), |i, j| basis[(i, j)].parts().re * weights[j]);
        let (old, new) = (real(self.basis()), real(after.basis()));
        // The third sign says whether the two bases have the same orientation.
        let negative = [old.block(0, 0, m, m), new.block(0, 0, m, m), old.times(&new.transposed())]
            .map(|square| Lu::new(square).ok().map(|lu| !lu.determinant_is_positive()));
        let odd = negative.iter().try_fold(false, |odd, &negative| Some(odd ^ negative?));
        odd.unwrap_or(negative[1].is_none())
    }

    fn basis(&self) -> Basis<S> {
        self.subspace.chart.complement().rows(self.subspace.space.d())
    }

    pub fn zeros(&self) -> Result<Zeros<S>, ErrorKind> {
        let (m, basis, weights) =
            (self.subspace.space.m(), self.basis(), self.subspace.scales.inverses.items());
        let top = |rows: &Basis<S>| Mat::from_fn(m, m, |i, j| rows[(i, j)].parts() * weights[j]);
        let (s, slope) = (top(&basis), top(&basis.times(&self.a.transposed())));

        // S is singular on a pole and S′ often is, but S + σ·S′ is not for an imaginary σ.
        let shift = Complex::new(S::Real::zero(), self.trusted);
        let shifted = Square::from_fn(m, m, |i, j| s[(i, j)] + shift * slope[(i, j)]);
        let mut zeros = eigenvalues(&Lu::new(shifted)?.solve(slope))?;
        for tau in zeros.items_mut() {
            let far = tau.size() * self.trusted < S::Real::epsilon();
            *tau =
                if far { Complex::new(S::Real::zero(), S::Real::infinity()) } else { shift - tau.inverted() };
        }
        Ok(Zeros(zeros))
    }
}

impl<S: Space> Zeros<S> {
    fn ahead(&self) -> impl Iterator<Item = &Complex<S::Real>> {
        self.0.items().iter().filter(|tau| tau.re > S::Real::zero())
    }

    /// The distance to the nearest that is ahead, real or not.
    pub fn nearest(&self) -> S::Real {
        self.ahead().map(|tau| hypot(tau.re, tau.im)).fold(S::Real::infinity(), smaller)
    }

    /// The real ones that are `close` ahead or to each other: their number, their mean, and a distance just beyond them.
    pub fn within(&self, close: S::Real) -> Option<(usize, S::Real, S::Real)> {
        let up_to = |reach| {
            self.ahead().filter(move |tau| tau.im.abs() <= close && tau.re <= reach).map(|tau| tau.re)
        };
        let (mut reach, mut count, zero) = (close, 0, S::Real::zero());
        while up_to(reach).count() > count {
            (count, reach) = (up_to(reach).count(), up_to(reach).fold(zero, larger) + close);
        }
        let mean = up_to(reach).fold(zero, |sum, tau| sum + tau) / S::Real::count(count);
        (count > 0).then_some((count, mean, reach - close * S::Real::of(0.5)))
    }
}
