//! Checks of the user's matrices, for dense and low-rank forms alike.

use super::Dense;
use super::error::Fault;
use super::probes::probes;
use crate::ErrorKind;
use crate::scalar::all_finite;

/// A negative eigenvalue below this share of the matrix, or so little asymmetry, is taken for rounding.
pub const ROUNDED: f64 = 1e-10;

/// Checks that A, B and C fit an n×n X and are finite.
pub fn system(n: usize, a: ((usize, usize), &[f64]), b: &Dense, c: &Dense) -> Result<(), ErrorKind> {
    if n == 0 || a.0 != (n, n) {
        Err(ErrorKind::ShapeMismatch("A must be square, not empty, and of the size of X"))
    } else if b.nrows() != n {
        Err(ErrorKind::ShapeMismatch("B must have as many rows as A"))
    } else if c.ncols() != n {
        Err(ErrorKind::ShapeMismatch("C must have as many columns as A"))
    } else if [a.1, b.as_slice(), c.as_slice()].into_iter().all(all_finite) {
        Ok(())
    } else {
        Err(ErrorKind::BadArgument("A, B or C holds a NaN or an infinity"))
    }
}

/// Checks that E fits an n×n X and is finite.
pub fn mass(n: usize, shape: (usize, usize), entries: &[f64]) -> Result<(), ErrorKind> {
    if shape != (n, n) {
        Err(ErrorKind::ShapeMismatch("E must be square and of the size of X"))
    } else if all_finite(entries) {
        Ok(())
    } else {
        Err(ErrorKind::BadArgument("E holds a NaN or an infinity"))
    }
}

/// Checks that `solve` undoes `times`, the product with E. If E is singular but for rounding, a
/// random vector is not in its range. Rows are scaled by their own size, so that units do not matter.
pub fn inverse(
    times: impl Fn(&Dense) -> Dense,
    solve: impl Fn(&Dense) -> Dense,
    n: usize,
) -> Result<(), Fault> {
    let probes = probes(n, 4);
    let images = times(&probes);
    let row_sizes = Dense::from_fn(n, 1, |i, _| images.row(i).amax());
    let target = probes.columns(0, 1).component_mul(&row_sizes);
    let residual =
        (times(&solve(&target)) - target).component_div(&row_sizes).norm() / probes.column(0).norm();
    if residual < 1e-5 { Ok(()) } else { Err(Fault::singular("E", residual)) }
}

/// Checks that a matrix is square, finite, and symmetric but for rounding.
pub fn symmetric(matrix: &Dense, name: &'static str) -> Result<(), ErrorKind> {
    if !matrix.is_square() {
        Err(ErrorKind::NotSymmetric(name))
    } else if !all_finite(matrix.as_slice()) {
        Err(ErrorKind::NonFiniteInput)
    } else if (matrix - matrix.transpose()).norm() > ROUNDED * matrix.norm() {
        Err(ErrorKind::NotSymmetric(name))
    } else {
        Ok(())
    }
}
