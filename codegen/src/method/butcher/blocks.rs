//! A = TΛT⁻¹, which splits I − A⊗hJ into one N×N system for each real eigenvalue and each complex pair.

use num_complex::Complex64;
use num_traits::Zero;

use super::spectrum;
use crate::method::linear::{self, Rows};
use crate::method::precise::{Precise, floats};

/// Only the iteration matrix is split. An error here slows the iteration, and does not move its root.
#[derive(Clone, Debug)]
pub struct Blocks {
    /// The first coordinates of T⁻¹x are multiplied by these.
    pub real: Vec<f64>,
    /// The others, in pairs as real and imaginary parts, by these.
    pub complex: Vec<Complex64>,
    pub t: Rows,
    pub t_inverse: Rows,
}

impl Blocks {
    /// A matrix with a multiple eigenvalue may have no such form, and gets that of a matrix beside it.
    pub fn of(a: &Rows) -> Option<Self> {
        let nudged = |seed: usize| {
            let nudge = |i: usize, j: usize| Precise::ratio(((i + 1) * (j + seed) % 7) as i64, 200_000);
            linear::from_fn(a.len(), a.len(), |i, j| &a[i][j] + nudge(i + j * j, j))
        };
        Self::split(a).or_else(|| (1..7).find_map(|seed| Self::split(&nudged(seed))))
    }

    fn split(a: &Rows) -> Option<Self> {
        let mut values = spectrum::eigenvalues(a);
        values.resize(a.len(), Complex64::zero());
        let rounded = linear::rounded(a);
        let (mut real, mut complex, mut columns) = (Vec::new(), Vec::new(), Vec::new());
        for (k, value) in values.iter().enumerate().filter(|(_, value)| value.im == 0.0) {
            real.push(value.re);
            columns.push(eigenvector(&rounded, &values, k).iter().map(|entry| entry.re).collect::<Vec<_>>());
        }
        for (k, value) in values.iter().enumerate().filter(|(_, value)| value.im < 0.0) {
            let vector = eigenvector(&rounded, &values, k);
            complex.push(value.conj());
            columns.push(vector.iter().map(|entry| entry.re).collect());
            columns.push(vector.iter().map(|entry| entry.im).collect());
        }
        let exact = |column: Vec<f64>| column.into_iter().map(Precise::from_f64).collect();
        let columns: Rows = columns.into_iter().map(exact).collect::<Option<_>>()?;
        let t = Some(linear::transpose(&columns)).filter(|_| columns.len() == a.len())?;
        let blocks = Self { real, complex, t_inverse: linear::inverse(&t)?, t };
        let conditioned = floats(&blocks.t_inverse.concat()).iter().all(|entry| entry.abs() < 1e7);
        (conditioned && blocks.distance(a) < 1e-8).then_some(blocks)
    }

    /// The largest entry of TΛT⁻¹ − A.
    pub(super) fn distance(&self, a: &Rows) -> f64 {
        let mut lambda = vec![vec![0.0; a.len()]; a.len()];
        for (k, &value) in self.real.iter().enumerate() {
            lambda[k][k] = value;
        }
        for (k, value) in (self.real.len()..).step_by(2).zip(&self.complex) {
            lambda[k][k..k + 2].copy_from_slice(&[value.re, -value.im]);
            lambda[k + 1][k..k + 2].copy_from_slice(&[value.im, value.re]);
        }
        let lambda =
            linear::from_fn(a.len(), a.len(), |i, j| Precise::from_f64(lambda[i][j]).unwrap_or_default());
        let rebuilt = linear::product(&linear::product(&self.t, &lambda), &self.t_inverse).concat();
        rebuilt.iter().zip(a.concat()).map(|(x, y)| (x - y).to_f64().abs()).fold(0.0, f64::max)
    }
}

/// A − αI for each other eigenvalue α leaves only the wanted direction. Its largest entry is 1.
fn eigenvector(a: &[Vec<f64>], values: &[Complex64], wanted: usize) -> Vec<Complex64> {
    let mut vector: Vec<Complex64> = (0..a.len()).map(|i| (2.0 + i as f64).sqrt().recip().into()).collect();
    // The second round removes what rounding left of the others.
    for _ in 0..2 {
        for (_, value) in values.iter().enumerate().filter(|&(k, _)| k != wanted) {
            let image = |row: &Vec<f64>| row.iter().zip(&vector).map(|(a, x)| a * x).sum::<Complex64>();
            vector = a.iter().zip(&vector).map(|(row, entry)| image(row) - value * entry).collect();
        }
        let place = (0..a.len()).max_by(|&i, &j| vector[i].norm_sqr().total_cmp(&vector[j].norm_sqr()));
        let largest = place.map(|place| vector[place]).unwrap_or_default();
        vector.iter_mut().for_each(|entry| *entry /= largest);
    }
    vector
}
