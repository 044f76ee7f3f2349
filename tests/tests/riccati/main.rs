//! `#[anadromic]` and the run-time Riccati solvers, against closed forms and 60-digit references.

mod cases;
mod control;
mod errors;
mod exact;
mod kernels;
mod laws;
mod orders;
mod output;
mod poles;
mod promise;
mod references;
mod run_time;
mod stability;
mod steady_state;
mod stiff;
mod trackers;
mod tracking;
mod trouble;
mod units;

use anadromic::nalgebra::{ComplexField, Dim, Matrix, RawStorage};
use anadromic::prelude::*;

/// ‖found − wanted‖ / ‖wanted‖.
fn distance<T: ComplexField<RealField = f64>, R: Dim, C: Dim>(
    found: &Matrix<T, R, C, impl RawStorage<T, R, C>>,
    wanted: &Matrix<T, R, C, impl RawStorage<T, R, C>>,
) -> f64 {
    let error: f64 =
        found.iter().zip(wanted.iter()).map(|(a, b)| (a.clone() - b.clone()).modulus_squared()).sum();
    (error / wanted.iter().map(|b| b.clone().modulus_squared()).sum::<f64>()).sqrt()
}

#[track_caller]
fn assert_close(found: f64, wanted: f64, relative: f64) {
    assert!((found - wanted).abs() <= relative * wanted.abs(), "{found:e} is not {wanted:e} to {relative:e}");
}

fn tolerance(rtol: f64) -> Tolerance {
    Tolerance::new(rtol, rtol / 100.0)
}
