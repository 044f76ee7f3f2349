//! Products with jets whose zeros are found at run time.
//!
//! A matrix from a helper or a table hides its zeros from the generator, but a model has them all the same.

use crate::linalg::{Buffer, Cpu, Size, Square, VECTORS, dispatch, has_piece};
use crate::scalar::Scalar;

/// The columns of a row that are summed in registers.
const WIDTHS: [usize; 4] = [24, 12, 4, 1];

/// For each row, the columns where the jets are not all zero, each with the number of jets that count.
pub struct Pattern<D: Size> {
    entries: D::Grid<[u32; 2], D>,
    lengths: D::List<usize>,
}

impl<D: Size> Pattern<D> {
    /// Whether matrices of this size can be large enough to gain.
    pub const POSSIBLE: bool = VECTORS && !matches!(D::FIXED, Some(..12));

    /// The pattern, unless whole products would be faster.
    pub fn of<T: Scalar>(jets: &[Square<T, D>]) -> Option<Self> {
        let size = jets[0].rows().value();
        let mut pattern =
            Self { entries: Buffer::filled(size * size, [0; 2]), lengths: jets[0].rows().list(0) };
        let mut counts: D::Grid<u32, D> = Buffer::filled(size * size, 0);
        for (jet, count) in jets.iter().zip(1..) {
            for (slot, &entry) in counts.items_mut().iter_mut().zip(jet.entries()) {
                *slot = if entry == T::zero() { *slot } else { count };
            }
        }
        let rows = pattern.entries.items_mut().chunks_exact_mut(size).zip(counts.items().chunks_exact(size));
        for ((row, counts), length) in rows.zip(pattern.lengths.items_mut()) {
            for (j, &count) in (0..).zip(counts) {
                row[*length] = [j, count];
                *length += usize::from(count > 0);
            }
        }
        let updates: usize = counts.items().iter().map(|&count| count as usize).sum();
        (size >= 12 && 5 * updates <= 3 * size * size * jets.len()).then_some(pattern)
    }

    /// next = Σⱼ aⱼ·Uₖ₋ⱼ, where `u` ends with Uₖ.
    #[inline(never)]
    pub fn convolve<T: Scalar>(&self, next: &mut Square<T, D>, jets: &[Square<T, D>], u: &[Square<T, D>]) {
        dispatch(
            #[inline(always)]
            |cpu| {
                let mut col = 0;
                macro_rules! panels {
                    ($($width:literal)*) => {$(
                        if const { Self::POSSIBLE && has_piece::<D>(&WIDTHS, $width) } {
                            for _ in 0..(next.cols().value() - col) / $width {
                                self.panel::<T, $width>(cpu, col, next, jets, u);
                                col += $width;
                            }
                        }
                    )*};
                }
                panels!(24 12 4 1);
            },
        );
    }

    #[inline(always)]
    fn panel<T: Scalar, const WIDTH: usize>(
        &self,
        cpu: Cpu,
        col: usize,
        next: &mut Square<T, D>,
        jets: &[Square<T, D>],
        u: &[Square<T, D>],
    ) {
        let size = next.rows().value();
        for (i, (row, &length)) in
            self.entries.items().chunks_exact(size).zip(self.lengths.items()).enumerate()
        {
            let mut sum = [T::zero(); WIDTH];
            for &[j, count] in &row[..length] {
                for (jet, u) in jets[..count as usize].iter().zip(u.iter().rev()) {
                    cpu.add_scaled(&mut sum, jet[(i, j as usize)], &u.row(j as usize)[col..][..WIDTH]);
                }
            }
            next.row_mut(i)[col..][..WIDTH].copy_from_slice(&sum);
        }
    }
}
