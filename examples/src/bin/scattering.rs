//! Quantum tunnelling. With ψ″ = (V − k²)·ψ, the logarithmic derivative ψ′/ψ solves a complex Riccati equation.

use std::f64::consts::PI;

use anadromic::prelude::*;
use anadromic_examples::Plot;

const HEIGHT: f64 = 4.0;

#[anadromic]
fn barrier(position: f64, x: Complex<f64>, k: f64) -> Complex<f64> {
    HEIGHT / position.cosh().powi(2) - k * k - x * x
}

/// The share of a wave that gets through, from a pure wave on the far side.
fn transmission(k: f64) -> Result<f64, anadromic::Error> {
    let outgoing = Complex::new(0.0, k);
    let x = Barrier::new(k).solve(15.0, -15.0, outgoing, Tolerance::new(1e-10, 1e-12))?.x;
    Ok(1.0 - ((outgoing - x) / (outgoing + x)).norm_sqr())
}

/// The closed form for this barrier, which is Pöschl and Teller's.
fn known(k: f64) -> f64 {
    1.0 / (1.0 + ((PI * (HEIGHT - 0.25).sqrt()).cosh() / (PI * k).sinh()).powi(2))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let ks = (1..=200).map(|index| f64::from(index) / 50.0);
    let curve = ks.map(|k| Ok((k, transmission(k)?))).collect::<Result<Vec<_>, anadromic::Error>>()?;
    let error = curve.iter().map(|&(k, found)| (found - known(k)).abs()).fold(0.0, f64::max);
    println!("the transmission is within {error:.1e} of the closed form at {} energies", curve.len());
    let plot = Plot::new("Tunnelling through 4·sech² x", "wave number k", "transmission");
    plot.curve("transmission", curve).marks([HEIGHT.sqrt()]).save("scattering.svg")
}
