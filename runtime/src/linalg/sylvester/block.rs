//! The part of a Sylvester equation that belongs to one diagonal block of each Schur form.

use core::ops::Range;

use crate::linalg::cpu::shared_for;
use crate::linalg::size::Item;
use crate::linalg::{Cpu, Lanes, Size, Square};
use crate::scalar::{Real, Scalar};

/// An entry of the solution, where the coefficients have entries `T`: one such number, or two complex ones.
pub trait Unknown<T>: Item {
    fn scaled_by(self, cpu: Cpu, factor: T) -> Self;
    /// self + factor·other.
    fn add_scaled(self, cpu: Cpu, factor: T, other: Self) -> Self;
    /// self + shift.
    fn shifted(self, cpu: Cpu, shift: T) -> Self;
    fn product(self, cpu: Cpu, other: Self) -> Self;
    fn inverse(self, cpu: Cpu) -> Self;
}

impl<T: Scalar> Unknown<T> for T {
    #[inline(always)]
    fn scaled_by(self, _: Cpu, factor: T) -> T {
        self * factor
    }
    #[inline(always)]
    fn add_scaled(self, cpu: Cpu, factor: T, other: T) -> T {
        cpu.mul_add(factor, other, self)
    }
    #[inline(always)]
    fn shifted(self, _: Cpu, shift: T) -> T {
        self + shift
    }
    #[inline(always)]
    fn product(self, _: Cpu, other: T) -> T {
        self * other
    }
    #[inline(always)]
    fn inverse(self, _: Cpu) -> T {
        self.quick_inverse()
    }
}

impl<T: Scalar> Unknown<T> for Lanes<T> {
    #[inline(always)]
    fn scaled_by(self, cpu: Cpu, factor: T) -> Self {
        shared_for::<T, _>(
            #[inline(always)]
            || self.times(cpu, Self::splat(cpu, factor)),
        )
    }
    #[inline(always)]
    fn add_scaled(self, cpu: Cpu, factor: T, other: Self) -> Self {
        shared_for::<T, _>(
            #[inline(always)]
            || other.mul_add(cpu, Self::splat(cpu, factor), self),
        )
    }
    #[inline(always)]
    fn shifted(self, cpu: Cpu, shift: T) -> Self {
        shared_for::<T, _>(
            #[inline(always)]
            || self.plus(cpu, Self([shift, shift, T::zero(), T::zero()])),
        )
    }
    #[inline(always)]
    fn product(self, cpu: Cpu, other: Self) -> Self {
        self.complex_product(cpu, other)
    }
    #[inline(always)]
    fn inverse(self, cpu: Cpu) -> Self {
        self.complex_inverse(cpu)
    }
}

/// The matrix (a, b; c, −a), whose square is a number.
#[derive(Clone, Copy)]
pub struct Traceless<T>([T; 3]);

impl<T: Scalar> Traceless<T> {
    /// The mean of the diagonal of a `block` of one or two rows, and the rest of it.
    #[inline(always)]
    pub fn split<D: Size>(form: &Square<T, D>, block: &Range<usize>) -> (T, Self) {
        let (i, half) = (block.start, T::Real::of(0.5));
        if block.len() == 1 {
            return (form[(i, i)], Self([T::zero(); 3]));
        }
        let (first, last) = (form[(i, i)].scaled(half), form[(i + 1, i + 1)].scaled(half));
        (first + last, Self([first - last, form[(i, i + 1)], form[(i + 1, i)]]))
    }

    #[inline(always)]
    pub fn size(self) -> T::Real {
        self.0[0].size() + self.0[1].size() + self.0[2].size()
    }

    #[inline(always)]
    pub fn scaled(self, factor: T::Real) -> Self {
        let [a, b, c] = self.0;
        Self([a.scaled(factor), b.scaled(factor), c.scaled(factor)])
    }

    #[inline(always)]
    fn square(self) -> T {
        self.0[0] * self.0[0] + self.0[1] * self.0[2]
    }

    /// sum + self·v.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn add_to<Y: Unknown<T>>(self, cpu: Cpu, sum: [Y; 2], [u, v]: [Y; 2]) -> [Y; 2] {
        shared_for::<T, _>(
            #[inline(always)]
            || {
                let [a, b, c] = self.0;
                [
                    sum[0].add_scaled(cpu, a, u).add_scaled(cpu, b, v),
                    sum[1].add_scaled(cpu, c, u).add_scaled(cpu, -a, v),
                ]
            },
        )
    }

    /// sum + self·v for each column of two matrices.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn add_to_columns<Y: Unknown<T>>(self, cpu: Cpu, sum: [[Y; 2]; 2], v: [[Y; 2]; 2]) -> [[Y; 2]; 2] {
        shared_for::<T, _>(
            #[inline(always)]
            || transposed(self.add_to_rows(cpu, transposed(sum), transposed(v))),
        )
    }

    /// sum + self·v for each row of two matrices.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn add_to_rows<Y: Unknown<T>>(self, cpu: Cpu, sum: [[Y; 2]; 2], v: [[Y; 2]; 2]) -> [[Y; 2]; 2] {
        shared_for::<T, _>(
            #[inline(always)]
            || [self.add_to(cpu, sum[0], v[0]), self.add_to(cpu, sum[1], v[1])],
        )
    }

    /// (s − self)⁻¹·v.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn solve<Y: Unknown<T>>(self, cpu: Cpu, s: Y, v: [Y; 2]) -> [Y; 2] {
        shared_for::<T, _>(
            #[inline(always)]
            || {
                let divisor = s.product(cpu, s).shifted(cpu, -self.square());
                times(cpu, divisor.inverse(cpu), self.add_to(cpu, times(cpu, s, v), v))
            },
        )
    }
}

/// Solves s·Y − N·Y − Y·Pᵀ = C.
///
/// With δ = N², ε = P² and q = s² − δ − ε, the inverse of s − N − P is (q + 2NP)(s + N + P)/(q² − 4δε).
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn solve_both<T: Scalar, Y: Unknown<T>>(
    cpu: Cpu,
    s: Y,
    [n, p]: [Traceless<T>; 2],
    c: [[Y; 2]; 2],
) -> [[Y; 2]; 2] {
    let (square, sum, gap) = (s.product(cpu, s), n.square() + p.square(), n.square() - p.square());
    // Written so, the divisor keeps its digits where δ and ε are large and equal.
    let divisor = square.product(cpu, square.shifted(cpu, -(sum + sum))).shifted(cpu, gap * gap);
    let (q, inverse) = (square.shifted(cpu, -sum), divisor.inverse(cpu));
    let first = p.add_to_rows(cpu, n.add_to_columns(cpu, [times(cpu, s, c[0]), times(cpu, s, c[1])], c), c);
    let turned = p.scaled(T::Real::of(2.0)).add_to_rows(cpu, [[Y::BLANK; 2]; 2], first);
    let second = n.add_to_columns(cpu, [times(cpu, q, first[0]), times(cpu, q, first[1])], turned);
    [times(cpu, inverse, second[0]), times(cpu, inverse, second[1])]
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn times<T: Scalar, Y: Unknown<T>>(cpu: Cpu, factor: Y, [u, v]: [Y; 2]) -> [Y; 2] {
    shared_for::<T, _>(
        #[inline(always)]
        || [factor.product(cpu, u), factor.product(cpu, v)],
    )
}

#[inline(always)]
fn transposed<Y>([[a, b], [c, d]]: [[Y; 2]; 2]) -> [[Y; 2]; 2] {
    [[a, c], [b, d]]
}
