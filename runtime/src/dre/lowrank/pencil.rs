//! Sparse factorisations of e·Eᵀ − a·Aᵀ.

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;
use std::sync::OnceLock;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::LuError;
use faer::sparse::linalg::lu::{LuRef, NumericLu, SymbolicLu, factorize_symbolic_lu};
use faer::sparse::{SparseColMat, SparseColMatRef, Triplet};
use faer::traits::math_utils::abs1;
use faer::{Conj, Mat, Par, c64};

use super::Sparse;
use super::fronts::{Entry, Tree};
use super::memory::{self, TOO_LARGE};
use super::threads::by_columns;
use crate::dre::error::Fault;
use crate::dre::probes::probe;

/// Aᵀ and Eᵀ on the union of their patterns, whose orderings all combinations of them share.
pub struct Pencil {
    a: SparseColMat<usize, f64>,
    e: Vec<f64>,
    orderings: Arc<Orderings>,
    /// The bytes that factorisations may take together.
    room: f64,
}

struct Orderings {
    tree: Option<Tree>,
    /// That for pivots from any row, once they are needed.
    pivoted: OnceLock<SymbolicLu<usize>>,
}

/// The factors of one combination.
pub enum Factorisation {
    Real(SparseLu<f64>),
    Complex(SparseLu<c64>),
}

pub struct SparseLu<T> {
    orderings: Arc<Orderings>,
    factors: Numbers<T>,
}

enum Numbers<T> {
    Fronts(Vec<T>),
    Pivoted(Box<NumericLu<usize, T>>),
}

/// The bytes of a real factorisation for each entry of the fronts, and the same with pivots from any row.
const BYTES_PER_ENTRY: [f64; 2] = [8.0, 20.0];
/// A solve needs room for so many real factorisations: a complex one, and its work.
const FEWEST_FACTORISATIONS: f64 = 3.0;
/// Fronts serve if a trial solve leaves no more than this share of the terms of each equation.
const BACKWARD_ERROR: f64 = 2e-14;
/// Below this size they gain nothing.
const FEWEST_FOR_FRONTS: usize = 300;

impl Pencil {
    /// `before` lends its orderings, if the pattern has not changed.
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
        let tree = (a.nrows() >= FEWEST_FOR_FRONTS).then(|| Tree::new(a.symbolic())).flatten();
        let (orderings, dense) = (
            Arc::new(Orderings { tree, pivoted: OnceLock::new() }),
            2.0 * memory::PER_STATE * a.nrows() as f64,
        );
        let pencil = Self { a, e, orderings, room: memory::available() - dense };
        memory::check_work(FEWEST_FACTORISATIONS * pencil.bytes(false) + dense)?;
        Ok(pencil)
    }

    /// The size of a real factorisation.
    fn bytes(&self, pivoted: bool) -> f64 {
        BYTES_PER_ENTRY[usize::from(pivoted)]
            * self.orderings.tree.as_ref().map_or(self.e.len(), |tree| tree.entries) as f64
    }

    /// How many real factorisations to keep: a gigabyte of them, but no more than fit, and always a complex one.
    pub fn capacity(&self) -> usize {
        let bytes = self.bytes(self.orderings.pivoted.get().is_some());
        ((1e9 / bytes).min(self.room / bytes - 1.0) as usize).clamp(2, 64)
    }

    /// Factorises e·Eᵀ − a·Aᵀ. A singular matrix may pass, and then gives solutions that are not finite.
    pub fn factorise(&self, e: c64, a: f64) -> Result<Factorisation, Fault> {
        Ok(if e.im == 0.0 {
            Factorisation::Real(self.lu(|of_e, of_a| e.re * of_e - a * of_a)?)
        } else {
            Factorisation::Complex(self.lu(|of_e, of_a| e * of_e - a * of_a)?)
        })
    }

    fn lu<T: Entry<Real = f64>>(&self, entry: impl Fn(f64, f64) -> T) -> Result<SparseLu<T>, Fault> {
        let values: Vec<T> = self.e.iter().zip(self.a.val()).map(|(&e, &a)| entry(e, a)).collect();
        let (matrix, orderings) = (SparseColMatRef::new(self.a.symbolic(), &values), self.orderings.clone());
        // What has failed once would mostly fail again.
        if let (Some(tree), None) = (&orderings.tree, orderings.pivoted.get()) {
            let factors = Numbers::Fronts(tree.factorise(&values).ok_or(TOO_LARGE)?);
            let lu = SparseLu { orderings: orderings.clone(), factors };
            if lu.is_stable(matrix) {
                return Ok(lu);
            }
        }
        let symbolic = match orderings.pivoted.get() {
            Some(symbolic) => symbolic,
            None => {
                memory::check_work(FEWEST_FACTORISATIONS * self.bytes(true))?;
                let symbolic =
                    factorize_symbolic_lu(matrix.symbolic(), Default::default()).map_err(|_| TOO_LARGE)?;
                orderings.pivoted.get_or_init(|| symbolic)
            }
        };
        let scratch = symbolic.factorize_numeric_lu_scratch::<T>(Par::Seq, Default::default());
        let (mut scratch, mut numeric) =
            (MemBuffer::try_new(scratch).map_err(|_| TOO_LARGE)?, NumericLu::new());
        match symbolic.factorize_numeric_lu(
            &mut numeric,
            matrix,
            Par::Seq,
            MemStack::new(&mut scratch),
            Default::default(),
        ) {
            Ok(_) => {
                Ok(SparseLu { orderings: orderings.clone(), factors: Numbers::Pivoted(Box::new(numeric)) })
            }
            Err(LuError::Generic(_)) => Err(TOO_LARGE.into()),
            Err(_) => Err(Fault::singular("a shifted matrix", f64::INFINITY)),
        }
    }
}

impl<T: Entry<Real = f64>> SparseLu<T> {
    fn solve(&self, x: &mut Mat<T>) {
        /// What a solve costs for each unknown, in the multiplications of a matrix product.
        const WORK: usize = 500;
        let work = WORK * x.nrows() * x.ncols();
        by_columns(x.as_mut(), work, |_, part| {
            match (&self.factors, &self.orderings.tree, self.orderings.pivoted.get()) {
                (Numbers::Fronts(factors), Some(tree), _) if part.ncols() > 0 => tree.solve(factors, part),
                (Numbers::Pivoted(numeric), _, Some(symbolic)) => {
                    let mut scratch =
                        MemBuffer::new(symbolic.solve_in_place_scratch::<T>(part.ncols(), Par::Seq));
                    let lu = LuRef::new_unchecked(symbolic, numeric);
                    lu.solve_in_place_with_conj(Conj::No, part, Par::Seq, MemStack::new(&mut scratch));
                }
                _ => {}
            }
        });
    }

    /// Whether each equation of a trial solve holds to rounding (the backward error of Oettli and Prager).
    fn is_stable(&self, matrix: SparseColMatRef<usize, T>) -> bool {
        let times = |x: &Mat<T>| {
            let mut sums = alloc::vec![(T::from(0.0), 0.0); x.nrows()];
            for entry in matrix.triplet_iter() {
                let term = *entry.val * x[(entry.col, 0)];
                sums[entry.row].0 += term;
                sums[entry.row].1 += abs1(&term);
            }
            sums
        };
        let right = times(&Mat::from_fn(matrix.ncols(), 1, |i, _| T::from(1.0_f64.copysign(probe(i, 0)))));
        let mut x = Mat::from_fn(right.len(), 1, |i, _| right[i].0);
        self.solve(&mut x);
        times(&x)
            .into_iter()
            .zip(right)
            .all(|((found, _), (wanted, terms))| abs1(&(found - wanted)) <= BACKWARD_ERROR * terms)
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
