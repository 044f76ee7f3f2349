//! Symmetric and Hermitian matrices.

use super::mat::Mat;
use super::size::Size;
use super::unroll::each_place;
use crate::scalar::{Real, Scalar, rough_sqrt};

/// What a matrix equals. For complex entries these differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Involution {
    /// Its transpose.
    Transpose,
    /// Its conjugate transpose.
    Adjoint,
}

impl Involution {
    /// What the image has in place of `entry`.
    #[inline(always)]
    pub(crate) fn of<T: Scalar>(self, entry: T) -> T {
        if self == Self::Adjoint { entry.conjugated() } else { entry }
    }

    /// Whether a matrix of `T` that is its own image has real eigenvalues.
    #[inline(always)]
    pub(crate) fn is_hermitian<T: Scalar>(self) -> bool {
        self == Self::Adjoint || !T::COMPLEX
    }

    /// What [`Self::symmetrise`] does, in straight-line code for a small matrix.
    #[inline(always)]
    pub(crate) fn take_part<T: Scalar, N: Size, M: Size>(self, x: &mut Mat<T, N, M>) {
        let (half, size) = (T::Real::of(0.5), x.rows());
        each_place(
            (size, size),
            #[inline(always)]
            |i, j| {
                if j < i || (j == i && T::COMPLEX) {
                    let mean = x[(i, j)].scaled(half) + self.of(x[(j, i)]).scaled(half);
                    (x[(i, j)], x[(j, i)]) = (mean, self.of(mean));
                }
            },
        );
    }

    /// Whether `a` is the image of `b`, to within `slack` of its size and that of its `neighbours`.
    pub(crate) fn agree<T: Scalar>(
        self,
        a: T,
        b: T,
        slack: T::Real,
        neighbours: impl Fn() -> T::Real,
    ) -> bool {
        a == self.of(b) || (a - self.of(b)).size() <= slack * (a.size() + neighbours())
    }

    /// Whether the square matrix with these entries is its own image, to within `slack`.
    pub(crate) fn holds<T: Scalar>(
        self,
        size: usize,
        slack: T::Real,
        entry: impl Fn(usize, usize) -> T,
    ) -> bool {
        let root = |i| rough_sqrt(entry(i, i).size());
        (0..size).all(|i| (0..=i).all(|j| self.agree(entry(i, j), entry(j, i), slack, || root(i) * root(j))))
    }

    /// Replaces a square matrix by the mean of it and its image.
    #[cfg_attr(target_os = "none", inline(never))]
    pub(crate) fn symmetrise<T: Scalar>(self, size: usize, entries: &mut [T]) {
        let half = T::Real::of(0.5);
        for i in 0..size {
            for j in 0..=i {
                let mean = entries[i * size + j].scaled(half) + self.of(entries[j * size + i]).scaled(half);
                (entries[i * size + j], entries[j * size + i]) = (mean, self.of(mean));
            }
        }
    }
}
