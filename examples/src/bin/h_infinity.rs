//! The least gain γ from a disturbance to the cost that feedback can guarantee on a finite horizon.
//!
//! A γ can be guaranteed exactly if its Riccati equation has no pole on the horizon.

use std::error::Error;

use anadromic::ErrorKind;
use anadromic::prelude::*;
use anadromic_examples::Plot;

/// The game of the input u against the disturbance w, for a mass with ẋ = v + w and v̇ = u.
#[anadromic]
fn game(_t: f64, p: Matrix2<f64>, gamma: f64) -> Matrix2<f64> {
    let (a, b, d) = (matrix![0.0, 1.0; 0.0, 0.0], vector![0.0, 1.0], vector![1.0, 0.0]);
    let g = b * b.transpose() - d * d.transpose() / (gamma * gamma);
    -(a.transpose() * p + p * a - p * g * p + Matrix2::identity())
}

fn least_gamma(horizon: f64) -> Result<f64, anadromic::Error> {
    let options = Options::new(Tolerance::new(1e-9, 1e-12)).stop_at_pole();
    let (mut low, mut high) = (0.0, 10.0);
    while high - low > 1e-6 {
        let gamma = (low + high) / 2.0;
        match Game::new(gamma).solve(horizon, 0.0, Matrix2::zeros(), options) {
            Ok(_) => high = gamma,
            Err(error) if error.kind() == ErrorKind::Pole => low = gamma,
            Err(error) => return Err(error),
        }
    }
    Ok(high)
}

fn main() -> Result<(), Box<dyn Error>> {
    let horizons = (1..=20).map(|k| 0.5 * f64::from(k));
    let curve = horizons
        .map(|horizon| Ok((horizon, least_gamma(horizon)?)))
        .collect::<Result<Vec<_>, anadromic::Error>>()?;
    for (horizon, gamma) in [curve[1], curve[19]] {
        println!("over a horizon of {horizon} the least γ is {gamma:.5}");
    }
    Plot::new("The best guarantee", "horizon", "least γ").curve("γ", curve).save("h_infinity.svg")
}
