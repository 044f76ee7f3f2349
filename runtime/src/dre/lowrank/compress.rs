//! Column compression.
//!
//! A sum of stage values has many times more columns than its rank. So its range is found from its
//! products with a few more random vectors than that rank, and only they are orthogonalised.

use alloc::borrow::Cow;
use alloc::vec::Vec;

use faer::{Mat, MatRef};

use super::factors::Factors;
use super::kernels::{add_product, append, inner, probes};
use super::qr::orthonormal;
use crate::ErrorKind;
use crate::dre::error::Fault;

/// The range is complete when this many further probes add nothing to it.
const WITNESSES: usize = 5;
/// The rounding error of a sum, as a share of the size of its terms.
const ROUNDING: f64 = 2.0 * f64::EPSILON;

/// G·S·Gᵀ, with the blocks of G's columns kept apart.
pub struct Wide<'a> {
    rows: usize,
    blocks: Vec<Summand<'a>>,
}

/// U·diag(d)·Uᵀ, or with a partner V the matrix U·diag(d)·Vᵀ + V·diag(d)·Uᵀ.
struct Summand<'a> {
    u: Cow<'a, Mat<f64>>,
    v: Option<Mat<f64>>,
    d: Vec<f64>,
}

impl Summand<'_> {
    fn scaled_inner(&self, factor: &Mat<f64>, x: MatRef<f64>) -> Mat<f64> {
        self.scaled(&inner(factor.as_ref(), x))
    }

    fn scaled(&self, x: &Mat<f64>) -> Mat<f64> {
        Mat::from_fn(x.nrows(), x.ncols(), |i, j| self.d[i] * x[(i, j)])
    }
}

impl<'a> Wide<'a> {
    pub fn new(rows: usize) -> Self {
        Self { rows, blocks: Vec::new() }
    }

    /// Adds weight·x.
    pub fn add(&mut self, weight: f64, x: &'a Factors) {
        self.add_square(Cow::Borrowed(&x.l), x.d.iter().map(|d| weight * d).collect());
    }

    /// Adds U·diag(d)·Uᵀ.
    pub fn add_square(&mut self, u: Cow<'a, Mat<f64>>, d: Vec<f64>) {
        self.blocks.push(Summand { u, v: None, d });
    }

    /// Adds [U V]·H(diag(d))·[U V]ᵀ, in the notation of Benner and Lang.
    pub fn add_pair(&mut self, u: Cow<'a, Mat<f64>>, v: Mat<f64>, d: Vec<f64>) {
        self.blocks.push(Summand { u, v: Some(v), d });
    }

    pub fn columns(&self) -> usize {
        self.blocks.iter().map(|block| block.d.len() * (1 + usize::from(block.v.is_some()))).sum()
    }

    fn times(&self, x: MatRef<f64>) -> Mat<f64> {
        let mut sum = Mat::zeros(self.rows, x.ncols());
        for block in &self.blocks {
            let (u, v) = (&*block.u, block.v.as_ref());
            add_product(sum.as_mut(), 1.0, u.as_ref(), block.scaled_inner(v.unwrap_or(u), x).as_ref());
            if let Some(v) = v {
                add_product(sum.as_mut(), 1.0, v.as_ref(), block.scaled_inner(u, x).as_ref());
            }
        }
        sum
    }

    /// A matrix whose symmetric part is Qᵀ·self·Q.
    fn core(&self, q: MatRef<f64>) -> Mat<f64> {
        let mut core = Mat::zeros(q.ncols(), q.ncols());
        for block in &self.blocks {
            let left = inner((*block.u).as_ref(), q);
            let (weight, right) = match &block.v {
                Some(v) => (2.0, block.scaled_inner(v, q)),
                None => (1.0, block.scaled(&left)),
            };
            add_product(core.as_mut(), weight, left.transpose(), right.as_ref());
        }
        core
    }

    /// An estimate of the Frobenius norm.
    pub fn norm(&self) -> f64 {
        const PROBES: usize = 16;
        self.times(probes(self.rows, 0..PROBES).as_ref()).norm_l2() / (PROBES as f64).sqrt()
    }

    /// The rounding error of the sum.
    pub fn rounding(&self) -> f64 {
        let sizes = self.blocks.iter().flat_map(|block| {
            block.d.iter().enumerate().map(|(j, d)| match &block.v {
                Some(v) => 2.0 * d * block.u.col(j).norm_l2() * v.col(j).norm_l2(),
                None => d * block.u.col(j).squared_norm_l2(),
            })
        });
        ROUNDING * sizes.fold(0.0, f64::hypot)
    }

    /// Orthonormal factors, to within `share` of the larger of `reference` and the norm.
    ///
    /// `expected` is a guess at the number of probes that it takes, and is updated for the next call.
    pub fn compress(&self, share: f64, reference: f64, expected: &mut usize) -> Result<Factors, Fault> {
        let (most, rounding) = (self.rows.min(self.columns()), self.rounding());
        if !rounding.is_finite() {
            return Err(ErrorKind::NonFinite.into());
        } else if rounding == 0.0 {
            return Ok(Factors::zeros(self.rows));
        }
        let mut sketch = Mat::zeros(self.rows, 0);
        let mut width = *expected + 2 * WITNESSES;
        loop {
            width = width.min(most + WITNESSES);
            let more = self.times(probes(self.rows, sketch.ncols()..width).as_ref());
            append(&mut sketch, more.as_ref());
            let (q, r) = orthonormal(sketch.as_ref());
            let size = r.norm_l2() / (width as f64).sqrt();
            let tolerance = (share * reference.max(size)).max(rounding);
            // What the first k columns of Q leave of the last probes estimates what they leave of the matrix.
            let witnesses = r.subcols(width - WITNESSES, WITNESSES);
            let limit = tolerance.max(4.0 * rounding) * (WITNESSES as f64).sqrt();
            let mut needed = r.nrows();
            let mut left = 0.0_f64;
            while needed > 0 && left.hypot(witnesses.row(needed - 1).norm_l2()) <= limit {
                needed -= 1;
                left = left.hypot(witnesses.row(needed).norm_l2());
            }
            if needed + WITNESSES <= width || width == most + WITNESSES {
                *expected = needed;
                let q = q.subcols(0, if needed == 0 { 0 } else { (needed + WITNESSES).min(q.ncols()) });
                return Factors::truncated(q, self.core(q).as_ref(), tolerance);
            }
            width += 8 + width / 3;
        }
    }
}
