//! Li and Kahan's first example: x′ = t + x², solved straight through its seven poles.

use anadromic::prelude::*;
use anadromic_examples::Plot;

#[anadromic(order = 6)]
fn bessel(t: f64, x: f64) -> f64 {
    t + x * x
}

/// x(10), from the closed form in Bessel functions.
const KNOWN: f64 = -7.531_211_073_135_425;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (solver, tolerance) = (Bessel::new(), Tolerance::new(1e-10, 1e-12));

    let end = solver.solve(0.0, 10.0, 0.0, tolerance)?;
    println!("x(10) = {} after {} steps; the error is {:.1e}", end.x, end.stats.steps, (end.x - KNOWN).abs());

    let poles = solver.poles(0.0, 10.0, 0.0, tolerance)?.map(|pole| pole.map(|pole| pole.time));
    let poles = poles.collect::<Result<Vec<_>, _>>()?;
    println!("{} poles, at {poles:.9?}", poles.len());

    let times: Vec<f64> = (0..=4000).map(|k| f64::from(k) / 400.0).collect();
    let mut curve = Vec::new();
    solver.solve_at(0.0, &times, 0.0, tolerance, |t, &x| curve.push((t, x)))?;
    Plot::new("x′ = t + x², with its poles", "t", "x")
        .curve("x", curve)
        .marks(poles)
        .y_range(-20.0..20.0)
        .save("bessel.svg")
}
