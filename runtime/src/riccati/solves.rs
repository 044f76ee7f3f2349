//! The two solves of (3.12) on X itself, for a kernel that has no generated ones and for the exact flow.
//!
//! They search for no pivots. Where one is poor they give up, and a chart is chosen instead.

use num_traits::{One, Zero};

use super::space::{Block, BlockMatrix, Space};
use crate::linalg::{Buffer, Cpu, I, Inverse, Mat, Size, Square, Weighted, by_packs, dispatch_for, rate};
use crate::scalar::{Real, Scalar, larger, smaller};

/// The quadratic term may move X this many times faster than the rest of the equation does.
pub const LARGEST_PULL: f64 = 16.0;
/// A solve with no bound on its error may lose this many roundings.
const LARGEST_CONDITION: f64 = 64.0;

/// The matrix for one half of a step: `identity`·I + `sign`·`part`.
#[derive(Clone, Copy)]
pub struct Side<'a, S: Space> {
    /// K in the series, and else the whole matrix.
    pub part: &'a BlockMatrix<S>,
    pub(super) sign: S::Real,
    pub(super) identity: S::Real,
    /// Whether an inverse is to tell how much X has added to its matrix.
    is_watched: bool,
}

/// Those of both halves.
pub struct Sides<'a, S: Space> {
    /// From the midpoint back to the start.
    pub back: Side<'a, S>,
    /// From the midpoint to the end.
    pub forward: Side<'a, S>,
}

/// The way from X to Z.
pub struct Solves<S: Space> {
    /// X after the first solve.
    pub y: Block<S>,
    /// X after both.
    pub z: Block<S>,
    /// That of I − K₂₂ + X·K₁₂.
    pub left: Inverse<S::Scalar, S::N>,
    /// That of I + K₁₁ + K₁₂·Y.
    pub above: Inverse<S::Scalar, S::M>,
}

/// What a generated routine gives for both solves.
type Results<S> = (
    Block<S>,
    Block<S>,
    InverseOf<S, <S as Space>::N>,
    InverseOf<S, <S as Space>::M>,
    <S as Space>::Real,
    <S as Space>::Real,
);
type InverseOf<S, D> = Square<<S as Space>::Scalar, D>;

/// The new X, and the inverse that it took.
pub type Solved<S, D> = (Block<S>, Inverse<<S as Space>::Scalar, D>);

impl<'a, S: Space> Side<'a, S> {
    #[inline(always)]
    pub(super) fn of(whole: &'a BlockMatrix<S>) -> Self {
        Self { part: whole, sign: S::Real::one(), identity: S::Real::zero(), is_watched: false }
    }

    #[inline(never)]
    pub(super) fn whole(&self) -> BlockMatrix<S> {
        let mut whole = self.part.scaled(self.sign);
        whole.add_identity(self.identity);
        whole
    }

    /// The inverse of `a`, which is the block from `corner` on the diagonal, and a term with X.
    #[cfg_attr(all(target_arch = "x86_64", not(debug_assertions)), inline(always))]
    fn inverse<D: Size>(
        &self,
        cpu: Cpu,
        corner: usize,
        a: &Square<S::Scalar, D>,
    ) -> Option<Inverse<S::Scalar, D>> {
        let (size, mut terms) = (a.rows().value(), a.rows().list(S::Real::zero()));
        for k in 0..size {
            terms.items_mut()[k] = self.identity + self.part[(corner + k, corner + k)].size();
        }
        let mut inverse = Inverse::new(cpu, a, terms.items())?;
        if self.is_watched {
            inverse.change = self.change(corner, a);
        }
        Some(inverse)
    }

    /// The square of the size of that term, in a measure that no scaling changes.
    #[inline]
    fn change<D: Size>(&self, corner: usize, a: &Square<S::Scalar, D>) -> S::Real {
        let term = |i, j| a[(i, j)] - self.part[(corner + i, corner + j)].scaled(self.sign);
        let mut sum = S::Real::zero();
        for i in 0..a.rows().value() {
            let own = (term(i, i) - S::Scalar::lift(self.identity)).size();
            sum = (0..i).fold(sum + own * own, |sum, j| {
                sum + S::Real::of(2.0) * term(i, j).size() * term(j, i).size()
            });
        }
        sum
    }

    /// Y = (B₂₂ − X·B₁₂)⁻¹·(X·B₁₁ − B₂₁).
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn pull(&self, cpu: Cpu, x: &Block<S>) -> Option<Solved<S, S::N>> {
        let (&Self { part: b, sign, identity, .. }, n, m, at) = (self, x.rows(), x.cols(), x.cols().value());
        let left = self.inverse(cpu, at, &self.left(cpu, x))?;
        let right = Mat::sum(
            cpu,
            n,
            m,
            Weighted(sign, x * b.view(0, 0, m, m) - b.view(at, 0, n, m)) + Weighted(identity, x),
        );
        Some((Mat::sum(cpu, n, m, &left.inverse * &right), left))
    }

    /// Z = (F₂₁ + F₂₂·Y)·(F₁₁ + F₁₂·Y)⁻¹.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn push(&self, cpu: Cpu, y: &Block<S>) -> Option<Solved<S, S::M>> {
        let (&Self { part: f, sign, identity, .. }, n, m, at) = (self, y.rows(), y.cols(), y.cols().value());
        let above = self.inverse(cpu, 0, &self.above(cpu, y))?;
        let below = Mat::sum(
            cpu,
            n,
            m,
            Weighted(sign, f.view(at, 0, n, m) + f.view(at, at, n, n) * y) + Weighted(identity, y),
        );
        Some((Mat::sum(cpu, n, m, &below * &above.inverse), above))
    }

    /// F₁₁ + F₁₂·Y.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn above(&self, cpu: Cpu, y: &Block<S>) -> Square<S::Scalar, S::M> {
        let (&Self { part: f, sign, identity, .. }, n, m) = (self, y.rows(), y.cols());
        Mat::sum(
            cpu,
            m,
            m,
            Weighted(sign, f.view(0, 0, m, m) + f.view(0, m.value(), m, n) * y) + Weighted(identity, I),
        )
    }

    /// B₂₂ − X·B₁₂.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn left(&self, cpu: Cpu, x: &Block<S>) -> Square<S::Scalar, S::N> {
        let (&Self { part: b, sign, identity, .. }, n, m, at) = (self, x.rows(), x.cols(), x.cols().value());
        Mat::sum(
            cpu,
            n,
            n,
            Weighted(sign, b.view(at, at, n, n) - x * b.view(0, at, m, n)) + Weighted(identity, I),
        )
    }
}

impl<'a, S: Space> Sides<'a, S> {
    /// Those of a formula with these parts. The even and odd parts of a rational one give up their room.
    #[inline(always)]
    pub(super) fn new(
        even: Option<&'a mut BlockMatrix<S>>,
        odd: &'a mut BlockMatrix<S>,
        is_watched: bool,
    ) -> Self {
        let one = S::Real::one();
        if let Some(even) = even {
            split(even.entries_mut(), odd.entries_mut());
            return Self {
                back: Side { is_watched, ..Side::of(even) },
                forward: Side { is_watched, ..Side::of(odd) },
            };
        }
        let forward = Side { part: &*odd, sign: one, identity: one, is_watched };
        Self { back: Side { sign: -one, ..forward }, forward }
    }

    /// The odd part.
    pub(super) fn odd(&self) -> BlockMatrix<S> {
        let (half, Self { back, forward }) = (S::Real::of(0.5), self);
        if back.identity.is_one() {
            forward.part.clone()
        } else {
            forward.part.scaled(half).plus(-half, back.part)
        }
    }

    /// The solves from the results of a generated routine. The last two are the condition number and the pull.
    #[inline(always)]
    pub fn solved(&self, (y, z, left, above, condition, pull): Results<S>) -> Solves<S> {
        let (zero, change) = (S::Real::zero(), if self.back.is_watched { pull } else { S::Real::zero() });
        Solves {
            y,
            z,
            left: Inverse { inverse: left, condition, change },
            above: Inverse { inverse: above, condition, change: zero },
        }
    }

    /// Both solves, in the order of (3.16) if they are the `alternative`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn solves(&self, cpu: Cpu, x: &Block<S>, alternative: bool) -> Option<Solves<S>> {
        if alternative {
            let (y, above) = self.forward.push(cpu, x)?;
            let (z, left) = self.back.pull(cpu, &y)?;
            return Some(Solves { y, z, left, above });
        }
        let (y, left) = self.back.pull(cpu, x)?;
        let (z, above) = self.forward.push(cpu, &y)?;
        Some(Solves { y, z, left, above })
    }
}

impl<S: Space> Solves<S> {
    /// Whether no pole is near, in a half step by `sides` that is this `share` of the solve. It needs no scales.
    #[inline(always)]
    pub(super) fn is_far_from_pole(&self, sides: &Sides<'_, S>, share: S::Real) -> bool {
        let square = |size: S::Real| size * size;
        let pull = (self.left.change + self.above.change) / S::Real::of(LARGEST_PULL * LARGEST_PULL / 2.0);
        larger(self.left.condition, self.above.condition) <= S::Real::of(LARGEST_CONDITION)
            && (pull <= square(share) || pull <= square(smaller(S::Real::one(), rate(&sides.odd()))))
            && self.z.is_finite()
    }
}

/// (even, odd) ← (even − odd, even + odd).
#[inline(never)]
fn split<T: Scalar>(even: &mut [T], odd: &mut [T]) {
    dispatch_for::<T, _>(
        #[inline(always)]
        |cpu| {
            by_packs!(cpu, odd.len(), |at| {
                let (evens, odds) = (at.load(&*even), at.load(&*odd));
                at.store(even, at.splat(-T::one()).mul_add(odds, evens));
                at.store(odd, evens + odds);
            })
        },
    );
}
