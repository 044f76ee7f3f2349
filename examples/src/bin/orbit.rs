//! A Kepler orbit's angular momentum is quadratic, so the Gauss method keeps it. RK4, of the same order,
//! loses a little at every close approach.

use std::error::Error;
use std::f64::consts::TAU;

use anadromic::prelude::*;
use anadromic_examples::Plot;

const ECCENTRICITY: f64 = 0.6;
const ORBITS: u32 = 200;
const STEPS_PER_ORBIT: usize = 100;

/// The state is position and velocity.
#[runge_kutta(method = "gauss", stages = 2, conserve)]
fn kepler(_t: f64, u: Vector4<f64>) -> Vector4<f64> {
    let pull = -(u[0] * u[0] + u[1] * u[1]).sqrt().powi(-3);
    vector![u[2], u[3], pull * u[0], pull * u[1]]
}

#[runge_kutta(method = "rk4")]
fn explicit_kepler(t: f64, u: Vector4<f64>) -> Vector4<f64> {
    kepler(t, u)
}

/// The relative change in angular momentum after each orbit.
fn drift(solver: impl Solver<Real = f64, State = Vector4<f64>>) -> Result<Vec<f64>, anadromic::Error> {
    let momentum = |u: Vector4<f64>| u[0] * u[3] - u[1] * u[2];
    let start = vector![1.0 - ECCENTRICITY, 0.0, 0.0, ((1.0 + ECCENTRICITY) / (1.0 - ECCENTRICITY)).sqrt()];
    let mut u = start;
    let orbit = |_| {
        u = solver.integrate(0.0, TAU, STEPS_PER_ORBIT, u)?;
        Ok((momentum(u) / momentum(start) - 1.0).abs())
    };
    (0..ORBITS).map(orbit).collect()
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut plot = Plot::new("Angular momentum of a Kepler orbit", "orbits", "log₁₀ of the relative change");
    for (name, drift) in [("Gauss, 2 stages", drift(Kepler::new())?), ("RK4", drift(ExplicitKepler::new())?)]
    {
        println!("{name}: at most {:.1e} in {ORBITS} orbits", drift.iter().copied().fold(0.0, f64::max));
        let digits = drift.iter().map(|change| change.max(f64::EPSILON / 2.0).log10());
        plot = plot.curve(name, (1..).map(f64::from).zip(digits));
    }
    plot.save("orbit.svg")
}
