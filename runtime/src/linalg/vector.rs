//! A state's entries as a value with arithmetic, so that a step reads like its formula.

use core::array::from_fn;
use core::ops::{Add, AddAssign, Mul, Sub};

use nalgebra::Const;

use super::Square;
use crate::scalar::Scalar;

/// The entries of a state, column by column.
#[derive(Clone, Copy)]
pub struct Vector<T, const N: usize>(pub [T; N]);

impl<T: Scalar, const N: usize> Vector<T, N> {
    /// The zero vector.
    #[inline(always)]
    pub fn zero() -> Self {
        Self([T::zero(); N])
    }
}

impl<T: Scalar, const N: usize> Add for Vector<T, N> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(from_fn(|i| self.0[i] + other.0[i]))
    }
}

impl<T: Scalar, const N: usize> AddAssign for Vector<T, N> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<T: Scalar, const N: usize> Sub for Vector<T, N> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(from_fn(|i| self.0[i] - other.0[i]))
    }
}

impl<T: Scalar, const N: usize> Mul<T::Real> for Vector<T, N> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: T::Real) -> Self {
        Self(from_fn(|i| self.0[i].scaled(factor)))
    }
}

impl<T: Scalar, const N: usize> Mul<Vector<T, N>> for &Square<T, Const<N>> {
    type Output = Vector<T, N>;

    #[inline(always)]
    fn mul(self, x: Vector<T, N>) -> Vector<T, N> {
        Vector(from_fn(|i| (1..N).fold(self[(i, 0)] * x.0[0], |sum, j| sum + self[(i, j)] * x.0[j])))
    }
}
