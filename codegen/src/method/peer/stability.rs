//! What equal steps do to y′ = λy.

use num_complex::Complex;
use num_traits::{One, Zero};

use super::{Form, Peer};
use crate::method::linear;
use crate::method::precise::Precise;

/// The spectral radius is read from the matrix's power of this many squarings.
const SQUARINGS: i32 = 30;

impl Peer {
    /// z ↦ the spectral radius of (I − zG)⁻¹(B + zA), which is at most 1 in the stability region.
    /// With the true Jacobian a Rosenbrock form has no term in A.
    pub fn amplification(&self) -> impl Fn(Complex<f64>) -> f64 + use<> {
        let [g, a, b] =
            [&self.g, &self.a.at(&Precise::one()), &self.b.at(&Precise::one())].map(linear::rounded);
        let with_a = if self.form == Form::Implicit { 1.0 } else { 0.0 };
        move |z| {
            let mut matrix = Vec::<Vec<Complex<f64>>>::new();
            for (i, g) in g.iter().enumerate() {
                let entry = |j: usize| {
                    let earlier: Complex<f64> = matrix.iter().zip(g).map(|(row, g)| row[j] * g).sum();
                    (b[i][j] + z * (with_a * a[i][j] + earlier)) / (1.0 - z * g[i])
                };
                matrix.push((0..g.len()).map(entry).collect());
            }
            spectral_radius(g.len(), matrix.concat())
        }
    }
}

/// Gelfand's formula, for a matrix of this size.
fn spectral_radius(size: usize, mut power: Vec<Complex<f64>>) -> f64 {
    let (mut radius, mut square) = (1.0, power.clone());
    for k in 0..SQUARINGS {
        let norm = power.iter().map(Complex::l1_norm).sum::<f64>();
        if norm.is_zero() {
            return 0.0;
        } else if !norm.is_finite() {
            return f64::INFINITY;
        }
        radius *= norm.powf(0.5_f64.powi(k));
        power.iter_mut().for_each(|entry| *entry /= norm);
        for (row, new) in power.chunks(size).zip(square.chunks_mut(size)) {
            new.fill(Complex::zero());
            for (left, other) in row.iter().zip(power.chunks(size)) {
                for (sum, right) in new.iter_mut().zip(other) {
                    // In parts, which is faster than `*` in a build that is not optimised.
                    sum.re += left.re * right.re - left.im * right.im;
                    sum.im += left.re * right.im + left.im * right.re;
                }
            }
        }
        std::mem::swap(&mut power, &mut square);
    }
    radius
}
