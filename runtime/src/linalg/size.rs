//! Sizes known at compile time or at run time, and the storage that each implies.

use bytemuck::Pod;
use nalgebra::{Const, Dim};

use crate::scalar::Scalar;

/// A number of rows or columns: nalgebra's `Const<N>`, `Dyn` with `alloc`, or one whose storage is lent.
pub trait Size: Copy + PartialEq + Send + Sync {
    /// The number, if it is known at compile time.
    #[doc(hidden)]
    const FIXED: Option<usize>;
    /// The number, or zero if it is not known at compile time.
    #[doc(hidden)]
    const LEAST: Self;
    /// Storage for this many items.
    #[doc(hidden)]
    type List<T: Item>: Buffer<T>;
    /// Storage for this many rows of `C` items.
    #[doc(hidden)]
    type Grid<T: Item, C: Size>: Buffer<T>;
    /// Storage for `R` rows of this many items.
    #[doc(hidden)]
    type Rows<T: Item, const R: usize>: Buffer<T>;
    /// Storage that is not in use.
    #[doc(hidden)]
    type Spare: Default;

    /// Runs `work`, in which new storage comes from what its `owner` has to spare, and goes back there, if it keeps any.
    #[doc(hidden)]
    #[inline(always)]
    fn reusing<Owner, Out>(
        owner: &mut Owner,
        _spare: impl Fn(&mut Owner) -> Option<&mut Self::Spare>,
        work: impl FnOnce(&mut Owner) -> Out,
    ) -> Out {
        work(owner)
    }

    /// The number.
    #[doc(hidden)]
    fn value(&self) -> usize;

    /// A list of this size with every item equal to `item`.
    #[doc(hidden)]
    fn list<T: Item>(self, item: T) -> Self::List<T>;

    /// This many rows of `cols` times `item`.
    #[doc(hidden)]
    fn grid<T: Item, C: Size>(self, cols: C, item: T) -> Self::Grid<T, C>;

    /// `R` rows of this many times `item`.
    #[doc(hidden)]
    fn rows<T: Item, const R: usize>(self, item: T) -> Self::Rows<T, R>;

    /// A list of this size with these `items`.
    #[doc(hidden)]
    #[inline]
    fn copy<T: Item>(self, items: &[T]) -> Self::List<T> {
        let mut list = self.list(T::BLANK);
        list.items_mut().copy_from_slice(items);
        list
    }
}

/// A size that users name: one of nalgebra's.
pub trait Dimension: Size + Dim {
    /// The number.
    #[doc(hidden)]
    #[inline(always)]
    fn count(self) -> usize {
        Size::value(&self)
    }
}

impl<D: Size + Dim> Dimension for D {}

/// Does two jobs on matrices of this size, on two threads where that pays and the crate has them.
#[inline(always)]
pub fn both<D: Size, A: Send, B: Send>(
    _size: D,
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    #[cfg(feature = "large")]
    if const { D::FIXED.is_none() } && _size.value() >= 64 {
        return rayon::join(first, second);
    }
    (first(), second())
}

/// What storage can hold.
pub trait Item: Pod + Send + Sync + 'static {
    /// Zero.
    const BLANK: Self;
}

impl<T: Scalar> Item for T {
    const BLANK: Self = T::NOUGHT;
}

impl Item for usize {
    const BLANK: Self = 0;
}

impl Item for u32 {
    const BLANK: Self = 0;
}

impl<T: Item, const N: usize> Item for [T; N] {
    const BLANK: Self = [T::BLANK; N];
}

/// Contiguous storage.
pub trait Buffer<T>: Clone + Send + Sync {
    /// The least storage of this type.
    const BLANK: Self;

    /// The items.
    fn items(&self) -> &[T];
    /// The items.
    fn items_mut(&mut self) -> &mut [T];

    /// Row i of rows that have this `width`.
    #[inline(always)]
    fn row(&self, i: usize, width: usize) -> &[T] {
        &self.items()[i * width..][..width]
    }
    /// Row i of rows that have this `width`.
    #[inline(always)]
    fn row_mut(&mut self, i: usize, width: usize) -> &mut [T] {
        &mut self.items_mut()[i * width..][..width]
    }
}

impl<const N: usize> Size for Const<N> {
    const FIXED: Option<usize> = Some(N);
    const LEAST: Self = Self;
    type List<T: Item> = [[T; N]; 1];
    type Grid<T: Item, C: Size> = C::Rows<T, N>;
    type Rows<T: Item, const R: usize> = [[T; N]; R];
    type Spare = ();

    #[inline(always)]
    fn value(&self) -> usize {
        N
    }
    #[inline(always)]
    fn list<T: Item>(self, item: T) -> Self::List<T> {
        [[item; N]]
    }
    #[inline(always)]
    fn grid<T: Item, C: Size>(self, cols: C, item: T) -> Self::Grid<T, C> {
        cols.rows(item)
    }
    #[inline(always)]
    fn rows<T: Item, const R: usize>(self, item: T) -> Self::Rows<T, R> {
        [[item; N]; R]
    }
}

impl<T: Item, const R: usize, const C: usize> Buffer<T> for [[T; C]; R] {
    const BLANK: Self = [[T::BLANK; C]; R];

    #[inline(always)]
    fn items(&self) -> &[T] {
        self.as_flattened()
    }
    #[inline(always)]
    fn items_mut(&mut self) -> &mut [T] {
        self.as_flattened_mut()
    }
    #[inline(always)]
    fn row(&self, i: usize, _: usize) -> &[T] {
        &self[i]
    }
    #[inline(always)]
    fn row_mut(&mut self, i: usize, _: usize) -> &mut [T] {
        &mut self[i]
    }
}
