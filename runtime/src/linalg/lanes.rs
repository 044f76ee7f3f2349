//! Four matrices that are worked on at once: a vector register holds one entry of each, whatever their size.

// Loops over an index unroll before the compiler decides on registers, and iterators do not.
#![allow(clippy::needless_range_loop)]

use core::ops::{Index, IndexMut};

use bytemuck::{Pod, Zeroable};
use num_traits::{Float, Zero};

use super::cpu::{Cpu, VECTORS, dispatch, dispatch_for, shared_for};
use super::mat::Mat;
use super::pack::{Pack, Place};
use super::size::{Buffer, Item, Size};
use crate::scalar::Scalar;

/// Four numbers. As two complex numbers, they are both real parts and then both imaginary parts, and i is a
/// unit apart from any that `T` has.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub struct Lanes<T>(pub [T; 4]);

impl<T: Scalar> Item for Lanes<T> {
    const BLANK: Self = Self([T::NOUGHT; 4]);
}

impl<T: Scalar> Lanes<T> {
    #[inline(always)]
    fn pack(self, cpu: Cpu) -> Pack<T, 4> {
        Place { cpu, col: 0 }.load(&self.0)
    }

    /// `value` in each lane.
    #[inline(always)]
    pub fn splat(cpu: Cpu, value: T) -> Self {
        Self(Place { cpu, col: 0 }.splat(value).lanes())
    }

    #[inline(always)]
    pub fn plus(self, cpu: Cpu, other: Self) -> Self {
        if const { T::EXTENDED || !VECTORS } {
            return shared(&self, &Self([T::one(); 4]), &other);
        }
        Self((self.pack(cpu) + other.pack(cpu)).lanes())
    }

    #[inline(always)]
    pub fn times(self, cpu: Cpu, other: Self) -> Self {
        if const { T::EXTENDED || !VECTORS } {
            return shared(&self, &other, &Self::BLANK);
        }
        Self((self.pack(cpu) * other.pack(cpu)).lanes())
    }

    /// self·factor + term.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn mul_add(self, cpu: Cpu, factor: Self, term: Self) -> Self {
        if const { T::EXTENDED || !VECTORS } {
            return shared(&self, &factor, &term);
        }
        Self(self.pack(cpu).mul_add(factor.pack(cpu), term.pack(cpu)).lanes())
    }

    /// The product with the matrix of these `columns`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn mixed(self, cpu: Cpu, columns: &[Self; 4]) -> Self {
        shared_for::<T, _>(
            #[inline(always)]
            || {
                let mut sum = columns[0].times(cpu, Self::splat(cpu, self.0[0]));
                for k in 1..4 {
                    sum = columns[k].mul_add(cpu, Self::splat(cpu, self.0[k]), sum);
                }
                sum
            },
        )
    }

    /// The products as two complex numbers.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn complex_product(self, cpu: Cpu, other: Self) -> Self {
        shared_for::<T, _>(
            #[inline(always)]
            || {
                let ([a, b, c, d], [p, q, r, s]) = (self.0, other.0);
                let turned = Self([r, s, p, q]).times(cpu, Self([-T::one(), -T::one(), T::one(), T::one()]));
                Self([c, d, c, d]).mul_add(cpu, turned, Self([a, b, a, b]).times(cpu, other))
            },
        )
    }

    /// The inverses as two complex numbers, whose squares must be in range.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn complex_inverse(self, cpu: Cpu) -> Self {
        shared_for::<T, _>(
            #[inline(always)]
            || {
                let squares = self.times(cpu, self);
                let [a, b, c, d] = squares.0;
                let conjugate = self.times(cpu, Self([T::one(), T::one(), -T::one(), -T::one()]));
                Self((conjugate.pack(cpu) / squares.plus(cpu, Self([c, d, a, b])).pack(cpu)).lanes())
            },
        )
    }
}

/// a·b + c where that is no one instruction. Copies of its many operations would cost flash, and time to compile.
#[inline(never)]
fn shared<T: Scalar>(a: &Lanes<T>, b: &Lanes<T>, c: &Lanes<T>) -> Lanes<T> {
    dispatch(
        #[inline(always)]
        |cpu| Lanes(a.pack(cpu).mul_add(b.pack(cpu), c.pack(cpu)).lanes()),
    )
}

/// Four matrices of one shape.
#[derive(Clone)]
pub struct Batch<T: Scalar, R: Size, C: Size> {
    entries: R::Grid<Lanes<T>, C>,
    rows: R,
    cols: C,
}

impl<T: Scalar, R: Size, C: Size> Batch<T, R, C> {
    #[inline(always)]
    pub fn zeros(rows: R, cols: C) -> Self {
        Self { entries: rows.grid(cols, Lanes::BLANK), rows, cols }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn from_fn(rows: R, cols: C, entry: impl Fn(usize, usize) -> Lanes<T>) -> Self {
        let mut batch = Self::zeros(rows, cols);
        for i in 0..rows.value() {
            for j in 0..cols.value() {
                batch[(i, j)] = entry(i, j);
            }
        }
        batch
    }

    /// Four times `one`.
    #[inline]
    pub fn repeating(one: &Mat<T, R, C>) -> Self {
        dispatch_for::<T, _>(
            #[inline(always)]
            |cpu| {
                Self::from_fn(
                    one.rows(),
                    one.cols(),
                    #[inline(always)]
                    |i, j| one.at(cpu, i, j),
                )
            },
        )
    }

    /// self += other.
    #[inline]
    pub fn add(&mut self, other: &Self) {
        dispatch_for::<T, _>(
            #[inline(always)]
            |cpu| {
                for (sum, &term) in self.entries_mut().iter_mut().zip(other.entries()) {
                    *sum = sum.plus(cpu, term);
                }
            },
        );
    }

    /// Multiplies the four of each entry by the matrix of these `columns`.
    #[inline]
    pub fn mix(&mut self, columns: &[Lanes<T>; 4]) {
        dispatch_for::<T, _>(
            #[inline(always)]
            |cpu| {
                for entry in self.entries_mut() {
                    *entry = entry.mixed(cpu, columns);
                }
            },
        );
    }

    /// The four with a function of each entry, in the storage of other sizes of the same value.
    pub fn converted<U: Scalar, H: Size, W: Size>(
        &self,
        (rows, cols): (H, W),
        function: impl Fn(T) -> U,
    ) -> Batch<U, H, W> {
        Batch::from_fn(rows, cols, |i, j| Lanes(self[(i, j)].0.map(&function)))
    }

    /// The entries, row by row.
    #[inline(always)]
    pub fn entries(&self) -> &[Lanes<T>] {
        self.entries.items()
    }

    /// The entries, row by row.
    #[inline(always)]
    pub fn entries_mut(&mut self) -> &mut [Lanes<T>] {
        self.entries.items_mut()
    }

    /// One of the four.
    #[inline]
    pub fn lane(&self, lane: usize) -> Mat<T, R, C> {
        Mat::from_fn(self.rows, self.cols, |i, j| self[(i, j)].0[lane])
    }

    /// start + a·b, lane by lane, where a has so many columns, or `terms`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn set_product(
        &mut self,
        cpu: Cpu,
        start: Option<&Self>,
        (a, terms, b): (&impl Operand<T>, usize, &impl Operand<T>),
    ) {
        // Several sums at once hide the latency of each. At the end of a row the last is made more than once.
        let (width, cols) = (if const { VECTORS && !T::EXTENDED } { 4 } else { 1 }, self.cols.value());
        for i in 0..self.rows.value() {
            for tile in 0..cols.div_ceil(width) {
                let (mut sums, mut places) = ([Lanes::BLANK; 4], [0; 4]);
                for w in 0..width {
                    places[w] = (tile * width + w).min(cols - 1);
                    if let Some(start) = start {
                        sums[w] = start[(i, places[w])];
                    }
                }
                for k in 0..terms {
                    let weight = a.at(cpu, i, k);
                    for w in 0..width {
                        sums[w] = weight.mul_add(cpu, b.at(cpu, k, places[w]), sums[w]);
                    }
                }
                for w in 0..width {
                    self[(i, places[w])] = sums[w];
                }
            }
        }
    }

    /// The sum over the four of the largest entry, once each is multiplied by its weight.
    #[inline]
    pub fn size(&self, weights: &Mat<T::Real, R, C>) -> T::Real {
        dispatch_for::<T, _>(
            #[inline(always)]
            |cpu| {
                let at = Place::<4> { cpu, col: 0 };
                let (mut most, mut sum) = (at.splat(T::Real::zero()), at.splat(T::Real::zero()));
                for (entry, &weight) in self.entries().iter().zip(weights.entries()) {
                    let sizes = entry.pack(cpu).sizes() * at.splat(weight);
                    (most, sum) = (most.larger(sizes), sum + sizes);
                }
                // A maximum would drop a NaN.
                if sum.total().is_nan() { T::Real::infinity() } else { most.total() }
            },
        )
    }
}

/// An operand of a product: four matrices, or one that stands for all four.
pub trait Operand<T> {
    /// The entry in row i and column j.
    fn at(&self, cpu: Cpu, i: usize, j: usize) -> Lanes<T>;
}

impl<T: Scalar, R: Size, C: Size> Operand<T> for Batch<T, R, C> {
    #[inline(always)]
    fn at(&self, _: Cpu, i: usize, j: usize) -> Lanes<T> {
        self[(i, j)]
    }
}

impl<T: Scalar, R: Size, C: Size> Operand<T> for Mat<T, R, C> {
    #[inline(always)]
    fn at(&self, cpu: Cpu, i: usize, j: usize) -> Lanes<T> {
        Lanes::splat(cpu, self[(i, j)])
    }
}

impl<T: Scalar, R: Size, C: Size> Index<(usize, usize)> for Batch<T, R, C> {
    type Output = Lanes<T>;

    #[inline(always)]
    fn index(&self, (i, j): (usize, usize)) -> &Lanes<T> {
        &self.entries.items()[i * self.cols.value() + j]
    }
}

impl<T: Scalar, R: Size, C: Size> IndexMut<(usize, usize)> for Batch<T, R, C> {
    #[inline(always)]
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut Lanes<T> {
        &mut self.entries.items_mut()[i * self.cols.value() + j]
    }
}
