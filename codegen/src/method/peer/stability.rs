//! What equal steps do to y′ = λy.

use num_complex::Complex;
use num_traits::{One, Zero};

use super::{Form, Peer};
use crate::method::linear;
use crate::method::precise::Precise;

/// The spectral radius is read from the matrix's power of this many squarings.
const SQUARINGS: i32 = 30;

type Matrix = Vec<Vec<Complex<f64>>>;

impl Peer {
    /// z ↦ the spectral radius of (I − zG)⁻¹(B + zA), which is at most 1 in the stability region.
    /// With the true Jacobian a Rosenbrock form has no term in A.
    pub fn amplification(&self) -> impl Fn(Complex<f64>) -> f64 + use<> {
        let [g, a, b] = [&self.g, &self.a.at(&Precise::one()), &self.b.at(&Precise::one())]
            .map(|rows| linear::rounded(&rows));
        let with_a = if self.form == Form::Implicit { 1.0 } else { 0.0 };
        move |z| {
            let mut matrix = Matrix::new();
            for (i, g) in g.iter().enumerate() {
                let entry = |j: usize| {
                    let earlier: Complex<f64> = matrix.iter().zip(g).map(|(row, g)| row[j] * g).sum();
                    (b[i][j] + z * (with_a * a[i][j] + earlier)) / (1.0 - z * g[i])
                };
                matrix.push((0..g.len()).map(entry).collect());
            }
            spectral_radius(matrix)
        }
    }
}

/// Gelfand's formula.
fn spectral_radius(mut power: Matrix) -> f64 {
    let mut radius = 1.0;
    for k in 0..SQUARINGS {
        let norm = power.iter().flatten().map(Complex::l1_norm).sum::<f64>();
        if norm.is_zero() {
            return 0.0;
        } else if !norm.is_finite() {
            return f64::INFINITY;
        }
        radius *= norm.powf(0.5_f64.powi(k));
        let entry = |row: &[Complex<f64>], j: usize| {
            row.iter().zip(&power).map(|(left, right)| (left / norm) * (right[j] / norm)).sum()
        };
        power = power.iter().map(|row| (0..row.len()).map(|j| entry(row, j)).collect()).collect();
    }
    radius
}
