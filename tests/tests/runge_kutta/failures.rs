//! What cannot be solved gives an error with its time, in bounded work.

use std::cell::Cell;

use anadromic::prelude::*;
use anadromic::{Error, ErrorKind};

use crate::{Solves, under_tables};

/// A right-hand side that counts its calls.
pub struct Counted(fn(f64, f64) -> f64, Cell<u32>);

impl Counted {
    fn call(&self, t: f64, y: f64) -> f64 {
        self.1.set(self.1.get() + 1);
        self.0(t, y)
    }
}

under_tables! {
    radau: (),
    gauss: (conserve),
    trapezoid: (method = "trapezoid"),
    rk4: (method = "rk4"),
    => pub fn any(t: f64, y: f64, f: &super::Counted) -> f64 {
        f.call(t, y)
    }
}

/// Each table's error from y(0) = 1 to t = 2, under `solve` or in 20 steps.
fn errors(f: fn(f64, f64) -> f64, adaptive: bool) -> [Error; 4] {
    fn error(solver: impl Solves<f64>, f: &Counted, adaptive: bool) -> Error {
        let solve = || solver.solve(0.0, 2.0, 1.0, Tolerance::new(1e-6, 1e-9)).map(|end| end.x);
        let error = if adaptive { solve() } else { solver.integrate(0.0, 2.0, 20, 1.0) }.unwrap_err();
        assert!(f.1.replace(0) < 100_000, "{error}");
        error
    }
    let f = &Counted(f, Cell::new(0));
    [
        error(radau::Any::new(f), f, adaptive),
        error(gauss::Any::new(f), f, adaptive),
        error(trapezoid::Any::new(f), f, adaptive),
        error(rk4::Any::new(f), f, adaptive),
    ]
}

#[test]
fn blow_up_is_reported_at_its_time() {
    for error in errors(|_, y| y * y, true) {
        assert!((error.time() - 1.0).abs() < 1e-3, "{error}");
    }
    for error in errors(|_, y| y.exp(), true) {
        assert!((error.time() - (-1_f64).exp()).abs() < 1e-3, "{error}");
    }
    for error in errors(|_, y| y * y, false) {
        assert!((error.time() - 1.0).abs() < 0.35, "{error}");
    }
}

#[test]
fn nan_is_reported_at_its_time() {
    for adaptive in [true, false] {
        let slack = if adaptive { 1e-9 } else { 0.11 };
        for error in errors(|t, y| if t < 0.75 { -y } else { f64::NAN }, adaptive) {
            assert!(error.kind() == ErrorKind::NonFinite && (error.time() - 0.75).abs() < slack, "{error}");
        }
        for error in errors(|_, _| f64::NAN, adaptive) {
            assert_eq!((error.kind(), error.time()), (ErrorKind::NonFinite, 0.0));
        }
    }
}

#[test]
fn solution_that_ends_is_reported_at_its_time() {
    // y = √(1 − t) meets y = 0 with an infinite slope. Beyond it f points back.
    for error in errors(|_, y| if y > 0.0 { -0.5 / y } else { f64::NAN }, true) {
        assert!((error.time() - 1.0).abs() < 1e-3, "{error}");
    }
}

#[runge_kutta(method = "backward_euler")]
fn growth(_t: f64, y: Vector2<f64>, rate: f64) -> Vector2<f64> {
    vector![rate * y[0], y[0] - y[1]]
}

#[test]
fn singular_iteration_matrix_is_reported() {
    // 49·(1/49) is not quite 1.
    for rate in [2.0, 49.0] {
        let error = Growth::new(rate).step(3.0, 1.0 / rate, vector![1.0, 1.0]).unwrap_err();
        assert_eq!((error.kind(), error.time()), (ErrorKind::Singular, 3.0));
    }
    // A linear equation has one root beyond the pole, and `solve` keeps away from it.
    assert!((Growth::new(3.0).step(0.0, 1.0, vector![1.0, 1.0]).unwrap()[0] + 0.5).abs() < 1e-15);
    let options = Options::new(Tolerance::new(1e-6, 1e-6)).first_step(0.5);
    assert!(
        (Growth::new(2.0).solve(0.0, 0.5, vector![1.0, 1.0], options).unwrap().x[0] - 1_f64.exp()).abs()
            < 0.01
    );
}
