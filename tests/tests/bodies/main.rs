//! What the macro reads from a function is what the function computes.

mod check;
mod meanings;
mod names;
mod styles;
mod types;

use anadromic::prelude::*;
use anadromic_tests::rk4;

/// Checks a solve against RK4 on the function itself.
#[track_caller]
fn check<const R: usize, const C: usize>(
    solver: impl Solver<Real = f64, State = SMatrix<f64, R, C>>,
    f: impl Fn(f64, SMatrix<f64, R, C>) -> SMatrix<f64, R, C>,
) {
    let start = SMatrix::from_fn(|i, j| 0.5 / (1 + i + j) as f64);
    let x = rk4(f, 0.5, 512, start);
    let found = solver.solve(0.0, 0.5, start, Tolerance::new(1e-10, 1e-12)).unwrap().x;
    assert!((found - x).norm() < 1e-8 * x.norm(), "{found} for {x}");
}
