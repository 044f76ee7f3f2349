//! Alexander's Knee problem. At t = 1 the branch y = 1 − t turns unstable, and the solution leaves it for
//! y = 0. The old branch still solves the stage equations, so a plain Newton iteration walks straight on.

use std::error::Error;

use anadromic::prelude::*;
use anadromic_examples::Plot;

const EPSILON: f64 = 1e-8;

#[runge_kutta]
fn knee(t: f64, y: f64, epsilon: f64) -> f64 {
    (1.0 - t - y) * y / epsilon
}

/// Backward Euler with an extrapolated guess, and Newton's method until its corrections are small.
fn deceived(h: f64, steps: u32) -> Vec<(f64, f64)> {
    let (mut y, mut change) = (1.0, -h);
    let step = |k: u32| {
        let t = h * f64::from(k);
        for _ in 0..100 {
            let jacobian = (1.0 - t - 2.0 * (y + change)) / EPSILON;
            let correction = (h * knee(t, y + change, EPSILON) - change) / (1.0 - h * jacobian);
            change += correction;
            if correction.abs() < 1e-6 {
                break;
            }
        }
        y += change;
        (t, y)
    };
    [(0.0, 1.0)].into_iter().chain((1..=steps).map(step)).collect()
}

fn main() -> Result<(), Box<dyn Error>> {
    let solver = Knee::new(EPSILON);
    let steps = solver.steps(0.0, 2.0, 1.0, Tolerance::new(1e-3, 1e-6))?;
    let guarded: Vec<_> = [Ok((0.0, 1.0))].into_iter().chain(steps).collect::<Result<_, _>>()?;
    let mut plot = Plot::new("The Knee problem", "t", "y").marks([1.0]);
    for (name, path) in
        [("backward Euler, plain Newton", deceived(2.0 / 21.0, 21)), ("#[runge_kutta]", guarded)]
    {
        println!("{name}: y(2) = {:.1e} after {} steps", path[path.len() - 1].1, path.len() - 1);
        plot = plot.curve(name, path);
    }
    plot.save("knee.svg")
}
