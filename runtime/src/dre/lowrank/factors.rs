//! Symmetric matrices as products of thin factors.

use alloc::vec::Vec;

use faer::{Mat, MatRef};
use nalgebra::{DMatrix, DVector};

use super::kernels::{append, dense, inner, product, select, symmetric_eigen, view};
use super::qr::orthonormal;
use crate::ErrorKind;
use crate::dre::check;
use crate::dre::error::Fault;
use crate::scalar::all_finite;

/// X = LDLᵀ, where L is n×r and D is r×r and symmetric.
///
/// In a solution, L has orthonormal columns, and D is diagonal with its largest entries first.
#[derive(Clone, Debug, PartialEq)]
pub struct LowRank {
    /// L.
    pub l: DMatrix<f64>,
    /// D.
    pub d: DMatrix<f64>,
}

impl LowRank {
    /// The n×n zero matrix.
    pub fn zeros(n: usize) -> Self {
        Self { l: DMatrix::zeros(n, 0), d: DMatrix::zeros(0, 0) }
    }

    /// The number of columns of L.
    pub fn rank(&self) -> usize {
        self.l.ncols()
    }
}

impl From<&LowRank> for DMatrix<f64> {
    fn from(x: &LowRank) -> Self {
        &x.l * &x.d * x.l.transpose()
    }
}

/// Σⱼ dⱼ·lⱼlⱼᵀ. Outside the ADI iteration, its columns are orthonormal and sorted by |dⱼ|.
#[derive(Clone)]
pub struct Factors {
    pub l: Mat<f64>,
    pub d: Vec<f64>,
}

impl Factors {
    pub fn zeros(n: usize) -> Self {
        Self { l: Mat::zeros(n, 0), d: Vec::new() }
    }

    /// Checks the user's factors, and brings them to orthonormal ones.
    pub fn new(x: &LowRank) -> Result<Self, Fault> {
        if x.d.shape() != (x.rank(), x.rank()) {
            return Err(
                ErrorKind::ShapeMismatch("D must have a row and a column for each column of L").into()
            );
        } else if !all_finite(x.l.as_slice()) {
            return Err(ErrorKind::NonFiniteInput.into());
        }
        check::symmetric(&x.d, "D")?;
        if x.l.is_empty() {
            return Ok(Self::zeros(x.l.nrows()));
        }
        let (q, r) = orthonormal(view(&x.l));
        let core = product(product(r.as_ref(), view(&x.d)).as_ref(), r.transpose());
        Self::truncated(q.as_ref(), core.as_ref(), f64::EPSILON * core.norm_l2())
    }

    /// basis·core·basisᵀ, without as many of its smallest eigenvalues as have a norm within `tolerance`.
    pub fn truncated(basis: MatRef<f64>, core: MatRef<f64>, tolerance: f64) -> Result<Self, Fault> {
        let size = core.norm_l2();
        if !(size * size).is_finite() {
            return Err(ErrorKind::NonFinite.into());
        } else if size <= tolerance.max(f64::MIN_POSITIVE) {
            return Ok(Self::zeros(basis.nrows()));
        }
        let scaled =
            Mat::from_fn(core.nrows(), core.ncols(), |i, j| core[(i, j)].midpoint(core[(j, i)]) / size);
        let (values, vectors) = symmetric_eigen(scaled.as_ref()).ok_or(ErrorKind::NoConvergence)?;
        let mut kept: Vec<usize> = (0..core.ncols()).collect();
        kept.sort_by(|&i, &j| values[j].abs().total_cmp(&values[i].abs()));
        let mut dropped = 0.0_f64;
        while let Some(last) = kept.pop_if(|last| dropped.hypot(values[*last]) <= tolerance / size) {
            dropped = dropped.hypot(values[last]);
        }
        let l = product(basis, select(&vectors, &kept).as_ref());
        Ok(Self { l, d: kept.iter().map(|&j| values[j] * size).collect() })
    }

    pub fn to_low_rank(&self) -> LowRank {
        LowRank { l: dense(self.l.as_ref()), d: DMatrix::from_diagonal(&DVector::from_column_slice(&self.d)) }
    }

    /// The Frobenius norm, if the columns are orthonormal.
    pub fn norm(&self) -> f64 {
        self.d.iter().fold(0.0, |norm, d| d.hypot(norm))
    }

    /// self·x.
    pub fn times(&self, x: MatRef<f64>) -> Mat<f64> {
        let inner = inner(self.l.as_ref(), x);
        product(
            self.l.as_ref(),
            Mat::from_fn(self.d.len(), x.ncols(), |i, j| self.d[i] * inner[(i, j)]).as_ref(),
        )
    }

    /// Adds weight·Σⱼ dⱼ·vⱼvⱼᵀ.
    pub fn push(&mut self, weight: f64, v: &Mat<f64>, d: &[f64]) {
        append(&mut self.l, v.as_ref());
        self.d.extend(d.iter().map(|d| weight * d));
    }
}
