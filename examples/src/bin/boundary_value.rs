//! A stiff two-point boundary value problem by Riccati decoupling.
//!
//! ε²y″ = y − f(t), with y given at both ends, has modes exp(±t/ε) that ruin any shooting. But
//! the solutions that meet one end's condition obey y = r·z + v, with z = εy′, and X = (r, v)
//! solves a Riccati equation that is stable away from that end. The two relations meet in y.

use std::f64::consts::PI;

use anadromic::prelude::*;
use anadromic_examples::Plot;

const EPSILON: f64 = 2e-3;
const ENDS: [f64; 2] = [1.0, 2.0];

/// The linear system for (z, 1, y).
#[anadromic(m = 2, n = 1)]
fn sweep(t: f64) -> Matrix3<f64> {
    let f = (1.0 + (EPSILON * PI).powi(2)) * (PI * t).sin();
    matrix![0.0, -f, 1.0; 0.0, 0.0, 0.0; 1.0, 0.0, 0.0] / EPSILON
}

fn known(t: f64) -> f64 {
    (PI * t).sin() + ENDS[0] * (-t / EPSILON).exp() + ENDS[1] * ((t - 1.0) / EPSILON).exp()
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (solver, tolerance) = (Sweep::new(), Tolerance::new(1e-10, 1e-12));
    let from_left = solver.trajectory(0.0, 1.0, matrix![0.0, ENDS[0]], tolerance)?;
    let from_right = solver.trajectory(1.0, 0.0, matrix![0.0, ENDS[1]], tolerance)?;

    let mut curve = Vec::new();
    for t in (0..=2000).map(|k| f64::from(k) / 2000.0) {
        let (left, right) = (from_left.at(t)?, from_right.at(t)?);
        let z = (right[1] - left[1]) / (left[0] - right[0]);
        curve.push((t, left[0] * z + left[1]));
    }
    let error = curve.iter().map(|&(t, y)| (y - known(t)).abs()).fold(0.0, f64::max);
    println!("the largest error is {error:.1e}, after {} steps in each direction", from_left.stats().steps);
    Plot::new("Two boundary layers, ε = 0.002", "t", "y").curve("y", curve).save("boundary_value.svg")
}
