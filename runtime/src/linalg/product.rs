//! Matrix products, by tiles that stay in registers.

use super::{Cpu, Mat, Size, VECTORS, dispatch};
use crate::scalar::Scalar;

impl<T: Scalar, R: Size, C: Size> Mat<T, R, C> {
    /// self·other.
    #[inline]
    pub fn times<W: Size>(&self, other: &Mat<T, C, W>) -> Mat<T, R, W> {
        let mut product = Mat::zeros(self.rows(), other.cols());
        product.add_product(self, other);
        product
    }

    /// self += a·b.
    #[inline(never)]
    pub fn add_product<K: Size>(&mut self, a: &Mat<T, R, K>, b: &Mat<T, K, C>) {
        dispatch(
            #[inline(always)]
            |cpu| {
                let mut product = Product { cpu, sum: self, a, b, col: 0 };
                if VECTORS && !T::COMPLEX {
                    product.panels::<12>();
                    product.panels::<8>();
                }
                if VECTORS {
                    product.panels::<4>();
                    product.panels::<2>();
                }
                product.panels::<1>();
            },
        );
    }
}

/// sum += a·b, done for the columns before `col`.
struct Product<'a, T: Scalar, R: Size, K: Size, C: Size> {
    cpu: Cpu,
    sum: &'a mut Mat<T, R, C>,
    a: &'a Mat<T, R, K>,
    b: &'a Mat<T, K, C>,
    col: usize,
}

impl<T: Scalar, R: Size, K: Size, C: Size> Product<'_, T, R, K, C> {
    /// Does as many panels of `WIDTH` columns as are left.
    #[inline(always)]
    fn panels<const WIDTH: usize>(&mut self) {
        let rows = self.sum.rows().value();
        for _ in 0..(self.sum.cols().value() - self.col) / WIDTH {
            let tiled = if VECTORS { rows / 4 * 4 } else { 0 };
            for tile in 0..tiled / 4 {
                self.tile::<4, WIDTH>(4 * tile);
            }
            let paired = if VECTORS { rows / 2 * 2 } else { 0 };
            if paired > tiled {
                self.tile::<2, WIDTH>(tiled);
            }
            for row in paired..rows {
                self.tile::<1, WIDTH>(row);
            }
            self.col += WIDTH;
        }
    }

    #[inline(always)]
    fn tile<const HEIGHT: usize, const WIDTH: usize>(&mut self, row: usize) {
        let mut tile = [[T::zero(); WIDTH]; HEIGHT];
        let mut left = [self.a.row(row); HEIGHT];
        for i in 0..HEIGHT {
            tile[i].copy_from_slice(&self.sum.row(row + i)[self.col..][..WIDTH]);
            left[i] = self.a.row(row + i);
        }
        for k in 0..self.a.cols().value() {
            let right = &self.b.row(k)[self.col..][..WIDTH];
            for (sum, left) in tile.iter_mut().zip(left) {
                self.cpu.add_scaled(sum, left[k], right);
            }
        }
        for (i, sum) in tile.iter().enumerate() {
            self.sum.row_mut(row + i)[self.col..][..WIDTH].copy_from_slice(sum);
        }
    }
}

#[cfg(all(test, feature = "alloc"))]
mod tests {
    use nalgebra::{DMatrix, Dyn};

    use super::*;

    #[test]
    fn every_tile_shape_agrees_with_nalgebra() {
        let entry = |i: usize, j: usize| ((7 * i + 3 * j * j) % 11) as f64 - 5.0;
        for (rows, cols) in (1..9).flat_map(|rows| (1..29).map(move |cols| (rows, cols))) {
            let ours = Mat::from_fn(Dyn(rows), Dyn(5), entry).times(&Mat::from_fn(Dyn(5), Dyn(cols), entry));
            let theirs = DMatrix::from_fn(rows, 5, entry) * DMatrix::from_fn(5, cols, entry);
            assert_eq!(ours.entries(), theirs.transpose().as_slice());
        }
    }
}
