//! A Kalman–Bucy filter finds an oscillator's velocity from its noisy position, in `f32`.

use anadromic::prelude::*;
use anadromic::riccati::KalmanBucy;
use anadromic_examples::Plot;

const TICK: f32 = 1e-3;
/// The intensities of the random force and of the sensor's noise.
const FORCE: f32 = 0.05;
const SENSOR: f32 = 1e-4;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (a, c) = (matrix![0.0, 1.0; -4.0, -0.2], matrix![1.0, 0.0]);
    let filter = KalmanBucy::new(a, c, matrix![0.0, 0.0; 0.0, FORCE], SENSOR);
    // The exact flow over one tick is computed here, once.
    let covariance = filter.prepare(TICK)?;

    let mut random = fastrand::Rng::with_seed(7);
    let mut noise = |intensity: f32| (12.0 * intensity / TICK).sqrt() * (random.f32() - 0.5);
    let (mut x, mut estimate, mut p) = (vector![1.0, 0.0], Vector2::zeros(), matrix![0.02, 0.0; 0.0, 4.0]);
    let mut velocities = Vec::new();
    for t in (0..10_000_u16).map(|tick| f32::from(tick) * TICK) {
        let y = c * x + vector![noise(SENSOR)];
        estimate += TICK * (a * estimate + filter.gain(t, &p)? * (y - c * estimate));
        p = covariance.step(p)?;
        x += TICK * (a * x + vector![0.0, noise(FORCE)]);
        velocities.push([t, x[1], estimate[1]].map(f64::from));
    }

    let settled = &velocities[2000..];
    let variance =
        settled.iter().map(|[_, truth, found]| (truth - found).powi(2)).sum::<f64>() / settled.len() as f64;
    println!("the velocity is off by {:.3}; the covariance says {:.3}", variance.sqrt(), p.m22.sqrt());

    let curve = |column: usize| velocities.iter().step_by(10).map(move |row| (row[0], row[column]));
    let plot = Plot::new("Velocity from a noisy position", "t", "velocity").y_range(-3.0..3.0);
    plot.curve("true", curve(1)).curve("estimated", curve(2)).save("kalman.svg")
}
