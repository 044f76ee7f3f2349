//! Sizes whose storage is lent from the caller's scratch. Code for them is compiled once for all sizes, and yet
//! allocates nothing.

use alloc::vec::Vec;
use core::mem::take;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::size::{Buffer, Item, Size};

/// The most pieces that are kept for another loan.
const MOST_PIECES: usize = 192;

/// Memory to lend. A piece that comes back serves the next loan of the same length.
pub struct Scratch<'a>(Mutex<Stock<'a>>);

struct Stock<'a> {
    /// Memory that has not been lent yet.
    regions: [&'a mut [u64]; 3],
    /// The first `count` have come back.
    pieces: [&'a mut [u8]; MOST_PIECES],
    count: usize,
}

impl<'a> Scratch<'a> {
    /// What these `regions` cannot serve comes from the heap.
    pub fn new(regions: [&'a mut [u64]; 3]) -> Self {
        Self(Mutex::new(Stock { regions, pieces: core::array::from_fn(|_| Default::default()), count: 0 }))
    }

    /// The size `value`, with its storage from here.
    pub fn size(&'a self, value: usize) -> Lent<'a> {
        Lent { value, scratch: Some(self) }
    }

    fn stock(&self) -> MutexGuard<'_, Stock<'a>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn lend(&self, bytes: usize) -> Option<&'a mut [u8]> {
        let Stock { regions, pieces, count } = &mut *self.stock();
        if let Some(index) = pieces[..*count].iter().rposition(|piece| piece.len() == bytes) {
            *count -= 1;
            pieces.swap(index, *count);
            return Some(take(&mut pieces[*count]));
        }
        let words = regions.iter_mut().find_map(|region| region.split_off_mut(..bytes.div_ceil(8)))?;
        Some(&mut bytemuck::cast_slice_mut(words)[..bytes])
    }

    fn take_back(&self, piece: &'a mut [u8]) {
        let Stock { pieces, count, .. } = &mut *self.stock();
        if let Some(slot) = pieces.get_mut(*count) {
            (*slot, *count) = (piece, *count + 1);
        }
    }
}

/// A size that is known at run time, and the scratch that its storage comes from.
#[derive(Clone, Copy)]
pub struct Lent<'a> {
    value: usize,
    scratch: Option<&'a Scratch<'a>>,
}

impl PartialEq for Lent<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.value == other.value
    }
}

impl<'a> Size for Lent<'a> {
    const FIXED: Option<usize> = None;
    const LEAST: Self = Self { value: 0, scratch: None };
    type List<T: Item> = Loan<'a, T>;
    type Grid<T: Item, C: Size> = Loan<'a, T>;
    type Rows<T: Item, const R: usize> = Loan<'a, T>;
    type Spare = ();

    #[inline(always)]
    fn value(&self) -> usize {
        self.value
    }
    fn list<T: Item>(self, item: T) -> Loan<'a, T> {
        Loan::filled(self.scratch, self.value, item)
    }
    fn grid<T: Item, C: Size>(self, cols: C, item: T) -> Loan<'a, T> {
        Loan::filled(self.scratch, self.value * cols.value(), item)
    }
    fn rows<T: Item, const R: usize>(self, item: T) -> Loan<'a, T> {
        Loan::filled(self.scratch, R * self.value, item)
    }
}

/// Storage that goes back to where it came from.
pub enum Loan<'a, T: Item> {
    Lent(&'a mut [T], &'a Scratch<'a>),
    Owned(Vec<T>),
}

impl<'a, T: Item> Loan<'a, T> {
    #[inline(never)]
    fn filled(scratch: Option<&'a Scratch<'a>>, len: usize, item: T) -> Self {
        match scratch.and_then(|scratch| Some((scratch.lend(len * size_of::<T>())?, scratch))) {
            Some((piece, scratch)) => {
                let items = bytemuck::cast_slice_mut(piece);
                items.fill(item);
                Self::Lent(items, scratch)
            }
            None => Self::Owned(alloc::vec![item; len]),
        }
    }
}

impl<T: Item> Drop for Loan<'_, T> {
    #[inline(never)]
    fn drop(&mut self) {
        if let Self::Lent(items, scratch) = self {
            scratch.take_back(bytemuck::cast_slice_mut(take(items)));
        }
    }
}

impl<T: Item> Clone for Loan<'_, T> {
    #[inline(never)]
    fn clone(&self) -> Self {
        let scratch = if let Self::Lent(_, scratch) = self { Some(*scratch) } else { None };
        let mut copy = Self::filled(scratch, self.items().len(), T::BLANK);
        copy.items_mut().copy_from_slice(self.items());
        copy
    }
}

impl<T: Item> Buffer<T> for Loan<'_, T> {
    const BLANK: Self = Self::Owned(Vec::new());

    #[inline(always)]
    fn items(&self) -> &[T] {
        match self {
            Self::Lent(items, _) => items,
            Self::Owned(items) => items,
        }
    }
    #[inline(always)]
    fn items_mut(&mut self) -> &mut [T] {
        match self {
            Self::Lent(items, _) => items,
            Self::Owned(items) => items,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn storage_is_lent_again_and_comes_from_the_heap_only_when_all_is_out() {
        let mut words = [0; 5];
        let scratch = Scratch::new([&mut words, &mut [], &mut []]);
        let size = scratch.size(3);
        for _ in 0..4 {
            let lists = [1.0_f32, 2.0, 3.0].map(|item| size.list(item));
            assert!(matches!(lists, [Loan::Lent(..), Loan::Lent(..), Loan::Owned(_)]));
            assert_eq!(lists.each_ref().map(Buffer::items), [[1.0; 3], [2.0; 3], [3.0; 3]]);
        }
    }
}
