//! The exact flow of constant coefficients, where its doubling is hardest.

use anadromic::ErrorKind;
use anadromic::prelude::*;

use crate::{assert_close, distance, tolerance};

#[anadromic]
fn scalar(_t: f64, x: f64, c: f64, b: f64, a: f64) -> f64 {
    c + b * x + a * x * x
}

fn end(coefficients: [f64; 3], t: f64, x0: f64, rtol: f64) -> Result<f64, ErrorKind> {
    let [c, b, a] = coefficients;
    Scalar::new(c, b, a)
        .solve(0.0, t, x0, Tolerance::new(rtol, 0.0))
        .map(|end| end.x)
        .map_err(|error| error.kind())
}

#[test]
fn any_horizon_is_one_step() {
    for t in [1e-300, 1e-3, 1.0, 1e3, 1e30, 1e300] {
        let end = Scalar::new(4.0, 0.0, -1.0).solve(0.0, t, 0.0, Tolerance::new(1e-13, 0.0)).unwrap();
        assert_close(end.x, 2.0 * (2.0 * t).tanh(), 1e-14);
        assert_eq!(end.stats.steps, 1);
    }
}

#[test]
fn decay_and_growth_keep_their_digits_until_they_overflow() {
    assert_close(end([0.0, -1.0, 0.0], 600.0, 1.0, 1e-11).unwrap(), (-600_f64).exp(), 1e-11);
    assert_close(end([0.0, 1.0, 0.0], 600.0, 1.0, 1e-11).unwrap(), 600_f64.exp(), 1e-11);
    assert_eq!(end([0.0, 1.0, 0.0], 800.0, 1.0, 1e-11), Err(ErrorKind::Pole));
}

#[test]
fn unstable_mode_that_the_constant_term_does_not_see() {
    assert_close(end([0.0, 2.0, -1.0], 1e9, 1e-3, 1e-10).unwrap(), 2.0, 1e-12);
    assert_eq!(end([0.0, 2.0, -1.0], 1e9, 0.0, 1e-10), Ok(0.0));
    assert_eq!(end([-1.0, 0.0, 1.0], 1e3, 1.0, 1e-10), Ok(1.0));
}

#[test]
fn many_oscillations_are_right_until_rounding_decides_the_phase() {
    assert_close(end([1.0, 0.0, 1.0], 1e5, 0.0, 1e-8).unwrap(), 1e5_f64.tan(), 1e-7);
    assert_eq!(end([1.0, 0.0, 1.0], 1e15, 0.0, 1e-8), Err(ErrorKind::ToleranceTooSmall));
}

#[test]
fn fast_rate_costs_a_slow_one_no_digits() {
    #[anadromic]
    fn linear(_t: f64, y: Vector3<f64>, fast: f64, slow: f64) -> Vector3<f64> {
        vector![fast * (y[1] - y[0]), -slow * y[1], 1.0 - 2.0 * slow * y[2]]
    }
    let y = Linear::new(1e12, 0.3).solve(0.0, 5.0, vector![7.0, 1.0, 0.0], tolerance(1e-12)).unwrap().x;
    let slow = (-1.5_f64).exp();
    assert!(distance(&y, &vector![slow / (1.0 - 3e-13), slow, (1.0 - slow * slow) / 0.6]) < 1e-13, "{y}");
}

#[test]
fn multiple_of_the_identity_in_a_changes_nothing() {
    #[anadromic(m = 1, n = 1)]
    fn shifted(_t: f64, shift: f64) -> Matrix2<f64> {
        matrix![shift, 1.0; 1.0, shift]
    }
    for shift in [0.0, 500.0, -500.0] {
        assert_close(
            Shifted::new(shift).solve(0.0, 3.0, matrix![0.0], tolerance(1e-10)).unwrap().x[0],
            3_f64.tanh(),
            1e-11,
        );
    }
}

#[test]
fn prepared_step_is_the_plain_one() {
    let solver = Scalar::new(1.0, 0.0, -1.0);
    let tick = solver.prepare(0.01).unwrap();
    let end = (0..100).fold(1e6, |x, _| tick.step(x).unwrap());
    assert_close(end, (1e6 + 1_f64.tanh()) / (1.0 + 1e6 * 1_f64.tanh()), 1e-13);
    assert_eq!(tick.step(f64::NAN).unwrap_err().kind(), ErrorKind::NonFiniteInput);
    assert_eq!(solver.prepare(0.0).unwrap().step(3.0), Ok(3.0));
    assert_eq!(
        Scalar::new(0.0, 0.0, 1.0).prepare(1.0).unwrap().step(1.0).unwrap_err().kind(),
        ErrorKind::Pole
    );
}
