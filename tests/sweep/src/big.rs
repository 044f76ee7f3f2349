//! Real matrices of numbers with any number of bits.

use std::ops::{Add, Mul, Sub};

use anadromic::nalgebra::DMatrix;
use dashu_float::FBig;

/// A matrix whose entries all have the same precision.
#[derive(Clone)]
pub struct Big {
    entries: DMatrix<FBig>,
    bits: usize,
}

fn number(value: f64, bits: usize) -> FBig {
    FBig::try_from(value).expect("the data are finite").with_precision(bits).value()
}

impl Big {
    pub fn new(matrix: &DMatrix<f64>, bits: usize) -> Self {
        Self { entries: matrix.map(|entry| number(entry, bits)), bits }
    }

    pub fn identity(size: usize, bits: usize) -> Self {
        Self::new(&DMatrix::identity(size, size), bits)
    }

    pub fn rounded(&self) -> DMatrix<f64> {
        self.entries.map(|entry| entry.to_f64().value())
    }

    pub fn block(&self, corner: (usize, usize), shape: (usize, usize)) -> Self {
        Self { entries: self.entries.view(corner, shape).into_owned(), ..*self }
    }

    pub fn set_block(&mut self, corner: (usize, usize), block: &Self) {
        self.entries.view_mut(corner, block.entries.shape()).copy_from(&block.entries);
    }

    pub fn transposed(&self) -> Self {
        Self { entries: self.entries.transpose(), ..*self }
    }

    /// self·numerator/denominator.
    pub fn scaled(&self, numerator: f64, denominator: f64) -> Self {
        let factor = number(numerator, self.bits) / number(denominator, self.bits);
        Self { entries: self.entries.map(|entry| entry * &factor), ..*self }
    }

    /// Each entry times 1 + its entry of `change`.
    pub fn perturbed(&self, change: &DMatrix<f64>) -> Self {
        let entries =
            self.entries.zip_map(change, |entry, change| &entry * number(change, self.bits) + entry);
        Self { entries, ..*self }
    }

    /// The inverse, by Gauss–Jordan elimination with partial pivoting.
    pub fn inverse(&self) -> Option<Self> {
        let size = self.entries.nrows();
        let (mut a, mut inverse) = (self.entries.clone(), Self::identity(size, self.bits).entries);
        let magnitude = |x: &FBig| if *x < <FBig>::ZERO { -x } else { x.clone() };
        for k in 0..size {
            let best = (k..size).max_by_key(|&i| magnitude(&a[(i, k)]))?;
            a.swap_rows(k, best);
            inverse.swap_rows(k, best);
            let pivot = Some(a[(k, k)].clone()).filter(|pivot| *pivot != <FBig>::ZERO)?;
            let (column, reciprocal) = (a.column(k).into_owned(), number(1.0, self.bits) / pivot);
            for matrix in [&mut a, &mut inverse] {
                for j in 0..size {
                    let entry = &matrix[(k, j)] * &reciprocal;
                    (0..size).for_each(|i| matrix[(i, j)] -= &column[i] * &entry);
                    matrix[(k, j)] = entry;
                }
            }
        }
        Some(Self { entries: inverse, ..*self })
    }
}

impl Add<&Big> for Big {
    type Output = Self;

    fn add(mut self, other: &Self) -> Self {
        self.entries.iter_mut().zip(&other.entries).for_each(|(sum, term)| *sum += term);
        self
    }
}

impl Sub<&Big> for Big {
    type Output = Self;

    fn sub(mut self, other: &Self) -> Self {
        self.entries.iter_mut().zip(&other.entries).for_each(|(rest, term)| *rest -= term);
        self
    }
}

impl Mul for &Big {
    type Output = Big;

    fn mul(self, other: Self) -> Big {
        let (a, b, zero) = (&self.entries, &other.entries, number(0.0, self.bits));
        let entry = |i, j| (0..a.ncols()).fold(zero.clone(), |sum, k| sum + &a[(i, k)] * &b[(k, j)]);
        Big { entries: DMatrix::from_fn(a.nrows(), b.ncols(), entry), ..*self }
    }
}
