//! A state's entries as a value with arithmetic, so that a step reads like its formula.

use core::array::from_fn;
use core::ops::{Add, AddAssign, Deref, DerefMut, Mul, Sub};

use nalgebra::Const;
use num_traits::Zero;

use super::{Square, unroll};
use crate::error::ErrorKind;
use crate::scalar::{Scalar, all_finite};

/// The entries of a state, column by column.
#[derive(Clone, Copy, PartialEq)]
pub struct Vector<T, const N: usize>(pub [T; N]);

impl<T: Scalar, const N: usize> Vector<T, N> {
    /// The zero vector.
    pub const ZERO: Self = Self([T::NOUGHT; N]);

    /// The vector with `entry(i)` at each i.
    #[inline(always)]
    pub fn from_fn(entry: impl Fn(usize) -> T) -> Self {
        let mut vector = Self::ZERO;
        for i in 0..N {
            vector.0[i] = entry(i);
        }
        vector
    }

    /// The vector, unless an entry is NaN or infinite.
    #[inline(always)]
    pub fn finite(self) -> Result<Self, ErrorKind> {
        if all_finite(&self.0) { Ok(self) } else { Err(ErrorKind::NonFinite) }
    }

    /// Σ selfᵢ·otherᵢ, with no conjugate.
    #[inline(always)]
    pub fn dot(&self, other: &[T]) -> T {
        self.iter().zip(other).fold(-T::zero(), |sum, (&x, &y)| sum + x * y)
    }

    /// self += `weight`·`other`, in one loop even where the compiler optimises for size.
    #[inline(always)]
    pub fn add_scaled(&mut self, weight: T::Real, other: &Self) {
        for i in 0..N {
            self.0[i] += other.0[i].scaled(weight);
        }
    }

    /// Σ weightsⱼ·vectorsⱼ. The zeros of constant weights drop out.
    #[inline(always)]
    pub fn combine<const S: usize>(weights: &[T::Real; S], vectors: &[Self; S]) -> Self {
        // Adding to −0 changes nothing, so the compiler may leave it out.
        let mut sum = Self([-T::zero(); N]);
        unroll::<S>(
            #[inline(always)]
            |j| {
                if !weights[j].is_zero() {
                    sum.add_scaled(weights[j], &vectors[j]);
                }
            },
        );
        sum
    }
}

impl<T, const N: usize> Deref for Vector<T, N> {
    type Target = [T; N];

    #[inline(always)]
    fn deref(&self) -> &[T; N] {
        &self.0
    }
}

impl<T, const N: usize> DerefMut for Vector<T, N> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T; N] {
        &mut self.0
    }
}

impl<T: Scalar, const N: usize> AddAssign for Vector<T, N> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        for i in 0..N {
            self.0[i] += other.0[i];
        }
    }
}

impl<T: Scalar, const N: usize> Add for Vector<T, N> {
    type Output = Self;

    #[inline(always)]
    fn add(mut self, other: Self) -> Self {
        self += other;
        self
    }
}

impl<T: Scalar, const N: usize> Sub for Vector<T, N> {
    type Output = Self;

    #[inline(always)]
    fn sub(mut self, other: Self) -> Self {
        for i in 0..N {
            self.0[i] -= other.0[i];
        }
        self
    }
}

impl<T: Scalar, const N: usize> Mul<T::Real> for Vector<T, N> {
    type Output = Self;

    #[inline(always)]
    fn mul(mut self, factor: T::Real) -> Self {
        for i in 0..N {
            self.0[i] = self.0[i].scaled(factor);
        }
        self
    }
}

impl<T: Scalar, const N: usize> Mul<Vector<T, N>> for &Square<T, Const<N>> {
    type Output = Vector<T, N>;

    #[inline(always)]
    fn mul(self, x: Vector<T, N>) -> Vector<T, N> {
        Vector(from_fn(|i| (1..N).fold(self[(i, 0)] * x[0], |sum, j| sum + self[(i, j)] * x[j])))
    }
}
