//! A flow as Z = Q + F·X·(I + G·X)⁻¹·E, which takes four products and one inverse in any units.

use num_traits::{Float, One, Zero};

use super::exact::paths;
use super::flow::Flow;
use super::space::{Block, BlockMatrix, Extended, Space};
use super::subspace::Subspace;
use crate::linalg::Double;
use crate::linalg::{Buffer, Cpu, Involution, Lu, Mat, Size, Square, VECTORS, each, each_place, invert};
use crate::scalar::{Real, Scalar, larger, rough_sqrt};

/// A step in the working precision may lose this many roundings. The steps are many, and their errors add up.
pub const MOST_ROUNDINGS: f64 = 128.0;

pub struct Transition<S: Space> {
    e: Square<S::Scalar, S::M>,
    g: Mat<S::Scalar, S::M, S::N>,
    q: Block<S>,
    f: Square<S::Scalar, S::N>,
}

impl<S: Space> Transition<S> {
    /// That of a `flow` of `a`, unless it would lose digits of the working precision. `subspace` has the scales,
    /// and may have no origin.
    ///
    /// With B for the flow's `back`, (E, −G; Q, F)·(the upper rows of `forward`; the lower rows of B) is
    /// (the upper rows of B; the lower rows of `forward`).
    pub fn new(subspace: &Subspace<S>, flow: &Flow<S>, a: &BlockMatrix<S>) -> Option<Self> {
        subspace.origin.is_none().then_some(())?;
        let (m, n, size) = (subspace.space.m(), subspace.space.n(), subspace.space.d());
        let mut halves = [flow.back.clone().unwrap_or_else(|| Square::identity(size)), flow.forward.clone()];
        halves.iter_mut().for_each(|half| subspace.scales.apply(half));
        let stacked = |upper: usize| {
            Mat::from_fn(size, size, |j, i| halves[if i < m.value() { upper } else { 1 - upper }][(i, j)])
        };
        let lu = Lu::new(stacked(1)).ok()?;
        let is_fit = S::Scalar::rounding()
            <= S::Real::of(MOST_ROUNDINGS / 2.0) * S::Real::epsilon() * lu.pivot_quality();
        let (transposed, paths) = (lu.solve(stacked(0)), paths(a));
        let is_zero = |place| paths.as_ref().is_some_and(|paths| paths[place].is_zero());
        let mut whole =
            Mat::from_fn(
                size,
                size,
                |i, j| if is_zero((i, j)) { S::Scalar::zero() } else { transposed[(j, i)] },
            );
        subspace.scales.restore(&mut whole);
        let (at, minus) = (m.value(), -S::Real::one());
        is_fit.then(|| Self {
            e: whole.block(0, 0, m, m),
            g: whole.block(0, at, m, n).scaled(minus),
            q: whole.block(at, 0, n, m),
            f: whole.block(at, at, n, n),
        })
    }

    /// One in twice the precision, rounded.
    pub fn rounded(Transition { e, g, q, f }: Transition<Extended<S>>) -> Self {
        Self {
            e: e.map(Double::high),
            g: g.map(Double::high),
            q: q.map(Double::high),
            f: f.map(Double::high),
        }
    }

    /// Z from `x`, unless a pivot is poor or too many digits cancel. With an `involution` both are their own images.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn step(&self, cpu: Cpu, x: &Block<S>, involution: Option<Involution>) -> Option<Block<S>> {
        let (n, m, mut sum) = (x.rows(), x.cols(), product(cpu, &self.g, x));
        each(
            m,
            #[inline(always)]
            |k| sum[(k, k)] += S::Scalar::one(),
        );
        let inverse = &mut sum.clone();
        let condition = invert(cpu, inverse, &sum, m.list(S::Real::one()).items())?;
        let v = &product(cpu, inverse, &self.e);
        let mut z = product(cpu, &self.f, &product(cpu, x, v));
        each_place(
            (n, m),
            #[inline(always)]
            |i, j| z[(i, j)] += self.q[(i, j)],
        );

        // Each column of Z is weighted by one over its size, which no change of units then alters.
        let mut weights = m.list(S::Real::zero());
        each(
            m,
            #[inline(always)]
            |j| {
                let size = match involution {
                    Some(_) => rough_sqrt(z[(j, j)].size() + S::Real::min_positive_value()),
                    None => (0..n.value()).fold(rough_sqrt(S::Real::min_positive_value()), |most, i| {
                        larger(most, z[(i, j)].size())
                    }),
                };
                weights.items_mut()[j] = size.recip();
            },
        );
        // The terms of Z are at most |Q| + |F|·|X|·(I + |inverse|·(I + |G|·|X|))·|V|.
        let (no_rows, no_cols) = (n.list(S::Real::zero()), m.list(S::Real::zero()));
        let right = weighted(v, &weights, &no_cols);
        let moved = weighted(inverse, &weighted(&self.g, &weighted(x, &right, &no_rows), &right), &right);
        let terms = weighted(&self.f, &weighted(x, &moved, &no_rows), &weighted(&self.q, &weights, &no_rows));
        let (sizes, most) = (weighted(&z, &weights, &no_rows), S::Real::of(MOST_ROUNDINGS));
        let mut is_accurate = condition <= most;
        each(
            n,
            #[inline(always)]
            |i| is_accurate &= (terms.items()[i] <= most * sizes.items()[i]) & sizes.items()[i].is_finite(),
        );
        is_accurate.then_some(z)
    }
}

/// a·b.
#[cfg_attr(all(not(debug_assertions), not(target_os = "none")), inline(always))]
#[cfg_attr(target_os = "none", inline(never))]
fn product<T: Scalar, R: Size, K: Size, C: Size>(
    cpu: Cpu,
    a: &Mat<T, R, K>,
    b: &Mat<T, K, C>,
) -> Mat<T, R, C> {
    if const { VECTORS } {
        return Mat::sum(cpu, a.rows(), b.cols(), a * b);
    }
    let mut product = Mat::zeros(a.rows(), b.cols());
    each_place(
        (a.rows(), b.cols()),
        #[inline(always)]
        |i, j| {
            // Adding to −0 changes nothing, so the compiler leaves it out.
            let mut sum = -T::zero();
            each(
                a.cols(),
                #[inline(always)]
                |k| sum += a[(i, k)] * b[(k, j)],
            );
            product[(i, j)] = sum;
        },
    );
    product
}

/// start + |a|·weights.
#[cfg_attr(all(not(debug_assertions), not(target_os = "none")), inline(always))]
#[cfg_attr(target_os = "none", inline(never))]
fn weighted<T: Scalar, R: Size, C: Size>(
    a: &Mat<T, R, C>,
    weights: &C::List<T::Real>,
    start: &R::List<T::Real>,
) -> R::List<T::Real> {
    let mut sums = start.clone();
    each_place(
        (a.rows(), a.cols()),
        #[inline(always)]
        |i, j| sums.items_mut()[i] += a[(i, j)].size() * weights.items()[j],
    );
    sums
}
