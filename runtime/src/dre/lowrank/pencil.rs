//! Sparse factorisations of e·Eᵀ − a·Aᵀ.

use alloc::vec::Vec;

use faer::linalg::solvers::Solve;
use faer::sparse::linalg::solvers::{Lu, SymbolicLu};
use faer::sparse::{SparseColMat, SparseColMatRef, Triplet};
use faer::traits::ComplexField;
use faer::{Mat, c64};

use super::Sparse;
use crate::ErrorKind;
use crate::dre::error::Fault;

/// Aᵀ and Eᵀ on the union of their patterns, whose ordering all combinations of them share.
pub struct Pencil {
    a: SparseColMat<usize, f64>,
    e: Vec<f64>,
    symbolic: SymbolicLu<usize>,
}

/// The factors of one combination.
pub enum Factorisation {
    Real(Lu<usize, f64>),
    Complex(Lu<usize, c64>),
}

const TOO_LARGE: ErrorKind = ErrorKind::BadArgument("a sparse factorisation does not fit in memory");

impl Pencil {
    /// `before` lends its ordering, if the pattern has not changed.
    pub fn new(a: &Sparse, e: &Sparse, before: Option<Self>) -> Result<Self, Fault> {
        let union = |of_a: f64, of_e: f64| {
            let terms = [(of_a, a), (of_e, e)].into_iter();
            let entries = terms
                .flat_map(|(weight, m)| m.entries().map(move |(i, j, x)| Triplet::new(j, i, weight * x)));
            SparseColMat::try_new_from_triplets(a.0.ncols(), a.0.nrows(), &entries.collect::<Vec<_>>())
                .map_err(|_| TOO_LARGE)
        };
        let (a, e) = (union(1.0, 0.0)?, union(0.0, 1.0)?.val().to_vec());
        let symbolic = match before {
            Some(old) if old.a.col_ptr() == a.col_ptr() && old.a.row_idx() == a.row_idx() => old.symbolic,
            _ => SymbolicLu::try_new(a.symbolic()).map_err(|_| TOO_LARGE)?,
        };
        Ok(Self { a, e, symbolic })
    }

    /// Factorises e·Eᵀ − a·Aᵀ. A singular matrix may pass, and then gives solutions that are not finite.
    pub fn factorise(&self, e: c64, a: f64) -> Result<Factorisation, Fault> {
        Ok(if e.im == 0.0 {
            Factorisation::Real(self.lu(|of_e, of_a| e.re * of_e - a * of_a)?)
        } else {
            Factorisation::Complex(self.lu(|of_e, of_a| e * of_e - a * of_a)?)
        })
    }

    fn lu<T: ComplexField>(&self, entry: impl Fn(f64, f64) -> T) -> Result<Lu<usize, T>, Fault> {
        let values: Vec<T> = self.e.iter().zip(self.a.val()).map(|(&e, &a)| entry(e, a)).collect();
        Lu::try_new_with_symbolic(self.symbolic.clone(), SparseColMatRef::new(self.a.symbolic(), &values))
            .map_err(|error| match error {
                faer::sparse::linalg::LuError::Generic(_) => TOO_LARGE.into(),
                _ => Fault::singular("a shifted matrix", f64::INFINITY),
            })
    }
}

impl Factorisation {
    /// The solution for a real right-hand side: its real part, and its imaginary part if it has one.
    pub fn solve(&self, mut right: Mat<f64>) -> (Mat<f64>, Option<Mat<f64>>) {
        let (rows, columns) = right.shape();
        match self {
            Self::Real(lu) => {
                lu.solve_in_place(right.as_mut());
                (right, None)
            }
            Self::Complex(lu) => {
                let mut x = Mat::from_fn(rows, columns, |i, j| c64::from(right[(i, j)]));
                lu.solve_in_place(x.as_mut());
                let part = |part: fn(c64) -> f64| Mat::from_fn(rows, columns, |i, j| part(x[(i, j)]));
                (part(|z| z.re), Some(part(|z| z.im)))
            }
        }
    }
}
