//! A strict user's library, which the script `packaging` builds outside the checkout.
#![no_std]
#![forbid(unsafe_code)]
#![deny(warnings, missing_docs, clippy::pedantic)]
#![allow(clippy::must_use_candidate)]

use anadromic::prelude::*;

/// Li and Kahan's Example 1.
#[anadromic(order = 6)]
pub fn bessel(t: f64, x: f64) -> f64 {
    t + x * x
}

fn forcing(t: f32) -> f32 {
    t.cos() + t.sin().powi(2)
}

/// From zero, X = sin(t)·I.
#[anadromic(symmetric)]
pub fn sampled(t: f32, x: Matrix2<f32>) -> Matrix2<f32> {
    let forcing: f32 = forcing(t);
    forcing * Matrix2::identity() - x * x
}

/// From (0, 1), y = (sin ωt, cos ωt).
#[runge_kutta(method = "radau", stages = 3)]
pub fn rotation(_: f64, y: Vector2<f64>, omega: f64) -> Vector2<f64> {
    vector![omega * y.y, -omega * y.x]
}

/// From 0, y = sin t.
#[quadrature(method = "QL2")]
pub fn forced(t: f64, y: f64) -> f64 {
    t.cos() + t.sin() - y
}

/// From 1, z = exp(it).
#[peer(method = "peer", stages = 3)]
pub fn circle(t: f64, z: Complex<f64>) -> Complex<f64> {
    Complex::new(1.0, 1.0) * (Complex::<f64>::i() * t).exp() - z
}

#[test]
fn all_four_attributes_solve_their_equations() -> Result<(), anadromic::Error> {
    let (tolerance, sine) = (Tolerance::new(1e-9, 1e-11), 2.0_f64.sin());
    let single = Sampled::new().solve(0.0, 2.0, Matrix2::zeros(), Tolerance::new(1e-5, 1e-6))?.x;
    assert!((f64::from(single.m22) - sine).abs() < 1e-4);
    for error in [
        Bessel::new().solve(0.0, 10.0, 0.0, tolerance)?.x + 7.531_211_073_135,
        Rotation::new(2.0).solve(0.0, 1.0, Vector2::y(), tolerance)?.x.x - sine,
        Forced::new().solve(0.0, 2.0, 0.0, tolerance)?.x - sine,
        Circle::new().solve(0.0, 2.0, Complex::from(1.0), tolerance)?.x.im - sine,
    ] {
        assert!(error.abs() < 1e-6, "{error}");
    }
    Ok(())
}
