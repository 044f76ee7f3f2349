//! What nalgebra lacks without `std`, or does not do exactly.

use nalgebra::Dyn;

use super::Dense;
use crate::ErrorKind;
use crate::linalg::{Involution, Lu, Mat};

pub fn inverse(matrix: &Dense) -> Result<Dense, ErrorKind> {
    // Reading columns as rows transposes the matrix, and writing them back transposes its inverse.
    let size = Dyn(matrix.nrows());
    let inverse = Lu::new(Mat::from_fn(size, size, |i, j| matrix[(j, i)]))?.solve(Mat::identity(size));
    Ok(Dense::from_column_slice(size.0, size.0, inverse.entries()))
}

/// The matrix, unless its norm is NaN or overflows.
pub fn finite(matrix: Dense) -> Result<Dense, ErrorKind> {
    if matrix.norm().is_finite() { Ok(matrix) } else { Err(ErrorKind::NonFinite) }
}

pub fn symmetric_part(mut matrix: Dense) -> Dense {
    Involution::Transpose.symmetrise(matrix.nrows(), matrix.as_mut_slice());
    matrix
}
