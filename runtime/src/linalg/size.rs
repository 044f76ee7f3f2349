//! Sizes known at compile time or at run time, and the storage that each implies.

#[cfg(feature = "alloc")]
use alloc::{vec, vec::Vec};

use nalgebra::{Const, Dim};

use super::Square;
use crate::scalar::Scalar;

/// A number of rows or columns: nalgebra's `Const<N>`, or `Dyn` with `alloc`.
pub trait Size: Dim {
    /// The number, if it is known at compile time.
    #[doc(hidden)]
    const FIXED: Option<usize>;
    /// Storage for this many items.
    #[doc(hidden)]
    type List<T: Copy>: Buffer<T>;
    /// Storage for this many rows of `C` items.
    #[doc(hidden)]
    type Grid<T: Copy, C: Size>: Buffer<T>;
    /// Storage for `R` rows of this many items.
    #[doc(hidden)]
    type Rows<T: Copy, const R: usize>: Buffer<T>;

    /// Lends `work` `COUNT` square matrices of zeros. Returned instead, they would be copied on the
    /// stack several times over in an unoptimised build.
    #[doc(hidden)]
    fn with_room<T: Scalar, Out, const COUNT: usize>(
        self,
        work: impl FnOnce(&mut [Square<T, Self>]) -> Out,
    ) -> Out;

    /// A list of this size with every item equal to `value`.
    #[doc(hidden)]
    #[inline(always)]
    fn list<T: Copy>(self, value: T) -> Self::List<T> {
        Buffer::filled(self.value(), value)
    }
}

/// Contiguous storage.
pub trait Buffer<T>: Clone {
    /// `len` copies of `value`. Fixed storage knows its own length.
    fn filled(len: usize, value: T) -> Self;
    /// The items.
    fn items(&self) -> &[T];
    /// The items.
    fn items_mut(&mut self) -> &mut [T];
}

impl<const N: usize> Size for Const<N> {
    const FIXED: Option<usize> = Some(N);
    type List<T: Copy> = [[T; N]; 1];
    type Grid<T: Copy, C: Size> = C::Rows<T, N>;
    type Rows<T: Copy, const R: usize> = [[T; N]; R];

    #[inline]
    fn with_room<T: Scalar, Out, const COUNT: usize>(
        self,
        work: impl FnOnce(&mut [Square<T, Self>]) -> Out,
    ) -> Out {
        work(&mut [const { Square::from_rows([[T::NOUGHT; N]; N]) }; COUNT])
    }
}

impl<T: Copy, const R: usize, const C: usize> Buffer<T> for [[T; C]; R] {
    #[inline(always)]
    fn filled(_: usize, value: T) -> Self {
        [[value; C]; R]
    }
    #[inline(always)]
    fn items(&self) -> &[T] {
        self.as_flattened()
    }
    #[inline(always)]
    fn items_mut(&mut self) -> &mut [T] {
        self.as_flattened_mut()
    }
}

#[cfg(feature = "alloc")]
impl Size for nalgebra::Dyn {
    const FIXED: Option<usize> = None;
    type List<T: Copy> = Vec<T>;
    type Grid<T: Copy, C: Size> = Vec<T>;
    type Rows<T: Copy, const R: usize> = Vec<T>;

    fn with_room<T: Scalar, Out, const COUNT: usize>(
        self,
        work: impl FnOnce(&mut [Square<T, Self>]) -> Out,
    ) -> Out {
        work(&mut vec![Square::zeros(self, self); COUNT])
    }
}

#[cfg(feature = "alloc")]
impl<T: Copy> Buffer<T> for Vec<T> {
    fn filled(len: usize, value: T) -> Self {
        vec![value; len]
    }
    #[inline(always)]
    fn items(&self) -> &[T] {
        self
    }
    #[inline(always)]
    fn items_mut(&mut self) -> &mut [T] {
        self
    }
}
