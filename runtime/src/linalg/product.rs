//! Matrix products, by tiles that stay in registers.

use super::cpu::{Cpu, VECTORS, dispatch_for, on_avx512};
use super::mat::Mat;
use super::size::{Buffer, Size};
use crate::scalar::Scalar;

/// From this many terms on, a tile skips those whose left factors are all zero. Models have many.
const LONG: usize = 16;
/// The terms of one pass, whose rows of the right factor stay in the second cache.
const PASS: usize = 64;

/// Whether a side of this size has a piece `width` long once it is cut greedily into `widths`.
///
/// It is decided at compile time, so that a fixed size compiles only the tiles that it uses.
const fn has_piece<D: Size>(widths: &[usize], width: usize) -> bool {
    let (mut rest, mut index) = (if let Some(size) = D::FIXED { size } else { 0 }, 0);
    while index < widths.len() && widths[index] != width {
        rest %= widths[index];
        index += 1;
    }
    index < widths.len() && (D::FIXED.is_none() || rest >= width)
}

/// Whether three sizes are known at compile time, and none is above `most`.
const fn is_within<R: Size, K: Size, C: Size>(most: usize) -> bool {
    matches!((R::FIXED, K::FIXED, C::FIXED), (Some(r), Some(k), Some(c)) if r <= most && k <= most && c <= most)
}

const HEIGHTS: &[usize] = &[4, 2, 1];

/// The widths of tiles, for registers of so many `lanes`.
const fn widths<T: Scalar>(lanes: usize) -> &'static [usize] {
    match (T::COMPLEX, lanes) {
        (true, _) => &[4, 2, 1],
        (_, 8) => &[24, 8, 4, 2, 1],
        _ => &[12, 8, 4, 2, 1],
    }
}

impl<T: Scalar, R: Size, C: Size> Mat<T, R, C> {
    /// self·other.
    pub fn times<W: Size>(&self, other: &Mat<T, C, W>) -> Mat<T, R, W> {
        let mut product = Mat::zeros(self.rows(), other.cols());
        product.add_product(self, other);
        product
    }

    /// self += a·b.
    #[inline]
    pub fn add_product<K: Size>(&mut self, a: &Mat<T, R, K>, b: &Mat<T, K, C>) {
        // A call would take longer than the products of so few.
        if const { is_within::<R, K, C>(if VECTORS { 3 } else { 1 }) && !T::EXTENDED } {
            self.add_rows(a, b);
        } else if const { !VECTORS } {
            self.add_dots(a, b);
        } else {
            self.add_tiles(a, b);
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn add_rows<K: Size>(&mut self, a: &Mat<T, R, K>, b: &Mat<T, K, C>) {
        for i in 0..a.rows().value() {
            let mut row = self.copy_row(i);
            for k in 0..a.cols().value() {
                Cpu::BASELINE.add_scaled(row.items_mut(), a[(i, k)], b.row(k));
            }
            self.row_mut(i).copy_from_slice(row.items());
        }
    }

    /// The least code, for a processor with no vector registers.
    #[inline(never)]
    fn add_dots<K: Size>(&mut self, a: &Mat<T, R, K>, b: &Mat<T, K, C>) {
        for i in 0..a.rows().value() {
            for j in 0..b.cols().value() {
                self[(i, j)] = (0..a.cols().value()).fold(self[(i, j)], |sum, k| sum + a[(i, k)] * b[(k, j)]);
            }
        }
    }

    #[inline(never)]
    fn add_tiles<K: Size>(&mut self, a: &Mat<T, R, K>, b: &Mat<T, K, C>) {
        if const { C::FIXED.is_none() && !T::COMPLEX && !T::EXTENDED && size_of::<T>() == 8 }
            && b.cols().value() >= 24
            && on_avx512(
                #[inline(always)]
                |cpu| self.add_passes::<K, 8>(cpu, a, b),
            )
            .is_some()
        {
            return;
        }
        dispatch_for::<T, _>(
            #[inline(always)]
            |cpu| {
                if const { !T::EXTENDED } {
                    return self.add_passes::<K, 4>(cpu, a, b);
                }
                // Its arithmetic takes far longer than its loads, so that tiles would gain nothing.
                for i in 0..a.rows().value() {
                    for (k, &weight) in a.row(i).iter().enumerate().filter(|(_, weight)| !weight.is_zero()) {
                        cpu.add_scaled(self.row_mut(i), weight, b.row(k));
                    }
                }
            },
        );
    }

    #[inline(always)]
    fn add_passes<K: Size, const LANES: usize>(&mut self, cpu: Cpu, a: &Mat<T, R, K>, b: &Mat<T, K, C>) {
        for pass in 0..a.cols().value().div_ceil(PASS) {
            let mut product = Product::<_, _, _, _, LANES> {
                cpu,
                sum: &mut *self,
                a,
                b,
                first: pass * PASS,
                row: 0,
                col: 0,
            };
            if const { has_piece::<R>(HEIGHTS, 4) } {
                product.strips::<4>();
            }
            if const { has_piece::<R>(HEIGHTS, 2) } {
                product.strips::<2>();
            }
            if const { has_piece::<R>(HEIGHTS, 1) } {
                product.strips::<1>();
            }
        }
    }
}

/// sum += a·b for one pass of terms from `first`, done up to the tile at (`row`, `col`).
struct Product<'a, T: Scalar, R: Size, K: Size, C: Size, const LANES: usize> {
    cpu: Cpu,
    sum: &'a mut Mat<T, R, C>,
    a: &'a Mat<T, R, K>,
    b: &'a Mat<T, K, C>,
    first: usize,
    row: usize,
    col: usize,
}

impl<T: Scalar, R: Size, K: Size, C: Size, const LANES: usize> Product<'_, T, R, K, C, LANES> {
    /// Does as many strips of `HEIGHT` rows as are left.
    #[inline(always)]
    fn strips<const HEIGHT: usize>(&mut self) {
        let (a, mut kept) = (self.a, [0; PASS]);
        let terms = self.first..a.cols().value().min(self.first + PASS);
        for _ in 0..(a.rows().value() - self.row) / HEIGHT {
            let left: [&[T]; HEIGHT] = core::array::from_fn(|i| a.row(self.row + i));
            if const { matches!(K::FIXED, Some(..LONG)) } {
                self.strip(left, terms.clone());
            } else {
                let mut count = 0;
                for k in terms.clone() {
                    kept[count % PASS] = k;
                    count += usize::from(left.iter().fold(false, |any, row| any | (row[k] != T::zero())));
                }
                self.strip(left, kept[..count].iter().copied());
            }
            self.row += HEIGHT;
        }
    }

    #[inline(always)]
    fn strip<const HEIGHT: usize>(
        &mut self,
        left: [&[T]; HEIGHT],
        terms: impl Iterator<Item = usize> + Clone,
    ) {
        self.col = 0;
        macro_rules! tiles {
            ($($width:literal)*) => {$(
                if const { has_piece::<C>(widths::<T>(LANES), $width) } {
                    for _ in 0..(self.sum.cols().value() - self.col) / $width {
                        self.tile::<HEIGHT, $width>(left, terms.clone());
                    }
                }
            )*};
        }
        tiles!(24 12 8 4 2 1);
    }

    /// Plain counted loops are unrolled early enough for the tile to stay in registers, also under LTO.
    #[inline(always)]
    #[allow(clippy::needless_range_loop)]
    fn tile<const HEIGHT: usize, const WIDTH: usize>(
        &mut self,
        left: [&[T]; HEIGHT],
        terms: impl Iterator<Item = usize>,
    ) {
        let mut tile = [[T::zero(); WIDTH]; HEIGHT];
        for (i, sum) in tile.iter_mut().enumerate() {
            sum.copy_from_slice(&self.sum.row(self.row + i)[self.col..][..WIDTH]);
        }
        for k in terms {
            let right = &self.b.row(k)[self.col..][..WIDTH];
            for i in 0..HEIGHT {
                if const { WIDTH.is_multiple_of(LANES) } {
                    let (sum, right) = (tile[i].as_chunks_mut::<LANES>().0, right.as_chunks::<LANES>().0);
                    for part in 0..WIDTH / LANES {
                        self.cpu.add_row(&mut sum[part], left[i][k], &right[part]);
                    }
                } else {
                    self.cpu.add_row(&mut tile[i], left[i][k], &right.as_chunks::<WIDTH>().0[0]);
                }
            }
        }
        for (i, sum) in tile.iter().enumerate() {
            self.sum.row_mut(self.row + i)[self.col..][..WIDTH].copy_from_slice(sum);
        }
        self.col += WIDTH;
    }
}

#[cfg(all(test, feature = "alloc"))]
mod tests {
    use nalgebra::{DMatrix, Dyn};

    use super::*;

    #[test]
    fn every_tile_shape_agrees_with_nalgebra() {
        let entry =
            |i: usize, j: usize| if j % 7 == 3 { 0.0 } else { ((7 * i + 3 * j * j) % 11) as f64 - 5.0 };
        for (rows, cols) in (1..9).flat_map(|rows| (1..41).map(move |cols| (rows, cols))) {
            for terms in [5, 2 * PASS + 1] {
                let ours = Mat::from_fn(Dyn(rows), Dyn(terms), entry).times(&Mat::from_fn(
                    Dyn(terms),
                    Dyn(cols),
                    entry,
                ));
                let theirs = DMatrix::from_fn(rows, terms, entry) * DMatrix::from_fn(terms, cols, entry);
                assert_eq!(ours.entries(), theirs.transpose().as_slice());
            }
        }
    }
}
