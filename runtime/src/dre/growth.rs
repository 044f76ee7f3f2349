//! How far growing modes magnify an error.
//!
//! X′ = NX + XNᵀ + ssᵀ − XBBᵀX starts each mode of N from its share of the seeds: s and the initial value.
//! An error in that share grows with the mode, and no residual tells of it. So a mode that grows fast from a
//! small share can be lost whole, or be conjured out of rounding errors.

use alloc::vec;
use alloc::vec::Vec;

use nalgebra::{Complex, Dyn, SVD};
use num_traits::Float;

use super::Dense;
use super::error::Fault;
use crate::ErrorKind;
use crate::linalg::{Buffer, Mat, eigenvalues};

/// A mode counts as growing if its rate times the span is more than this.
pub const GROWING: f64 = 2.0;
/// Growing modes may magnify an error by so much before a solve must allow for them.
pub const HARMLESS: f64 = 30.0;
/// The multiplications that may be spent on modes after the first few.
const WORK: usize = 1 << 27;

pub fn unassured() -> Fault {
    ErrorKind::BadArgument(
        "the result is not assured: A has a growing mode that C and the initial value barely see; \
         give that mode a weight in C, shorten the interval, or for a small model use projection",
    )
    .into()
}

/// The largest factor by which a mode of `n` magnifies a relative error in the `seeds`, whose norm is at
/// most 1. That is its growth over the span, or the reciprocal of its share if that is less. In a linear
/// equation nothing levels off, so there growth counts only beyond that of the solution.
/// What cannot be computed is taken at its worst.
pub fn magnification(n: &Dense, seeds: &Dense, span: f64, is_linear: bool) -> f64 {
    let (size, n) = (n.nrows(), n * span);
    if size == 0 {
        return 1.0;
    }
    // nalgebra's iteration has no exceptional shifts, and stalls on matrices such as a cyclic shift.
    let Ok(spectrum) = eigenvalues(&Mat::from_fn(Dyn(size), Dyn(size), |i, j| n[(i, j)])) else {
        return f64::INFINITY;
    };
    let mut rates: Vec<_> =
        spectrum.items().iter().filter(|rate| rate.re > GROWING && rate.im >= 0.0).collect();
    rates.sort_by(|x, y| y.re.total_cmp(&x.re));
    let fastest = rates.into_iter().take(4 + WORK / size.saturating_pow(3));
    let modes: Vec<(f64, f64)> = fastest.map(|&rate| (rate.re, share(&n, seeds, rate))).collect();
    let sizes = modes.iter().filter(|_| is_linear).map(|&(rate, share)| rate + Float::ln(share));
    let solution = sizes.fold(0.0, f64::max);
    modes.iter().map(|(rate, share)| Float::exp(rate - solution).min(share.recip())).fold(1.0, f64::max)
}

/// The test of Popov, Belevitch and Hautus: the least singular value of [(N − λ)/Re λ, seeds]. It also sees a
/// repeated λ of which the seeds excite only a part. A complex matrix P + iQ stands as [P −Q; Q P].
fn share(n: &Dense, seeds: &Dense, Complex { re, im }: Complex<f64>) -> f64 {
    let (size, width, parts) = (n.nrows(), n.ncols() + seeds.ncols(), if im == 0.0 { 1 } else { 2 });
    let test = Dense::from_fn(parts * size, parts * width, |row, column| {
        let ((i, j), blocks) = ((row % size, column % width), (row / size, column / width));
        let diagonal = f64::from(i == j);
        match blocks {
            (0, 1) => diagonal * im / re,
            (1, 0) => -diagonal * im / re,
            _ if j < size => n[(i, j)] / re - diagonal,
            _ => seeds[(i, j - size)],
        }
    });
    SVD::try_new(test, false, false, f64::EPSILON, 200 * size).map_or(0.0, |svd| svd.singular_values.min())
}

/// The states that the seeds can reach, in order. The others stay exactly zero, however they would grow.
pub fn reached<I: Iterator<Item = usize>>(
    size: usize,
    is_seeded: impl Fn(usize) -> bool,
    fed_by: impl Fn(usize) -> I,
) -> Vec<usize> {
    let mut is_reached: Vec<bool> = (0..size).map(is_seeded).collect();
    let mut open: Vec<usize> = (0..size).filter(|&i| is_reached[i]).collect();
    while let Some(state) = open.pop() {
        open.extend(fed_by(state).filter(|&next| !core::mem::replace(&mut is_reached[next], true)));
    }
    (0..size).filter(|&i| is_reached[i]).collect()
}

/// Whether Gershgorin's discs show that ‖e^(tN)‖ stays small, given the entries of span·(N + Nᵀ)/2.
pub fn is_ruled_out(size: usize, symmetric_part: impl Iterator<Item = (usize, usize, f64)>) -> bool {
    let mut edges = vec![0.0; size];
    symmetric_part.for_each(|(i, j, value)| edges[j] += if i == j { value } else { value.abs() });
    edges.into_iter().all(|edge| edge <= GROWING)
}
