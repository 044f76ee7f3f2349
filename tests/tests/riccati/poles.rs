//! Poles counted and located.

use std::f64::consts::{FRAC_PI_2, PI};

use anadromic::prelude::*;
use anadromic::riccati::Pole;

use crate::cases::*;
use crate::tolerance;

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
fn search_costs_little_where_the_equation_is_fast_and_the_solution_is_not() {
    // u″ = V·u with V = 10⁴ up to r = 1 and −1 beyond, for the scattering length a = r − u/u′.
    #[anadromic]
    fn length(r: f64, a: f64) -> f64 {
        (if r < 1.0 { 1e4 } else { -1.0 }) * (r - a) * (r - a)
    }
    let options = Options::new(tolerance(1e-9)).stops(&[1.0]).step_budget(1500);
    // u′/u is 100 at r = 1, and u′ vanishes at the poles.
    let first = 1.0 + 100_f64.atan();
    check(Length::new().poles(0.5, 7.0, 0.5, options).unwrap(), &[first, first + PI], 1, 1e-7);

    // x settles at once at 10⁴, and y has the poles of the tangent.
    #[anadromic]
    fn mixed(_t: f64, x: Matrix2<f64>, stiff: f64) -> Matrix2<f64> {
        matrix![stiff, 0.0; 0.0, 1.0] - x * matrix![1.0, 0.0; 0.0, -1.0] * x
    }
    check(
        Mixed::new(1e8).poles(0.0, 5.0, Matrix2::zeros(), options).unwrap(),
        &[FRAC_PI_2, 1.5 * PI],
        1,
        1e-7,
    );
}

#[test]
fn hermitian_equation_has_poles_and_a_solve_can_stop_at_them() {
    #[anadromic(hermitian)]
    fn tangent(_t: f64, x: Matrix2<Complex<f64>>) -> Matrix2<Complex<f64>> {
        Matrix2::identity() + x * x
    }
    // The eigenvalues of the start are ±1.
    let (solver, i) = (Tangent::new(), Complex::i());
    let start = matrix![Complex::ZERO, i; -i, Complex::ZERO];
    check(solver.poles(0.0, 3.0, start, tolerance(1e-10)).unwrap(), &[0.25 * PI, 0.75 * PI], 1, 1e-9);
    let error = solver.solve(0.0, 3.0, start, Options::new(tolerance(1e-10)).stop_at_pole()).unwrap_err();
    assert!(error.kind() == anadromic::ErrorKind::Pole && (error.time() - 0.25 * PI).abs() < 1e-9, "{error}");
}

#[test]
fn solve_stops_at_the_first_pole_if_it_is_asked_to() {
    bessel!(bare);
    let options = Options::new(tolerance(1e-10)).stop_at_pole();
    let error = Bare::new().solve(0.0, 10.0, 0.0, options).unwrap_err();
    assert!(
        error.kind() == anadromic::ErrorKind::Pole && (error.time() - BESSEL_POLES[0]).abs() < 1e-8,
        "{error}"
    );
    let [stopping, passing] =
        [options, tolerance(1e-10).into()].map(|options| Bare::new().solve(0.0, 1.9, 0.0, options));
    assert_eq!(stopping.unwrap(), passing.unwrap());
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
