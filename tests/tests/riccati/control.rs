//! The regulator and the filter, from A, B, Q and R.

use anadromic::ErrorKind;
use anadromic::prelude::*;
use anadromic::riccati::{KalmanBucy, Lqr};
use anadromic_tests::{SWING_UP_AT_0, swing_up_plant};

use crate::{assert_close, distance, tolerance};

const INTEGRATOR: Matrix2<f64> = matrix![0.0, 1.0; 0.0, 0.0];
const PUSH: Vector2<f64> = vector![0.0, 1.0];

#[test]
fn swing_up_from_a_closure() {
    let lqr = Lqr::new(swing_up_plant, PUSH, matrix![10.0, 0.0; 0.0, 1.0], 0.1);
    let regulator = lqr.regulator(0.0, 2.0, 100.0 * Matrix2::identity(), tolerance(1e-10)).unwrap();
    assert!(distance(&regulator.cost(0.0).unwrap(), &SWING_UP_AT_0) < 1e-9);
    assert!(distance(&regulator.gain(0.0).unwrap(), &(10.0 * SWING_UP_AT_0.row(1))) < 1e-9);
    assert_eq!(regulator.gain(2.0), Ok(matrix![0.0, 1000.0]));
}

#[test]
fn gain_tends_to_the_algebraic_one_and_cost_stays_semidefinite() {
    let constant = Lqr::new(INTEGRATOR, PUSH, Matrix2::identity(), 1.0);
    let varying = Lqr::new(|_: f64| INTEGRATOR, PUSH, Matrix2::identity(), |_: f64| 1.0);
    for terminal in [Matrix2::zeros(), matrix![1.0, -2.0; -2.0, 4.0], 1e12 * Matrix2::identity()] {
        let exact = constant.regulator(0.0, 40.0, terminal, tolerance(1e-9)).unwrap();
        let stepped = varying.regulator(0.0, 40.0, terminal, tolerance(1e-9)).unwrap();
        for gain in [exact.gain(0.0), stepped.gain(0.0)] {
            assert!(distance(&gain.unwrap(), &matrix![1.0, 3_f64.sqrt()]) < 1e-8);
        }
        for t in (0..60).map(|k| 40.0 - 40.0 * 0.6_f64.powi(k)) {
            let (p, other) = (exact.cost(t).unwrap(), stepped.cost(t).unwrap());
            assert!(p == p.transpose() && other == other.transpose());
            assert!(distance(&other, &p) < 1e-7, "at {t}: {p} and {other}");
            assert!(
                [p, other].iter().all(|p| p.symmetric_eigenvalues().min() >= -1e-14 * p.norm()),
                "{p} at {t}"
            );
        }
    }
}

#[test]
fn cross_term_enters_cost_and_gain() {
    // With a = b = r = 1, q = 5 and s = 2, the algebraic equation 2p − (p + 2)² + 5 = 0 has p = √2 − 1.
    let lqr = Lqr::new(1.0, 1.0, 5.0, 1.0).cross_term(2.0);
    let regulator = lqr.regulator(0.0, 30.0, matrix![0.0], tolerance(1e-10)).unwrap();
    assert_close(regulator.cost(0.0).unwrap()[0], 2_f64.sqrt() - 1.0, 1e-12);
    assert_close(regulator.gain(0.0).unwrap()[0], 2_f64.sqrt() + 1.0, 1e-12);
}

#[test]
fn filter_settles_at_the_known_covariance() {
    let (q, r) = (4.0_f64, 0.25_f64);
    let filter = KalmanBucy::new(INTEGRATOR, matrix![1.0, 0.0], matrix![0.0, 0.0; 0.0, q], r);
    let p = filter.solve(0.0, 30.0, 1e12 * Matrix2::identity(), tolerance(1e-10)).unwrap().x;
    let rate = (q / r).sqrt();
    assert!(distance(&filter.gain(30.0, &p).unwrap(), &vector![(2.0 * rate).sqrt(), rate]) < 1e-12);

    let tick = filter.prepare(0.01).unwrap();
    let ticked = (0..50).fold(Matrix2::identity(), |p, _| tick.step(p).unwrap());
    assert!(distance(&ticked, &filter.step(0.0, 0.5, Matrix2::identity()).unwrap()) < 1e-13);
}

#[test]
fn filter_of_a_constant_with_a_varying_sensor() {
    // 1/p grows by ∫ c²/r.
    let filter = KalmanBucy::new(0.0, |t: f32| t, 0.0, 2.0);
    let p = filter.solve(0.0, 3.0, matrix![1.0], Tolerance::new(1e-5, 1e-7)).unwrap().x;
    assert_close(p[0].into(), 1.0 / 5.5, 1e-5);
}

#[test]
fn bad_weights_are_named() {
    let complaint = |q: Matrix2<f64>, r: Matrix2<f64>, terminal| {
        let lqr = Lqr::new(INTEGRATOR, Matrix2::identity(), q, r);
        lqr.regulator(0.0, 1.0, terminal, tolerance(1e-6)).err().unwrap().to_string()
    };
    let (good, skew, indefinite) =
        (Matrix2::identity(), matrix![1.0, 0.5; 0.0, 1.0], matrix![1.0, 2.0; 2.0, 1.0]);
    for r in [indefinite, matrix![0.1, 0.3; 0.3, 0.9], Matrix2::zeros(), -good] {
        assert!(complaint(good, r, good).starts_with("R is not positive definite"));
    }
    assert!(complaint(good, skew, good).starts_with("R is not symmetric"));
    assert!(complaint(skew, good, good).starts_with("Q is not symmetric"));
    assert!(complaint(indefinite, good, good).starts_with("Q is not positive semidefinite"));
    assert!(complaint(good, good, skew).starts_with("the initial value is not symmetric"));
    assert!(complaint(good, good, indefinite).starts_with("the terminal cost is not positive semidefinite"));

    let fading = Lqr::new(0.0, 1.0, 1.0, |t: f64| if t > 0.5 { 1.0 } else { -1.0 });
    assert_eq!(
        fading.solve(1.0, 0.0, matrix![0.0], tolerance(1e-6)).unwrap_err().kind(),
        ErrorKind::NotPositiveDefinite("R")
    );
}

#[test]
fn run_time_sizes_agree_with_fixed_ones_and_are_checked() {
    let dynamic = |m: &[f64], rows| DMatrix::from_column_slice(rows, m.len() / rows, m);
    let (b, q) = (dynamic(PUSH.as_slice(), 2), dynamic(&[10.0, 0.0, 0.0, 1.0], 2));
    let lqr =
        Lqr::new(|t: f64| dynamic(swing_up_plant(t).as_slice(), 2), b.clone(), q.clone(), dynamic(&[0.1], 1));
    let p = lqr.solve(2.0, 0.0, 100.0 * DMatrix::identity(2, 2), tolerance(1e-10)).unwrap().x;
    assert!(distance(&p, &dynamic(SWING_UP_AT_0.as_slice(), 2)) < 1e-9);

    let identity = |n| DMatrix::<f64>::identity(n, n);
    let mismatches = [
        (b.clone(), b.clone(), identity(2), identity(1), identity(2)),
        (identity(3), b.clone(), identity(3), identity(1), identity(3)),
        (identity(2), b.clone(), identity(3), identity(1), identity(2)),
        (identity(2), b.clone(), identity(2), identity(2), identity(2)),
        (identity(2), b.clone(), identity(2), identity(1), identity(3)),
        (identity(0), identity(0), identity(0), identity(0), identity(0)),
    ];
    for (a, b, q, r, p) in mismatches {
        let lqr = Lqr::new(a, b, q, r);
        assert!(matches!(lqr.gain(0.0, &p).unwrap_err().kind(), ErrorKind::ShapeMismatch(_)));
        assert!(matches!(
            lqr.solve(1.0, 0.0, p, tolerance(1e-6)).unwrap_err().kind(),
            ErrorKind::ShapeMismatch(_)
        ));
    }
}

/// An unoptimised build keeps every copy of the stepper on the stack.
#[test]
fn regulator_of_twelve_states_fits_three_quarters_of_a_threads_usual_stack() {
    type Square = SMatrix<f64, 12, 12>;
    let design = || {
        // Twelve copies of −p′ = p/(1 + t) + 1 − (1 + t)²·p², which p = 1/(1 + t) solves.
        let a = |t: f64| Square::identity() * (0.5 / (1.0 + t));
        let lqr =
            Lqr::new(a, |t: f64| Square::identity() * (1.0 + t), Square::identity(), Square::identity());
        lqr.regulator(0.0, 1.0, Square::identity() / 2.0, tolerance(1e-6))?.cost(0.25)
    };
    let cost = std::thread::Builder::new().stack_size(3 << 19).spawn(design).unwrap().join().unwrap();
    assert!(distance(&cost.unwrap(), &(Square::identity() / 1.25)) < 3e-5);
}
