//! Householder QR of a tall matrix, by recursion on its columns so that all the work is in products.
//!
//! faer's own QR passes over a column that is within 16·n·ε of the span of those before it. Column
//! compression needs the digits below that.

use alloc::vec::Vec;

use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Mat, MatMut, MatRef};

use super::kernels::{add_product, inner, product};

/// Q with orthonormal columns, and the upper triangular R, of a = QR.
///
/// A row of zeros gets no rounding errors, which a growing mode that nothing excites would take for its start.
pub fn orthonormal(a: MatRef<f64>) -> (Mat<f64>, Mat<f64>) {
    let is_zero = |i: &usize| a.row(*i).iter().all(|entry| *entry == 0.0);
    // Only the leading rows are pivots.
    if !(0..a.nrows().min(a.ncols())).any(|i| is_zero(&i)) {
        return factorise(a);
    }
    let (zero, mut order): (Vec<usize>, Vec<usize>) = (0..a.nrows()).partition(is_zero);
    order.extend(zero);
    let (sorted, r) = factorise(Mat::from_fn(a.nrows(), a.ncols(), |i, j| a[(order[i], j)]).as_ref());
    let mut q = Mat::zeros(sorted.nrows(), sorted.ncols());
    order.iter().enumerate().for_each(|(k, &i)| q.row_mut(i).copy_from(sorted.row(k)));
    (q, r)
}

fn factorise(a: MatRef<f64>) -> (Mat<f64>, Mat<f64>) {
    let (rows, columns) = a.shape();
    let size = rows.min(columns);
    let (mut v, mut t, mut r) =
        (a.subcols(0, size).to_owned(), Mat::zeros(size, size), Mat::zeros(size, columns));
    if size > 0 {
        reflect(v.as_mut(), t.as_mut(), r.subcols_mut(0, size));
    }
    let mut q = Mat::identity(rows, size);
    add_product(q.as_mut(), -1.0, v.as_ref(), product(t.as_ref(), v.subrows(0, size).transpose()).as_ref());
    add_product(r.subcols_mut(size, columns - size), 1.0, q.transpose(), a.subcols(size, columns - size));
    (q, r)
}

/// Overwrites a with V, and fills the zero matrices T and R, such that a = (I − VTVᵀ)·[R; 0].
fn reflect(mut a: MatMut<f64>, mut t: MatMut<f64>, mut r: MatMut<f64>) {
    if a.ncols() == 1 {
        let (head, norm) = (a[(0, 0)], a.rb().col(0).norm_l2());
        if !norm.lt(&f64::MIN_POSITIVE) {
            r[(0, 0)] = -norm.copysign(head);
            t[(0, 0)] = 1.0 + head.abs() / norm;
            a *= faer::Scale(1.0 / (head - r[(0, 0)]));
            a[(0, 0)] = 1.0;
        }
        return;
    }
    let half = a.ncols() / 2;
    let (mut left, mut right) = a.split_at_col_mut(half);
    let ((mut t_left, t_corner, _, mut t_right), (r_left, mut r_corner, _, r_right)) =
        (t.split_at_mut(half, half), r.split_at_mut(half, half));
    reflect(left.rb_mut(), t_left.rb_mut(), r_left);
    let weights = inner(t_left.rb(), inner(left.rb(), right.rb()).as_ref());
    add_product(right.rb_mut(), -1.0, left.rb(), weights.as_ref());
    let (mut top, mut below) = right.split_at_row_mut(half);
    r_corner.copy_from(top.rb());
    top.fill(0.0);
    reflect(below.rb_mut(), t_right.rb_mut(), r_right);
    let overlap = inner(left.rb().get(half.., ..), below.rb());
    add_product(t_corner, -1.0, product(t_left.rb(), overlap.as_ref()).as_ref(), t_right.rb());
}

#[cfg(test)]
mod tests {
    use super::super::kernels::probes;
    use super::*;

    #[test]
    fn nearly_dependent_columns_are_reproduced_to_rounding() {
        for (rows, columns) in [(2000, 13), (5, 9), (7, 7)] {
            let mut a = probes(rows, 0..columns);
            for i in 0..rows {
                a[(i, 2)] = 0.0;
                a[(i, 3)] = a[(i, 0)] + 1e-13 * a[(i, 3)];
            }
            let (q, r) = orthonormal(a.as_ref());
            assert!((&q * &r - &a).norm_l2() < 2e-15 * a.norm_l2());
            assert!((q.transpose() * &q - Mat::<f64>::identity(q.ncols(), q.ncols())).norm_l2() < 1e-14);
        }
    }
}
