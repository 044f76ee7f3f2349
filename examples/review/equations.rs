//! The input of build.rs. It is no module of the program, though it could be one as it stands.

use anadromic::prelude::*;

/// The variance of a Kalman–Bucy filter that tracks a random walk.
#[anadromic(order = 4)]
pub fn variance(_t: f64, p: f64, drift: f64) -> f64 {
    drift - p * p
}
