//! Dense kernels on faer, and the passage between its matrices and nalgebra's.

use alloc::vec::Vec;

use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::matmul::matmul;
use faer::linalg::{evd, svd};
use faer::traits::ComplexField;
use faer::{Accum, Mat, MatMut, MatRef, Par};

use super::threads::by_columns;
use crate::dre::Dense;
use crate::dre::probes::probe;

pub fn view(matrix: &Dense) -> MatRef<'_, f64> {
    MatRef::from_column_major_slice(matrix.as_slice(), matrix.nrows(), matrix.ncols())
}

pub fn dense(matrix: MatRef<f64>) -> Dense {
    Dense::from_fn(matrix.nrows(), matrix.ncols(), |i, j| matrix[(i, j)])
}

/// sum += weight·a·b.
pub fn add_product<T: ComplexField + Copy + Send + Sync>(
    sum: MatMut<T>,
    weight: T,
    a: MatRef<T>,
    b: MatRef<T>,
) {
    let work = a.nrows() * a.ncols() * b.ncols();
    if sum.nrows() >= sum.ncols() {
        let rows = sum.transpose_mut();
        by_columns(rows, work, |first, part| {
            let a = a.subrows(first, part.ncols());
            matmul(part.transpose_mut(), Accum::Add, a, b, weight, Par::Seq);
        });
    } else {
        by_columns(sum, work, |first, part| {
            let b = b.subcols(first, part.ncols());
            matmul(part, Accum::Add, a, b, weight, Par::Seq);
        });
    }
}

pub fn product(a: MatRef<f64>, b: MatRef<f64>) -> Mat<f64> {
    let mut product = Mat::zeros(a.nrows(), b.ncols());
    add_product(product.as_mut(), 1.0, a, b);
    product
}

/// aᵀb.
pub fn inner(a: MatRef<f64>, b: MatRef<f64>) -> Mat<f64> {
    product(a.transpose(), b)
}

/// sum += weight·other.
pub fn add_scaled(sum: &mut Mat<f64>, weight: f64, other: &Mat<f64>) {
    for j in 0..sum.ncols() {
        sum.col_as_slice_mut(j).iter_mut().zip(other.col_as_slice(j)).for_each(|(sum, x)| *sum += weight * x);
    }
}

/// Puts more columns on the right of a matrix.
pub fn append(matrix: &mut Mat<f64>, more: MatRef<f64>) {
    let (rows, old) = matrix.shape();
    matrix.reserve(rows, (old + more.ncols()).next_power_of_two());
    matrix.resize_with(rows, old + more.ncols(), |_, _| 0.0);
    matrix.as_mut().subcols_mut(old, more.ncols()).copy_from(more);
}

/// The chosen columns of a matrix.
pub fn select(matrix: &Mat<f64>, columns: &[usize]) -> Mat<f64> {
    let mut chosen = Mat::zeros(matrix.nrows(), columns.len());
    for (j, &column) in columns.iter().enumerate() {
        chosen.col_as_slice_mut(j).copy_from_slice(matrix.col_as_slice(column));
    }
    chosen
}

/// Some columns of the endless matrix of probes.
pub fn probes(rows: usize, columns: core::ops::Range<usize>) -> Mat<f64> {
    Mat::from_fn(rows, columns.len(), |i, j| probe(i, columns.start + j))
}

/// The eigenvalues and eigenvectors of a symmetric matrix, unless their iteration fails.
pub fn symmetric_eigen(a: MatRef<f64>) -> Option<(Diag<f64>, Mat<f64>)> {
    let size = a.nrows();
    let (mut values, mut vectors, par) = (Diag::zeros(size), Mat::zeros(size, size), Par::Seq);
    let scratch =
        evd::self_adjoint_evd_scratch::<f64>(size, evd::ComputeEigenvectors::Yes, par, Default::default());
    let mut scratch = MemBuffer::new(scratch);
    let stack = MemStack::new(&mut scratch);
    evd::self_adjoint_evd(a, values.as_mut(), Some(vectors.as_mut()), par, stack, Default::default()).ok()?;
    Some((values, vectors))
}

/// The singular values, largest first, and the left singular vectors, unless their iteration fails.
pub fn left_singular(a: MatRef<f64>) -> Option<(Diag<f64>, Mat<f64>)> {
    let (rows, columns) = a.shape();
    let (mut values, mut vectors) = (Diag::zeros(rows.min(columns)), Mat::zeros(rows, rows.min(columns)));
    let (left, right) = (svd::ComputeSvdVectors::Thin, svd::ComputeSvdVectors::No);
    let mut scratch =
        MemBuffer::new(svd::svd_scratch::<f64>(rows, columns, left, right, Par::Seq, Default::default()));
    let stack = MemStack::new(&mut scratch);
    svd::svd(a, values.as_mut(), Some(vectors.as_mut()), None, Par::Seq, stack, Default::default()).ok()?;
    Some((values, vectors))
}

/// The eigenvalues of a square matrix, or none if they cannot be found.
pub fn eigenvalues(a: MatRef<f64>) -> Vec<faer::c64> {
    if a.is_all_finite() { a.eigenvalues().unwrap_or_default() } else { Vec::new() }
}
