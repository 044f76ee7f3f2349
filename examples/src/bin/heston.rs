//! The characteristic function of the log price in Heston's model, and the time at which a moment explodes.
//!
//! The function is exp(κ·θ·∫D + D·v₀), where D solves a complex Riccati equation. Its closed form has a
//! logarithm whose branch is easy to get wrong. The equation has no such choice.

use std::error::Error;

use anadromic::ErrorKind;
use anadromic::prelude::*;
use anadromic_examples::Plot;

/// The rate of reversion, the mean variance, the volatility of variance, the correlation, and today's variance.
const KAPPA: f64 = 1.5;
const THETA: f64 = 0.04;
const SIGMA: f64 = 0.8;
const RHO: f64 = -0.7;
const V0: f64 = 0.04;
const MATURITY: f64 = 2.0;

/// D for the mean of exp(z·log price), in the time to maturity.
#[anadromic]
fn loading(_t: f64, d: Complex<f64>, z: Complex<f64>) -> Complex<f64> {
    0.5 * (z * z - z) + (RHO * SIGMA * z - KAPPA) * d + 0.5 * SIGMA * SIGMA * d * d
}

/// That mean. Past a pole of D it is infinite, whatever D goes on to be.
fn transform(z: Complex<f64>, maturity: f64) -> Result<Complex<f64>, anadromic::Error> {
    const PANELS: u32 = 200;
    let options = Options::new(Tolerance::new(1e-9, 1e-12)).stop_at_pole();
    let solver = Loading::new(z);
    let d = solver.trajectory(0.0, maturity, Complex::ZERO, options)?;
    let mut integral = Complex::ZERO;
    for panel in 0..PANELS {
        // Gauss's rule with two nodes.
        for node in [0.5 - 12_f64.sqrt().recip(), 0.5 + 12_f64.sqrt().recip()] {
            integral += d.at((f64::from(panel) + node) * maturity / f64::from(PANELS))?;
        }
    }
    Ok((KAPPA * THETA * integral * maturity / f64::from(2 * PANELS) + d.at(maturity)? * V0).exp())
}

fn main() -> Result<(), Box<dyn Error>> {
    let value = |u: f64| Ok((u, transform(Complex::new(0.0, u), MATURITY)?));
    let values = (0..=50).map(|k| value(0.5 * f64::from(k))).collect::<Result<Vec<_>, anadromic::Error>>()?;
    println!("the characteristic function at u = {} is {:.8}", values[10].0, values[10].1);

    match transform(Complex::from(-4.0), MATURITY) {
        Err(error) if error.kind() == ErrorKind::Pole => {
            println!("the moment of order −4 is infinite from {:.6} years on", error.time());
        }
        moment => println!("the moment of order −4 is {}", moment?.re),
    }

    let part = |part: fn(Complex<f64>) -> f64| values.iter().map(move |&(u, value)| (u, part(value)));
    let plot = Plot::new("Heston's characteristic function", "u", "value");
    plot.curve("real", part(|z| z.re)).curve("imaginary", part(|z| z.im)).save("heston.svg")
}
