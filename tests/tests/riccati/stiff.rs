//! A stiff equation that varies needs no choice by the user.

use anadromic::ErrorKind;
use anadromic::prelude::*;
use anadromic::riccati::{KalmanBucy, Lqr};

use crate::{assert_close, distance, tolerance};

/// An oscillator behind an actuator of the rate `k`.
fn plant(t: f64, k: f64) -> Matrix3<f64> {
    matrix![0.0, 1.0, 0.0; -2.0 - t.sin(), -0.1, 1.0; 0.0, 0.0, -k]
}

#[test]
fn fast_actuator_takes_few_steps_and_agrees_with_its_slow_limit() {
    // As k grows the actuator's state becomes the input, whose weight is then 2.
    let slow = Lqr::new(
        |t: f64| plant(t, 0.0).fixed_view::<2, 2>(0, 0).into_owned(),
        vector![0.0, 1.0],
        Matrix2::identity(),
        2.0,
    );
    let limit = slow.solve(5.0, 0.0, Matrix2::zeros(), tolerance(1e-10)).unwrap().x;
    for k in [1e2, 1e3, 1e5, 1e8] {
        let lqr = Lqr::new(|t: f64| plant(t, k), vector![0.0, 0.0, k], Matrix3::identity(), 1.0);
        let end = lqr.solve(5.0, 0.0, Matrix3::zeros(), Tolerance::new(1e-6, 1e-6)).unwrap();
        assert!(end.stats.steps + end.stats.rejected <= 60, "{:?} for {k:e}", end.stats);
        assert!(distance(&end.x.fixed_view::<2, 2>(0, 0), &limit) < 2.0 / k + 3e-6, "for {k:e}");
        assert_eq!(end.x, end.x.transpose());
    }
}

/// A double integrator whose position is measured, seen from a frame that turns. The steady state turns with it.
#[test]
fn precise_sensor_whose_direction_turns_takes_few_steps() {
    let turn = |t: f64| matrix![t.cos(), -t.sin(); t.sin(), t.cos()];
    let a = |t: f64| matrix![0.0, -1.0; 1.0, 0.0] + turn(t) * matrix![0.0, 1.0; 0.0, 0.0] * turn(-t);
    for noise in [1e-4_f64, 1e-8, 1e-12] {
        let (root, speed) = (noise.sqrt(), (1.0 + 2.0 * noise.sqrt()).sqrt());
        let steady = matrix![root * speed, root; root, speed];
        let filter = KalmanBucy::new(a, |t: f64| matrix![t.cos(), t.sin()], Matrix2::identity(), noise);
        let end = filter.solve(0.0, 3.0, steady, tolerance(1e-7)).unwrap();
        assert!(distance(&end.x, &(turn(3.0) * steady * turn(-3.0))) < 3e-6, "{} for {noise:e}", end.x);
        assert!(end.stats.steps + end.stats.rejected < 1000, "{:?} for {noise:e}", end.stats);
    }
}

/// x = 2 + sin t attracts at the rate 2·k·x.
#[anadromic]
fn tracking(t: f64, x: f64, k: f64) -> f64 {
    let target = 2.0 + t.sin();
    t.cos() + k * (target * target - x * x)
}

#[test]
fn states_between_implicit_steps_are_as_accurate_as_their_ends() {
    let times: Vec<f64> = (1..=50).map(|k| f64::from(k) / 5.0).collect();
    let check = |t: f64, x: &f64| assert_close(*x, 2.0 + t.sin(), 1e-7);
    let stats = Tracking::new(1e7).solve_at(0.0, &times, 0.0, tolerance(1e-8), check).unwrap();
    assert!(stats.steps < 200 && stats.jacobians > 0, "{stats:?}");
}

#[test]
fn named_method_stays_explicit_and_names_the_remedy() {
    #[anadromic(order = 6)]
    fn sixth(t: f64, x: f64) -> f64 {
        1e8 * (2.0 + t.sin() - x * x)
    }
    let error =
        Sixth::new().solve(0.0, 1.0, 1.0, Options::new(tolerance(1e-6)).step_budget(500)).unwrap_err();
    assert!(
        error.kind() == ErrorKind::StepBudget && error.to_string().contains("name no `order`"),
        "{error}"
    );
}

#[test]
fn slow_part_passes_its_poles_beside_a_fast_one() {
    #[anadromic]
    fn mixed(t: f64, x: Matrix2<f64>) -> Matrix2<f64> {
        let target = 2.0 + t.sin();
        matrix![t.cos() + 1e7 * target * target, 0.0; 0.0, 1.0] - x * matrix![1e7, 0.0; 0.0, -1.0] * x
    }
    let end = Mixed::new().solve(0.0, 6.0, Matrix2::zeros(), tolerance(1e-7)).unwrap();
    assert!(distance(&end.x, &matrix![2.0 + 6_f64.sin(), 0.0; 0.0, 6_f64.tan()]) < 3e-6, "{}", end.x);
    assert!(end.stats.steps < 2000, "{:?}", end.stats);
}

#[test]
fn branch_that_turns_unstable_is_left() {
    // The Knee problem: x follows 1 − t down to 0, and stays there.
    #[anadromic]
    fn knee(t: f64, x: f64) -> f64 {
        1e6 * x * (1.0 - t - x)
    }
    let end = Knee::new().solve(0.0, 2.0, 1.0, Tolerance::new(1e-6, 1e-9)).unwrap();
    assert!(end.x.abs() < 3e-8 && end.stats.steps < 500, "{end:?}");
}

#[test]
fn implicit_steps_find_a_narrow_pulse() {
    #[anadromic]
    fn pulsed(t: f64, x: Vector2<f64>) -> Vector2<f64> {
        vector![1e7 * (1.0 - x[0]), (-1e6 * (t - 7.3).powi(2)).exp()]
    }
    let end = Pulsed::new().solve(0.0, 20.0, Vector2::zeros(), Tolerance::new(1e-7, 1e-11)).unwrap();
    assert!(end.stats.steps < 1000, "{:?}", end.stats);
    assert_close(end.x[1], std::f64::consts::PI.sqrt() / 1e3, 3e-6);
}
