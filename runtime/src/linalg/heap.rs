//! Storage of run-time size, whose memory one step leaves to the next.

use alloc::{boxed::Box, vec::Vec};
use core::any::Any;
use core::cell::RefCell;

use nalgebra::Dyn;

use super::size::{Buffer, Item, Size};

impl Size for Dyn {
    const FIXED: Option<usize> = None;
    const LEAST: Self = Self(0);
    type List<T: Item> = Heap<T>;
    type Grid<T: Item, C: Size> = Heap<T>;
    type Rows<T: Item, const R: usize> = Heap<T>;
    type Spare = Pool;

    #[inline(always)]
    fn value(&self) -> usize {
        self.0
    }
    fn list<T: Item>(self, item: T) -> Heap<T> {
        Heap::filled(self.0, item)
    }
    fn grid<T: Item, C: Size>(self, cols: C, item: T) -> Heap<T> {
        Heap::filled(self.0 * cols.value(), item)
    }
    fn rows<T: Item, const R: usize>(self, item: T) -> Heap<T> {
        Heap::filled(R * self.0, item)
    }

    fn reusing<Owner, Out>(
        owner: &mut Owner,
        spare: impl Fn(&mut Owner) -> Option<&mut Pool>,
        work: impl FnOnce(&mut Owner) -> Out,
    ) -> Out {
        let _outer = Loan(lend(spare(owner).map(core::mem::take)));
        let out = work(owner);
        if let (Some(spare), Some(pool)) = (spare(owner), lend(None)) {
            *spare = pool;
        }
        out
    }
}

/// Buffers that are not in use: a `Vec<Vec<T>>` for each type of item.
#[derive(Default)]
pub struct Pool(Vec<Box<dyn Any + Send + Sync>>);

/// Puts back the pool of an outer solve, even after a panic.
struct Loan(Option<Pool>);

impl Drop for Loan {
    fn drop(&mut self) {
        lend(self.0.take());
    }
}

/// The pool that this thread has on loan. Without `std` there is no place for one.
fn loan<Out>(work: impl FnOnce(&RefCell<Option<Pool>>) -> Option<Out>) -> Option<Out> {
    #[cfg(feature = "std")]
    {
        std::thread_local!(static LOAN: RefCell<Option<Pool>> = const { RefCell::new(None) });
        LOAN.try_with(work).ok()?
    }
    #[cfg(not(feature = "std"))]
    work(&RefCell::new(None))
}

fn lend(pool: Option<Pool>) -> Option<Pool> {
    loan(|slot| slot.replace(pool))
}

fn with_spares<T: Item, Out>(work: impl FnOnce(&mut Vec<Vec<T>>) -> Option<Out>) -> Option<Out> {
    loan(|slot| {
        let mut slot = slot.borrow_mut();
        let Pool(shelves) = slot.as_mut()?;
        if !shelves.iter().any(|shelf| shelf.is::<Vec<Vec<T>>>()) {
            shelves.push(Box::new(Vec::<Vec<T>>::new()));
        }
        work(shelves.iter_mut().find_map(|shelf| shelf.downcast_mut())?)
    })
}

/// A `Vec` that comes from the pool on loan, and goes back to it.
pub struct Heap<T: Item>(Vec<T>);

impl<T: Item> Heap<T> {
    fn filled(len: usize, item: T) -> Self {
        let mut buffer = Self::with_capacity(len);
        buffer.0.resize(len, item);
        buffer
    }

    fn with_capacity(len: usize) -> Self {
        let spare = with_spares(|spares| {
            Some(spares.swap_remove(spares.iter().rposition(|spare| spare.capacity() == len)?))
        });
        Self(spare.unwrap_or_else(|| Vec::with_capacity(len)))
    }
}

impl<T: Item> Drop for Heap<T> {
    fn drop(&mut self) {
        if self.0.capacity() > 0 {
            self.0.clear();
            with_spares(|spares| {
                spares.push(core::mem::take(&mut self.0));
                Some(())
            });
        }
    }
}

impl<T: Item> Clone for Heap<T> {
    fn clone(&self) -> Self {
        let mut copy = Self::with_capacity(self.0.len());
        copy.0.extend_from_slice(&self.0);
        copy
    }
}

impl<T: Item> Buffer<T> for Heap<T> {
    const BLANK: Self = Self(Vec::new());

    #[inline(always)]
    fn items(&self) -> &[T] {
        &self.0
    }
    #[inline(always)]
    fn items_mut(&mut self) -> &mut [T] {
        &mut self.0
    }
}
