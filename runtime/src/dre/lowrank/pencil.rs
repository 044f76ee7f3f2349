//! Sparse factorisations of e·Eᵀ − a·Aᵀ.

use alloc::sync::Arc;
use alloc::vec::Vec;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::LuError;
use faer::sparse::linalg::cholesky::{SymmetricOrdering, factorize_symbolic_cholesky};
use faer::sparse::linalg::lu::{LuRef, NumericLu, SymbolicLu, factorize_symbolic_lu};
use faer::sparse::{SparseColMat, SparseColMatRef, Triplet};
use faer::traits::ComplexField;
use faer::{Conj, Mat, Par, Side, c64};

use super::Sparse;
use super::memory::{self, TOO_LARGE};
use super::threads::by_columns;
use crate::dre::error::Fault;

/// Aᵀ and Eᵀ on the union of their patterns, whose ordering all combinations of them share.
pub struct Pencil {
    a: SparseColMat<usize, f64>,
    e: Vec<f64>,
    symbolic: Arc<SymbolicLu<usize>>,
    /// How many real factorisations memory holds at once.
    pub room: usize,
}

/// The factors of one combination.
pub enum Factorisation {
    Real(SparseLu<f64>),
    Complex(SparseLu<c64>),
}

pub struct SparseLu<T> {
    symbolic: Arc<SymbolicLu<usize>>,
    numeric: NumericLu<usize, T>,
}

/// The bytes of a real factorisation with pivoting, for each entry of a Cholesky factor of the same pattern.
const BYTES_PER_ENTRY: f64 = 40.0;
/// A solve needs room for so many real factorisations: a complex one, and its work.
const FEWEST_FACTORISATIONS: f64 = 3.0;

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
        if let Some(old) =
            before.filter(|old| old.a.col_ptr() == a.col_ptr() && old.a.row_idx() == a.row_idx())
        {
            return Ok(Self { a, e, ..old });
        }
        let room = room(&a)?;
        let symbolic =
            Arc::new(factorize_symbolic_lu(a.symbolic(), Default::default()).map_err(|_| TOO_LARGE)?);
        Ok(Self { a, e, symbolic, room })
    }

    /// Factorises e·Eᵀ − a·Aᵀ. A singular matrix may pass, and then gives solutions that are not finite.
    pub fn factorise(&self, e: c64, a: f64) -> Result<Factorisation, Fault> {
        Ok(if e.im == 0.0 {
            Factorisation::Real(self.lu(|of_e, of_a| e.re * of_e - a * of_a)?)
        } else {
            Factorisation::Complex(self.lu(|of_e, of_a| e * of_e - a * of_a)?)
        })
    }

    fn lu<T: ComplexField>(&self, entry: impl Fn(f64, f64) -> T) -> Result<SparseLu<T>, Fault> {
        let values: Vec<T> = self.e.iter().zip(self.a.val()).map(|(&e, &a)| entry(e, a)).collect();
        let (symbolic, mut numeric) = (self.symbolic.clone(), NumericLu::new());
        let scratch = symbolic.factorize_numeric_lu_scratch::<T>(Par::Seq, Default::default());
        let mut scratch = MemBuffer::try_new(scratch).map_err(|_| TOO_LARGE)?;
        let (matrix, stack) = (SparseColMatRef::new(self.a.symbolic(), &values), MemStack::new(&mut scratch));
        match symbolic.factorize_numeric_lu(&mut numeric, matrix, Par::Seq, stack, Default::default()) {
            Ok(_) => Ok(SparseLu { symbolic, numeric }),
            Err(LuError::Generic(_)) => Err(TOO_LARGE.into()),
            Err(_) => Err(Fault::singular("a shifted matrix", f64::INFINITY)),
        }
    }
}

/// How many real factorisations of this pattern fit beside the dense work. Too few are an error.
fn room(pattern: &SparseColMat<usize, f64>) -> Result<usize, Fault> {
    let cholesky = factorize_symbolic_cholesky(
        pattern.symbolic(),
        Side::Lower,
        SymmetricOrdering::Amd,
        Default::default(),
    );
    let bytes = BYTES_PER_ENTRY * cholesky.map_err(|_| TOO_LARGE)?.len_val() as f64;
    let dense = 2.0 * memory::PER_STATE * pattern.nrows() as f64;
    memory::check_work(FEWEST_FACTORISATIONS * bytes + dense)?;
    Ok((((memory::available() - dense) / bytes - 1.0) as usize).max(2))
}

impl<T: ComplexField> SparseLu<T> {
    fn solve(&self, x: &mut Mat<T>) {
        /// What a solve costs for each unknown, in the multiplications of a matrix product.
        const WORK: usize = 500;
        let work = WORK * x.nrows() * x.ncols();
        by_columns(x.as_mut(), work, |_, part| {
            let mut scratch =
                MemBuffer::new(self.symbolic.solve_in_place_scratch::<T>(part.ncols(), Par::Seq));
            let lu = LuRef::new_unchecked(&self.symbolic, &self.numeric);
            lu.solve_in_place_with_conj(Conj::No, part, Par::Seq, MemStack::new(&mut scratch));
        });
    }
}

impl Factorisation {
    /// The solution for a real right-hand side: its real part, and its imaginary part if it has one.
    pub fn solve(&self, mut right: Mat<f64>) -> (Mat<f64>, Option<Mat<f64>>) {
        let (rows, columns) = right.shape();
        match self {
            Self::Real(lu) => {
                lu.solve(&mut right);
                (right, None)
            }
            Self::Complex(lu) => {
                let mut x = Mat::from_fn(rows, columns, |i, j| c64::from(right[(i, j)]));
                lu.solve(&mut x);
                let part = |part: fn(c64) -> f64| Mat::from_fn(rows, columns, |i, j| part(x[(i, j)]));
                (part(|z| z.re), Some(part(|z| z.im)))
            }
        }
    }
}
