//! Eigenvalues of a general matrix, by the shifted QR iteration in complex arithmetic.

use core::ops::Range;

use nalgebra::Complex;
use num_traits::Zero;

use super::{Buffer, Mat, Size, Square};
use crate::error::ErrorKind;
use crate::scalar::{Real, Scalar, larger};

/// Iterations allowed for each eigenvalue. Three are usual.
const ITERATIONS: usize = 100;

/// The eigenvalues of `a`, in no particular order.
pub fn eigenvalues<T: Scalar, D: Size>(a: &Square<T, D>) -> Result<D::List<Complex<T::Real>>, ErrorKind> {
    if !a.is_finite() {
        return Err(ErrorKind::NonFinite);
    }
    let size = a.rows();
    let tiny = num_traits::Float::min_positive_value();
    let scale = a.entries().iter().fold(tiny, |most, entry| larger(most, entry.size()));
    let mut h = Mat::from_fn(size, size, |i, j| a[(i, j)].parts() / scale);
    reduce_to_hessenberg(&mut h);

    let mut values = size.list(Complex::zero());
    for last in (0..size.value()).rev() {
        for iteration in 0.. {
            let first = (1..=last).rev().find(|&i| decouples(&h, i, iteration)).unwrap_or(0);
            if first == last {
                break;
            } else if iteration == ITERATIONS {
                return Err(ErrorKind::NoConvergence);
            }
            let shift = shift(&h, last, iteration);
            sweep(&mut h, first..last + 1, shift);
        }
        values.items_mut()[last] = h[(last, last)] * scale;
    }
    Ok(values)
}

fn reduce_to_hessenberg<R: Real, D: Size>(h: &mut Square<Complex<R>, D>) {
    let size = h.rows().value();
    for col in 0..size {
        for row in (col + 1..size - 1).rev() {
            let pair = (h[(row, col)], h[(row + 1, col)]);
            rotate(h, row, pair, 0..size);
        }
    }
}

/// Whether the entry below the diagonal in row i is negligible: beside its neighbours at
/// first, and beside the whole matrix once the iteration is slow.
fn decouples<R: Real, D: Size>(h: &Square<Complex<R>, D>, i: usize, iteration: usize) -> bool {
    let floor = if iteration < ITERATIONS / 3 { R::epsilon() } else { R::one() };
    h[(i, i - 1)].size() <= R::epsilon() * (h[(i, i)].size() + h[(i - 1, i - 1)].size() + floor)
}

/// Wilkinson's shift, and now and then an arbitrary one to break a cycle.
fn shift<R: Real, D: Size>(h: &Square<Complex<R>, D>, last: usize, iteration: usize) -> Complex<R> {
    let (corner, below) = (h[(last, last)], h[(last, last - 1)]);
    if iteration % 10 == 9 {
        return corner + Complex::new(R::of(0.75), R::of(0.5)) * below.size();
    }
    let half_gap = (h[(last - 1, last - 1)] - corner) * R::of(0.5);
    let coupling = h[(last - 1, last)] * below;
    let root = square_root(half_gap * half_gap + coupling);
    let (plus, minus) = (half_gap + root, half_gap - root);
    let far = if plus.size() > minus.size() { plus } else { minus };
    if far.is_zero() { corner } else { corner - coupling * far.inverted() }
}

/// Either root, without the trigonometry of `Complex::sqrt`.
fn square_root<R: Real>(z: Complex<R>) -> Complex<R> {
    let major = ((z.norm_sqr().sqrt() + z.re.abs()) * R::of(0.5)).sqrt();
    let minor = if major.is_zero() { major } else { z.im / (major + major) };
    if z.re < R::zero() { Complex::new(minor, major) } else { Complex::new(major, minor) }
}

/// One implicit QR step on the rows and columns in `active`.
fn sweep<R: Real, D: Size>(h: &mut Square<Complex<R>, D>, active: Range<usize>, shift: Complex<R>) {
    for row in active.start..active.end - 1 {
        let pair = if row == active.start {
            (h[(row, row)] - shift, h[(row + 1, row)])
        } else {
            (h[(row, row - 1)], h[(row + 1, row - 1)])
        };
        rotate(h, row, pair, active.clone());
    }
}

/// The similarity in coordinates i and i + 1 by the rotation that takes (x, y) to (r, 0).
fn rotate<R: Real, D: Size>(
    h: &mut Square<Complex<R>, D>,
    i: usize,
    (x, y): (Complex<R>, Complex<R>),
    active: Range<usize>,
) {
    if y.is_zero() {
        return;
    }
    let scale = x.size() + y.size();
    let (x, y) = (x / scale, y / scale);
    let length = (x.norm_sqr() + y.norm_sqr()).sqrt();
    let (c, s) = (x / length, y / length);
    for k in active.clone() {
        let (upper, lower) = (h[(i, k)], h[(i + 1, k)]);
        h[(i, k)] = c.conj() * upper + s.conj() * lower;
        h[(i + 1, k)] = c * lower - s * upper;
    }
    for k in active {
        let (left, right) = (h[(k, i)], h[(k, i + 1)]);
        h[(k, i)] = left * c + right * s;
        h[(k, i + 1)] = right * c.conj() - left * s.conj();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_spectrum<const N: usize>(rows: [[f64; N]; N], expected: [(f64, f64); N]) {
        let found = eigenvalues(&Mat::from_rows(rows)).unwrap();
        for (re, im) in expected {
            let near = |z: &Complex<f64>| (z - Complex::new(re, im)).size() < 1e-12;
            assert!(found.items().iter().any(near), "{re} + {im}i is not in {found:?}");
        }
    }

    #[test]
    fn companion_matrix_has_its_polynomials_roots() {
        // (x − 1)(x + 2)(x² + 2x + 5) = x⁴ + 3x³ + 5x² + x − 10
        let rows =
            [[0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0], [0.0, 0.0, 0.0, 1.0], [10.0, -1.0, -5.0, -3.0]];
        assert_spectrum(rows, [(1.0, 0.0), (-2.0, 0.0), (-1.0, 2.0), (-1.0, -2.0)]);
    }

    #[test]
    fn matrices_that_stall_a_plain_iteration_converge() {
        let root = 0.75_f64.sqrt();
        assert_spectrum(
            [[0.0, 0.0, 1.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]],
            [(1.0, 0.0), (-0.5, root), (-0.5, -root)],
        );
        assert_spectrum([[0.0; 2]; 2], [(0.0, 0.0); 2]);
        assert_spectrum([[2.0, 0.0], [1.0, 2.0]], [(2.0, 0.0); 2]);
    }
}
