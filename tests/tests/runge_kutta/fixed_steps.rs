//! Steps that cannot be shortened.

use std::cell::Cell;

use anadromic::ErrorKind;
use anadromic::prelude::*;
use anadromic_tests::ROBERTSON;

use crate::{Solves, under_tables};

under_tables! {
    radau: (),
    euler: (method = "backward_euler"),
    sdirk: (method = "cooper_sdirk"),
    => pub fn robertson(_t: f64, y: Vector3<f64>) -> Vector3<f64> {
        let (slow, fast) = (-0.04 * y[0] + 1e4 * y[1] * y[2], 3e7 * y[1] * y[1]);
        vector![slow, -slow - fast, fast]
    }
}

#[test]
fn long_steps_cross_a_transient_that_the_first_jacobian_does_not_show() {
    fn error(solver: impl Solves<Vector3<f64>>, steps: usize) -> f64 {
        (solver.integrate(0.0, 40.0, steps, Vector3::x()).unwrap() - Vector3::from(ROBERTSON[0].1)).amax()
    }
    assert!(error(radau::Robertson::new(), 4) < 1e-3 && error(radau::Robertson::new(), 400) < 1e-8);
    assert!(error(euler::Robertson::new(), 1) < 0.1 && error(euler::Robertson::new(), 400) < 1e-3);
    assert!(error(sdirk::Robertson::new(), 4000) < 1e-5);
}

#[test]
fn backward_euler_solves_its_equation_to_rounding() {
    let start = vector![0.9, 1e-5, 0.1];
    for h in [1e-6, 1e-2, 1e2] {
        let y = euler::Robertson::new().step(0.0, h, start).unwrap();
        assert!((start + h * euler::robertson(h, y) - y).amax() < 1e-14, "{h}");
    }
}

#[runge_kutta(stages = 2)]
fn cubic(_t: f64, y: f64) -> f64 {
    -y * y * y
}

#[test]
fn stages_with_unlike_jacobians_are_solved() {
    for y in [3.0, 10.0, 100.0] {
        // The result is the second stage. Its row of the table, (3/4, 1/4), gives the first.
        let second = Cubic::new().step(0.0, 1.0, y).unwrap();
        let first = ((4.0 * (y - second) - second.powi(3)) / 3.0).cbrt();
        assert!((y - (5.0 * first.powi(3) - second.powi(3)) / 12.0 - first).abs() < 1e-13 * y, "{y}");
    }
}

#[runge_kutta]
fn diode(_t: f64, v: f64, rate: f64) -> f64 {
    rate * (1.0 - v.exp())
}

#[test]
fn rounding_inside_the_function_does_not_stall_the_iteration() {
    for rate in [1.0, 30.0] {
        assert!(Diode::new(rate).integrate(0.0, 60.0, 200, 1.0).unwrap().abs() < 1e-13);
    }
}

#[runge_kutta(method = "gauss", stages = 2)]
fn pendulum(_t: f64, y: Vector2<f64>) -> Vector2<f64> {
    vector![y[1], -y[0].sin()]
}

#[test]
fn backward_gauss_step_recovers_the_start() {
    let (solver, start) = (Pendulum::new(), vector![3.0, 0.5]);
    for h in [1e-9, 0.1, 1.5] {
        assert!((solver.step(h, -h, solver.step(0.0, h, start).unwrap()).unwrap() - start).amax() < 1e-14);
    }
}

fn count(calls: &Cell<u32>, y: f64) -> f64 {
    calls.set(calls.get() + 1);
    y
}

#[runge_kutta(iterations = 4)]
fn counted(t: f64, y: f64, calls: &Cell<u32>) -> f64 {
    let y: f64 = count(calls, y);
    t.cos() - y * y * y
}

#[test]
fn fixed_count_of_iterations_gives_fixed_work() {
    for (h, y) in [(1e-9, 0.5), (0.01, 1.0), (0.3, 2.0)] {
        let calls = Cell::new(0);
        Counted::new(&calls).step(0.0, h, y).unwrap();
        assert_eq!(calls.get(), 2 + 4 * 3, "a difference Jacobian, and four rounds of three stages");
    }
    let calls = Cell::new(0);
    let exact = Counted::new(&calls).solve(0.0, 1.0, 2.0, Tolerance::new(1e-12, 0.0)).unwrap().x;
    assert!((Counted::new(&calls).integrate(0.0, 1.0, 200, 2.0).unwrap() - exact).abs() < 1e-9);
}

#[test]
fn fixed_count_of_iterations_reports_divergence() {
    let outcome = Counted::new(&Cell::new(0)).step(0.0, 10.0, 0.1);
    assert_eq!(outcome.unwrap_err().kind(), ErrorKind::NoConvergence);
}
