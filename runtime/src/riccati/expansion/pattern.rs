//! The propagator of jets whose zeros are found at run time.
//!
//! A matrix from a helper or a table hides its zeros from the generator, but a model has them all the same.

use num_traits::Float;

use crate::linalg::{Buffer, Cpu, Size, Square, VECTORS, by_packs, dispatch};
use crate::scalar::{Real, Scalar};

/// From this size on, a matrix with few zeros is better off with products that are blocked for the cache.
const LARGE: usize = 48;

/// For each strip of rows, the columns where the jets are not all zero, each with the number of jets that count.
pub struct Pattern<D: Size> {
    entries: D::Grid<[u32; 2], D>,
    lengths: D::List<usize>,
}

/// Whether the sums that stay in registers are 4 rows by 8 columns, and not 2 by 12.
const fn has_tall_tiles(size: usize) -> bool {
    size < 12 || size == 16
}

impl<D: Size> Pattern<D> {
    /// Whether matrices of this size can be large enough to gain.
    pub const POSSIBLE: bool = VECTORS && !matches!(D::FIXED, Some(..8));

    /// Fills `u` with U₁, U₂, …, unless whole products would be faster.
    #[inline(never)]
    pub fn propagate<T: Scalar>(jets: &[Square<T, D>], u: &mut [Square<T, D>]) -> bool {
        let size = jets[0].rows().value();
        dispatch(
            #[inline(always)]
            |cpu| {
                if const { !matches!(D::FIXED, Some(size) if !has_tall_tiles(size)) } && has_tall_tiles(size)
                {
                    return size >= 8 && Self::by_tiles::<T, 4, 8>(cpu, jets, u);
                }
                (const { !matches!(D::FIXED, Some(size) if has_tall_tiles(size)) })
                    && Self::by_tiles::<T, 2, 12>(cpu, jets, u)
            },
        )
    }

    /// The last strip and the last panel overlap the ones before rather than be narrow.
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[allow(clippy::needless_range_loop)] // With iterators the tile leaves the registers.
    fn by_tiles<T: Scalar, const HEIGHT: usize, const WIDTH: usize>(
        cpu: Cpu,
        jets: &[Square<T, D>],
        u: &mut [Square<T, D>],
    ) -> bool {
        let (size, pattern) = (jets[0].rows().value(), Self::of::<T, HEIGHT>(jets));
        let strips = || {
            pattern.entries.items().chunks_exact(size).zip(&pattern.lengths.items()[..size.div_ceil(HEIGHT)])
        };
        let updates = || {
            strips()
                .flat_map(|(strip, &length)| &strip[..length])
                .map(|entry| entry[1] as usize)
                .sum::<usize>()
        };
        if size >= LARGE && 2 * HEIGHT * updates() > size * size * jets.len() {
            return false;
        }
        for col in (0..size.div_ceil(WIDTH)).map(|panel| (panel * WIDTH).min(size - WIDTH)) {
            for k in 0..u.len() {
                let ((earlier, next), factor) = (u.split_at_mut(k), T::Real::count(k + 1).recip());
                for (index, (strip, &length)) in strips().enumerate() {
                    let (row, mut tile) = ((index * HEIGHT).min(size - HEIGHT), [[T::zero(); WIDTH]; HEIGHT]);
                    if let Some(jet) = jets.get(k) {
                        for i in 0..HEIGHT {
                            let first = &jet.row(row + i)[col..][..WIDTH];
                            by_packs!(cpu, WIDTH, |at| at.store(&mut tile[i], at.load(first)));
                        }
                    }
                    for &[j, count] in &strip[..length] {
                        let j = (j as usize).min(size - 1);
                        for (jet, u) in jets.iter().zip(earlier.iter().rev()).take(count as usize) {
                            let right = &u.row(j)[col..][..WIDTH];
                            for i in 0..HEIGHT {
                                cpu.add_long(&mut tile[i], jet[(row + i, j)], right);
                            }
                        }
                    }
                    for i in 0..HEIGHT {
                        let slots = &mut next[0].row_mut(row + i)[col..][..WIDTH];
                        by_packs!(cpu, WIDTH, |at| at
                            .store(slots, at.load(&tile[i]) * at.splat(T::lift(factor))));
                    }
                }
            }
        }
        true
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn of<T: Scalar, const HEIGHT: usize>(jets: &[Square<T, D>]) -> Self {
        let (side, size) = (jets[0].rows(), jets[0].rows().value());
        let mut pattern = Self { entries: side.grid(side, [0; 2]), lengths: side.list(0) };
        let strips = pattern.entries.items_mut().chunks_exact_mut(size).zip(pattern.lengths.items_mut());
        for (index, (strip, length)) in strips.enumerate().take(size.div_ceil(HEIGHT)) {
            let (row, mut counts) = ((index * HEIGHT).min(size - HEIGHT), side.list(0_usize));
            for (jet, count) in jets.iter().zip(1..) {
                for (j, slot) in counts.items_mut().iter_mut().enumerate() {
                    let is_zero = (0..HEIGHT).fold(true, |all, i| all & (jet[(row + i, j)] == T::zero()));
                    *slot = if is_zero { *slot } else { count };
                }
            }
            for (j, &count) in (0..).zip(counts.items()) {
                strip[*length] = [j, count as u32];
                *length += usize::from(count > 0);
            }
        }
        pattern
    }
}
