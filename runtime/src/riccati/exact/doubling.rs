//! The flow as X ↦ Q + F·X·(I + G·X)⁻¹·E, whose parts stay small when the solution settles.

use num_traits::{Float, One, Zero};

use super::near::Near;
use crate::linalg::{Buffer, Lu, Mat, Size, Square, both};
use crate::riccati::flow::Flow;
use crate::riccati::space::{Block, BlockMatrix, Space};
use crate::scalar::{Real, Scalar, larger, smaller};

/// From the propagator Φ: E = Φ₁₁⁻¹, G = E·Φ₁₂, Q = Φ₂₁·E and F = Φ₂₂ − Q·Φ₁₂.
#[derive(Clone)]
pub struct Doubling<S: Space> {
    e: Near<S::Scalar, S::M>,
    g: Mat<S::Scalar, S::M, S::N>,
    q: Block<S>,
    f: Near<S::Scalar, S::N>,
    /// The relative error of the four at worst.
    pub rounding: S::Real,
}

impl<S: Space> Doubling<S> {
    /// The flow of the propagator I + `delta`.
    pub fn new(space: S, delta: &BlockMatrix<S>) -> Option<Self> {
        let (m, n, minus) = (space.m(), space.n(), -S::Real::one());
        let (delta11, phi12) = (delta.block(0, 0, m, m), delta.block(0, m.value(), m, n));
        let lu = Lu::new(delta11.plus(S::Real::one(), &Square::identity(m))).ok()?;
        let e = Near::identity_plus(lu.solve(delta11.scaled(minus)));
        let q = delta.block(m.value(), 0, n, m).times(&e.matrix);
        let f = Near::identity_plus(delta.block(m.value(), m.value(), n, n).plus(minus, &q.times(&phi12)));
        Some(Self { e, g: lu.solve(phi12), q, f, rounding: S::Real::of(2.0) * S::Scalar::rounding() })
    }

    /// The flow over twice the time, unless E and F would grow past `limit` together.
    ///
    /// They grow beside a pole of the solution from X = 0, and along an unstable mode that Q does not see.
    pub fn doubled(&self, limit: S::Real) -> Option<Self> {
        let Self { e, g, q, f, .. } = self;
        let growth = e.matrix.largest() * f.matrix.largest();
        let (left, right) = both(g.rows(), || side(e, (g, q)), || side(f, (q, g)));
        let ((next_e, qe, quality), (next_f, gf, _)) = left.zip(right)?;
        let mut next = Self { e: next_e, g: g.clone(), q: q.clone(), f: next_f, rounding: self.rounding };
        both(g.rows(), || next.g.add_product(&e.matrix, &gf), || next.q.add_product(&f.matrix, &qe));

        // Only the product of their sizes matters, and a multiple of I in A drives them apart.
        let (e, f) = (next.e.matrix.largest(), next.f.matrix.largest());
        if larger(e, f) > S::Real::of(4.0) && smaller(e, f) < S::Real::of(0.25) {
            let factor = if e > f { e.power_of_two().recip() } else { f.power_of_two() };
            next.e.scale(factor);
            next.f.scale(factor.recip());
        }
        // An error is doubled while the flow still moves, and each doubling adds one of its own. Along a defective
        // mode that neither grows nor fades it does move, although E and F shrink like a power of the time.
        let still = if e * f * S::Real::of(256.0) > growth {
            S::Real::one()
        } else {
            smaller(S::Real::one(), growth)
        };
        next.rounding += self.rounding * still + S::Scalar::rounding() * larger(growth, quality.recip());
        let finite = next.g.is_finite()
            && next.q.is_finite()
            && next.e.matrix.is_finite()
            && next.f.matrix.is_finite();
        (finite && e * f <= limit).then_some(next)
    }

    /// Clears what the solves have left where the propagator is always zero. That is where `paths` is.
    pub fn keep_zeros(&mut self, paths: &Square<S::Real, S::D>) {
        fn clear<T: Scalar, R: Size, C: Size>(
            block: &mut Mat<T, R, C>,
            is_zero: impl Fn(usize, usize) -> bool,
        ) {
            *block = Mat::from_fn(block.rows(), block.cols(), |i, j| {
                if is_zero(i, j) { T::zero() } else { block[(i, j)] }
            });
        }
        let m = self.g.rows().value();
        clear(&mut self.e.matrix, |i, j| paths[(i, j)].is_zero());
        clear(&mut self.g, |i, j| paths[(i, m + j)].is_zero());
        clear(&mut self.q, |i, j| paths[(m + i, j)].is_zero());
        clear(&mut self.f.matrix, |i, j| paths[(m + i, m + j)].is_zero());
    }

    /// Whether a longer time would change nothing.
    pub fn has_settled(&self) -> bool {
        (self.e.matrix.largest() * self.f.matrix.largest()).is_zero()
    }

    /// The same flow as (E, −G; 0, I) back and (I, 0; Q, F) forward.
    pub fn flow(&self, space: S) -> Flow<S> {
        let m = space.m().value();
        let (mut back, mut forward) = (Square::identity(space.d()), Square::identity(space.d()));
        back.set_block(0, 0, &self.e.matrix);
        back.set_block(0, m, &self.g.scaled(-S::Real::one()));
        forward.set_block(m, 0, &self.q);
        forward.set_block(m, m, &self.f.matrix);
        Flow::new(Some(back), forward)
    }
}

/// For E and (G, Q), or F and (Q, G), with W = (I + G·Q)⁻¹: E·W·E, Q·W·E, and the quality of the pivots.
#[allow(clippy::type_complexity)]
fn side<T: Scalar, M: Size, N: Size>(
    e: &Near<T, M>,
    (g, q): (&Mat<T, M, N>, &Mat<T, N, M>),
) -> Option<(Near<T, M>, Mat<T, N, M>, T::Real)> {
    let (mut gq, mut next) = (g.times(q), e.clone());
    gq.add_to_diagonal(T::one());
    let lu = Lu::new(gq).ok()?;
    let we = lu.solve(e.matrix.clone());
    let qe = q.times(&we);
    let correction = |i| (0..qe.rows().value()).fold(T::zero(), |sum, k| sum + g[(i, k)] * qe[(k, i)]);
    next.multiply(Some((&we, &correction)));
    Some((next, qe, lu.pivot_quality()))
}

/// 1 where a power of `a` may have an entry and 0 elsewhere (Warshall), unless it may have one everywhere.
///
/// Rounding in such a zero would feed a mode that should be unseen, however large it grows, into the others.
pub fn paths<T: Scalar, D: Size>(a: &Square<T, D>) -> Option<Square<T::Real, D>> {
    a.entries().iter().find(|entry| entry.is_zero())?;
    let (size, mut paths) = (a.rows().value(), a.map(|entry| T::Real::count(usize::from(!entry.is_zero()))));
    (0..size).for_each(|i| paths[(i, i)] = T::Real::one());
    for k in 0..size {
        let onward = paths.copy_row(k);
        for i in 0..size {
            if !paths[(i, k)].is_zero() {
                paths
                    .row_mut(i)
                    .iter_mut()
                    .zip(onward.items())
                    .for_each(|(path, &onward)| *path = larger(*path, onward));
            }
        }
    }
    paths.entries().contains(&T::Real::zero()).then_some(paths)
}
