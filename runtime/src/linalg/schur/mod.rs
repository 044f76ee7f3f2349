//! The Schur form, by balancing and Francis' double-shift QR iteration.

use core::ops::Range;

use nalgebra::Complex;
use num_traits::{Float, One, Zero};

use super::mat::{Mat, Square};
use super::scales::Scales;
use super::size::{Buffer, Size};
use crate::error::ErrorKind;
use crate::float::hypot;
use crate::scalar::{Real, Scalar, larger};

/// Iterations allowed for each eigenvalue. Two are usual.
const ITERATIONS: usize = 100;

/// A = V·T·V⁻¹, where V is a unitary matrix with its rows scaled by powers of two.
#[derive(Clone)]
pub struct Schur<T: Scalar, D: Size> {
    /// T: upper triangular, but for a 2×2 block at each conjugate pair of a real matrix.
    pub form: Square<T, D>,
    /// V.
    pub basis: Square<T, D>,
    /// V⁻¹.
    pub inverse: Square<T, D>,
}

impl<T: Scalar, D: Size> Schur<T, D> {
    /// Decomposes `a`.
    pub fn new(a: &Square<T, D>) -> Result<Self, ErrorKind> {
        let (size, mut form) = (a.rows(), a.clone());
        let mut unitary = Mat::identity(size);
        let Scales { weights, inverses } = triangularise(&mut form, Some(&mut unitary))?;
        Ok(Self {
            form,
            basis: Mat::from_fn(size, size, |i, j| unitary[(j, i)].conjugated().scaled(weights.items()[i])),
            inverse: Mat::from_fn(size, size, |i, j| unitary[(i, j)].scaled(inverses.items()[j])),
        })
    }

    /// The eigenvalues, in the order of the diagonal.
    pub fn eigenvalues(&self) -> D::List<Complex<T::Real>> {
        spectrum(&self.form)
    }
}

/// The eigenvalues of `a`, in no particular order.
pub fn eigenvalues<T: Scalar, D: Size>(a: &Square<T, D>) -> Result<D::List<Complex<T::Real>>, ErrorKind> {
    let mut form = a.clone();
    triangularise(&mut form, None)?;
    Ok(spectrum(&form))
}

fn spectrum<T: Scalar, D: Size>(form: &Square<T, D>) -> D::List<Complex<T::Real>> {
    let mut list = form.rows().list(Complex::zero());
    let values = list.items_mut();
    for i in 0..values.len() {
        values[i] = form[(i, i)].parts();
        if i > 0 && !form[(i, i - 1)].is_zero() {
            let (near, far) = block_offsets(form, i);
            (values[i - 1], values[i]) = (values[i] + far, values[i] + near);
        }
    }
    list
}

/// h ← U·S⁻¹·h·S·Uᴴ and `unitary` ← U·`unitary`. Gives S, which balances h.
fn triangularise<T: Scalar, D: Size>(
    h: &mut Square<T, D>,
    unitary: Option<&mut Square<T, D>>,
) -> Result<Scales<T::Real, D>, ErrorKind> {
    if !h.is_finite() {
        return Err(ErrorKind::NonFinite);
    }
    let mut scales = Scales::new(h.rows());
    scales.balance(h, T::Real::zero());
    scales.apply(h);
    let norm = larger(T::Real::min_positive_value(), h.largest()).power_of_two();
    h.scale(norm.recip());
    let mut reduction = Reduction { h, unitary };
    reduction.make_hessenberg();
    let mut end = reduction.h.rows().value();
    while end > 0 {
        end = reduction.deflate(end)?;
    }
    h.scale(norm);
    Ok(scales)
}

/// A matrix of norm near 1 on its way to the Schur form, and the rotations so far.
struct Reduction<'a, T: Scalar, D: Size> {
    h: &'a mut Square<T, D>,
    unitary: Option<&'a mut Square<T, D>>,
}

impl<T: Scalar, D: Size> Reduction<'_, T, D> {
    fn make_hessenberg(&mut self) {
        let size = self.h.rows().value();
        for col in 0..size {
            for row in (col + 2..size).rev() {
                self.annihilate(row, col, size);
            }
        }
    }

    /// Iterates until the rows before `end` close with a finished block, and gives its first row.
    fn deflate(&mut self, end: usize) -> Result<usize, ErrorKind> {
        let last = end - 1;
        for iteration in 0..ITERATIONS {
            let first = (1..end).rev().find(|&i| self.decouples(i, iteration)).unwrap_or(0);
            if first > 0 {
                self.h[(first, first - 1)] = T::zero();
            }
            match last - first {
                0 => {}
                1 => self.split(last),
                _ => {
                    self.sweep(first..end, self.shifts(last, iteration));
                    continue;
                }
            }
            return Ok(first);
        }
        Err(ErrorKind::NoConvergence)
    }

    /// Whether the entry below the diagonal in row i is negligible: beside its neighbours at
    /// first, and beside the whole matrix once the iteration is slow.
    fn decouples(&self, i: usize, iteration: usize) -> bool {
        let (h, epsilon) = (&*self.h, T::Real::epsilon());
        let floor = if iteration < ITERATIONS / 3 { epsilon } else { T::Real::one() };
        h[(i, i - 1)].size() <= epsilon * (h[(i, i)].size() + h[(i - 1, i - 1)].size() + floor)
    }

    /// Makes the 2×2 block that ends in row `last` triangular, unless that needs complex numbers.
    fn split(&mut self, last: usize) {
        let (_, far) = block_offsets(self.h, last);
        if T::COMPLEX || far.im.is_zero() {
            self.rotate(last, (T::from_parts(far), self.h[(last, last - 1)]), last - 1..last + 1);
            self.h[(last, last - 1)] = T::zero();
        }
    }

    /// Wilkinson's shift and its partner, and now and then an arbitrary pair to break a cycle.
    fn shifts(&self, last: usize, iteration: usize) -> [Complex<T::Real>; 2] {
        let h = &*self.h;
        let offset = if iteration % 10 == 9 {
            let size = h[(last, last - 1)].size() + h[(last - 1, last - 2)].size();
            Complex::new(T::Real::of(0.75), T::Real::of(0.5)) * size
        } else {
            block_offsets(h, last).0
        };
        let shift = h[(last, last)].parts() + offset;
        [shift, if T::COMPLEX { shift } else { shift.conj() }]
    }

    /// Two implicit QR steps at once on the three or more rows in `active`.
    fn sweep(&mut self, active: Range<usize>, [first, second]: [Complex<T::Real>; 2]) {
        let (h, top, end) = (&*self.h, active.start, active.end);
        let (corner, below) = (h[(top, top)].parts(), h[(top + 1, top)]);
        // The first column of (H − first)(H − second).
        let x = T::from_parts((corner - first) * (corner - second)) + h[(top, top + 1)] * below;
        let y = T::from_parts(corner - first + (h[(top + 1, top + 1)].parts() - second)) * below;
        let z = h[(top + 2, top + 1)] * below;
        let reach = |row: usize| end.min(row + 4);
        let y = self.rotate(top + 2, (y, z), top..reach(top));
        self.rotate(top + 1, (x, y), top..reach(top));
        for col in top..end - 2 {
            for row in (col + 2..reach(col)).rev() {
                self.annihilate(row, col, reach(col + 1));
            }
        }
    }

    /// Rotates the entry at (row, col) into the one above it.
    #[inline(always)]
    fn annihilate(&mut self, row: usize, col: usize, end: usize) {
        let pair = (self.h[(row - 1, col)], self.h[(row, col)]);
        self.h[(row - 1, col)] = self.rotate(row, pair, col + 1..end);
        self.h[(row, col)] = T::zero();
    }

    /// The similarity in coordinates i − 1 and i by the rotation that takes (x, y) to (r, 0), and r.
    /// It leaves out the columns before `busy` and the rows after it.
    #[inline]
    fn rotate(&mut self, i: usize, (x, y): (T, T), busy: Range<usize>) -> T {
        let scale = x.size() + y.size();
        if y.is_zero() || scale < T::Real::min_positive_value() {
            return x;
        }
        let (x, y) = (x.scaled(scale.recip()), y.scaled(scale.recip()));
        let length = (x * x.conjugated() + y * y.conjugated()).parts().re.sqrt();
        let (c, s) = (x.scaled(length.recip()), y.scaled(length.recip()));
        let size = self.h.rows().value();
        let turn_rows = |matrix: &mut Square<T, D>, from: usize| {
            let (upper, lower) = matrix.entries_mut()[(i - 1) * size..][..2 * size].split_at_mut(size);
            for (upper, lower) in upper[from..].iter_mut().zip(&mut lower[from..]) {
                (*upper, *lower) =
                    (c.conjugated() * *upper + s.conjugated() * *lower, c * *lower - s * *upper);
            }
        };
        turn_rows(self.h, busy.start);
        if let Some(unitary) = &mut self.unitary {
            turn_rows(unitary, 0);
        }
        for row in self.h.entries_mut().chunks_exact_mut(size).take(busy.end) {
            let (left, right) = (row[i - 1], row[i]);
            (row[i - 1], row[i]) = (left * c + right * s, right * c.conjugated() - left * s.conjugated());
        }
        T::lift(length * scale)
    }
}

/// The eigenvalues of the 2×2 block that ends at (last, last), less that entry: the nearer first.
fn block_offsets<T: Scalar, D: Size>(h: &Square<T, D>, last: usize) -> (Complex<T::Real>, Complex<T::Real>) {
    let half_gap = (h[(last - 1, last - 1)] - h[(last, last)]).scaled(T::Real::of(0.5));
    let (above, below) = (h[(last - 1, last)], h[(last, last - 1)]);
    let scale = half_gap.size() + above.size() + below.size() + T::Real::min_positive_value();
    let [half_gap, above, below] = [half_gap, above, below].map(|entry| entry.scaled(scale.recip()));
    let root = square_root((half_gap * half_gap + above * below).parts());
    let (plus, minus) = (half_gap.parts() + root, half_gap.parts() - root);
    let far = if plus.size() > minus.size() { plus } else { minus };
    let near = if far.is_zero() { far } else { -(above * below).parts() * far.inverted() };
    (near * scale, far * scale)
}

/// Either root, without the trigonometry of `Complex::sqrt`.
fn square_root<R: Real>(z: Complex<R>) -> Complex<R> {
    let modulus = if z.im.is_zero() { z.re.abs() } else { hypot(z.re, z.im) };
    let major = ((modulus + z.re.abs()) * R::of(0.5)).sqrt();
    let minor = if major.is_zero() { major } else { z.im / (major + major) };
    if z.re < R::zero() { Complex::new(minor, major) } else { Complex::new(major, minor) }
}

#[cfg(test)]
mod tests;
