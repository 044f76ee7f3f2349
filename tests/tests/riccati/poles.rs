//! Poles counted and located, and output between and beside them.

use std::f64::consts::{FRAC_PI_2, PI};

use anadromic::prelude::*;
use anadromic::riccati::Pole;

use crate::cases::*;
use crate::{assert_close, distance, tolerance};

const BESSEL_POLES: [f64; 7] = [
    1.986_352_707_430_473,
    3.825_339_191_160_453,
    5.295_621_136_842_756,
    6.584_307_868_486_081,
    7.757_320_639_394_523,
    8.847_522_567_566_416,
    9.874_268_263_256_744,
];

#[track_caller]
fn check(
    found: impl Iterator<Item = Result<Pole, anadromic::Error>>,
    times: &[f64],
    multiplicity: usize,
    error: f64,
) {
    let found: Vec<Pole> = found.map(Result::unwrap).collect();
    assert_eq!(found.len(), times.len(), "{found:?}");
    for (pole, time) in found.iter().zip(times) {
        assert!((pole.time - time).abs() < error && pole.multiplicity == multiplicity, "{pole:?} for {time}");
    }
}

#[test]
fn bessel_has_seven() {
    bessel!(bare);
    bessel!(sixth, order = 6);
    check(Bare::new().poles(0.0, 10.0, 0.0, tolerance(1e-11)).unwrap(), &BESSEL_POLES, 1, 1e-9);
    check(Sixth::new().poles(0.0, 10.0, 0.0, tolerance(1e-11)).unwrap(), &BESSEL_POLES, 1, 1e-9);
    check(Sixth::new().poles(0.0, 10.0, 0.0, tolerance(1e-3)).unwrap(), &BESSEL_POLES, 1, 1e-3);
    let backward: Vec<f64> = BESSEL_POLES.into_iter().rev().collect();
    check(Bare::new().poles(10.0, 0.0, BESSEL_AT_10, tolerance(1e-11)).unwrap(), &backward, 1, 1e-9);
}

#[test]
fn matrix_examples_have_two_each() {
    two_poles!(square);
    rectangular!(oblong);
    let times = [2_f64.ln() / 2.0, 3_f64.ln() / 2.0];
    check(Square::new().poles(0.0, 1.0, two_poles_at(0.0), tolerance(1e-11)).unwrap(), &times, 1, 1e-9);
    let times = [2.38496556465, 2.67504362934];
    check(Oblong::new().poles(0.0, 3.0, Matrix3x2::zeros(), tolerance(1e-11)).unwrap(), &times, 1, 1e-9);
}

#[test]
fn double_and_close_poles_are_all_counted() {
    #[anadromic]
    fn tangent(_t: f64, x: Matrix2<f64>) -> Matrix2<f64> {
        Matrix2::identity() + x * x
    }
    let (solver, tolerance) = (Tangent::new(), tolerance(1e-11));
    check(solver.poles(0.0, 5.0, Matrix2::zeros(), tolerance).unwrap(), &[FRAC_PI_2, 1.5 * PI], 2, 1e-9);
    for gap in [1e-2, 1e-6] {
        let start = matrix![0.0, 5.0; 0.0, -f64::tan(gap)];
        check(solver.poles(0.0, 2.0, start, tolerance).unwrap(), &[FRAC_PI_2, FRAC_PI_2 + gap], 1, 1e-9);
    }
    // Complex eigenvalues pass close to infinity without reaching it.
    check(solver.poles(0.0, 2.0, matrix![0.0, 1e-3; -1e-3, 0.0], tolerance).unwrap(), &[], 1, 0.0);
}

#[test]
fn pole_that_is_crossed_and_crossed_back() {
    // 1/x = (t − 1)² − 1e-6.
    #[anadromic]
    fn graze(t: f64, x: f64) -> f64 {
        -2.0 * (t - 1.0) * x * x
    }
    check(
        Graze::new().poles(0.0, 3.0, 1.0 / (1.0 - 1e-6), tolerance(1e-11)).unwrap(),
        &[0.999, 1.001],
        1,
        1e-9,
    );
}

#[test]
fn dense_output_is_as_accurate_as_the_steps() {
    two_poles!(sixth, order = 6);
    let solver = Sixth::new();
    let path = solver.trajectory(0.0, 1.0, two_poles_at(0.0), tolerance(1e-6)).unwrap();
    // Beside a pole every method's error grows with X, so it is measured in the time that X is late by.
    let lateness = |t: f64, x: &Matrix3<f64>| (x - two_poles_at(t)).norm() / sixth(t, two_poles_at(t)).norm();
    let at_steps = path.points().iter().map(|(t, x)| lateness(*t, x)).fold(0.0, f64::max);
    let beside = [1e-2, 1e-4, -1e-4, -1e-2].map(|gap| 2_f64.ln() / 2.0 + gap);
    for t in (1..100).map(|k| f64::from(k) / 100.0).chain(beside) {
        assert!(lateness(t, &path.at(t).unwrap()) <= 10.0 * at_steps, "at {t}");
    }
    assert!(at_steps < 1e-6 && path.at(1.5).is_err());
}

#[test]
fn output_at_given_times_and_step_by_step() {
    two_poles!(bare);
    two_poles!(sixth, order = 6);
    let (times, mut seen) = ([0.0, 0.2, 0.35, 0.5, 0.9], Vec::new());
    Bare::new()
        .solve_at(0.0, &times, two_poles_at(0.0), tolerance(1e-10), |t, x| {
            assert!(distance(x, &two_poles_at(t)) < 1e-10);
            seen.push(t);
        })
        .unwrap();
    assert_eq!(seen, times);

    let solver = Sixth::new();
    let steps: Vec<_> =
        solver.steps(0.0, 1.0, two_poles_at(0.0), tolerance(1e-10)).unwrap().map(Result::unwrap).collect();
    assert!(steps.iter().all(|(t, x)| distance(x, &two_poles_at(*t)) < 1e-7));
    assert_close(steps.last().unwrap().0, 1.0, 0.0);
}
