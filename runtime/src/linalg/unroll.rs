//! Short loops that are sure to be unrolled.

use super::size::Size;

/// Calls `body` with each index below `COUNT`, in straight-line code if they are few.
///
/// The compiler leaves nested loops rolled, and their arrays then stay in memory. That doubles the time of
/// a step on three unknowns. A debug build keeps the loop, and compiles in a third of the time.
#[inline(always)]
pub fn unroll<const COUNT: usize>(mut body: impl FnMut(usize)) {
    macro_rules! calls {
        ($($index:literal)*) => {$(
            if const { $index < COUNT } {
                body($index);
            }
        )*};
    }
    if const { COUNT <= 7 && !cfg!(debug_assertions) } {
        calls!(0 1 2 3 4 5 6);
    } else {
        for index in 0..COUNT {
            body(index);
        }
    }
}

/// Calls `body` with each index below `size`, in straight-line code if that is small and known at compile time.
#[inline(always)]
pub fn each<D: Size>(size: D, mut body: impl FnMut(usize)) {
    macro_rules! calls {
        ($($index:literal)*) => {$(
            if const { matches!(D::FIXED, Some(size) if $index < size) } {
                body($index);
            }
        )*};
    }
    if const { matches!(D::FIXED, Some(..=4)) && !cfg!(debug_assertions) } {
        calls!(0 1 2 3);
    } else {
        for index in 0..size.value() {
            body(index);
        }
    }
}

/// Calls `body` with the row and column of each entry, as [`each`] does.
#[inline(always)]
pub fn each_place<R: Size, C: Size>((rows, cols): (R, C), mut body: impl FnMut(usize, usize)) {
    each(
        rows,
        #[inline(always)]
        |i| {
            each(
                cols,
                #[inline(always)]
                |j| body(i, j),
            );
        },
    );
}
