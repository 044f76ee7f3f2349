//! An `Ok` is right, however huge, nearly singular or long the problem.

use anadromic::prelude::*;
use anadromic::riccati::{Equation, KalmanBucy, Lqr};
use anadromic::{ErrorKind, dre};

use crate::{assert_close, distance, tolerance};

/// Two vehicles, each a double integrator pushed by noise, of which only the distance is measured.
fn convoy() -> (Matrix4<f64>, RowVector4<f64>, Matrix4<f64>) {
    let a = Matrix4::from_fn(|i, j| f64::from(i % 2 == 0 && j == i + 1));
    (a, matrix![1.0, 0.0, -1.0, 0.0], Matrix4::from_diagonal(&vector![0.0, 1.0, 0.0, 1.0]))
}

/// The variance of one position from P = I with R = 0.01, once the distance has settled.
fn convoy_variance(t: f64) -> f64 {
    (1.0 + t * t + t.powi(3) / 3.0 + 2_f64.sqrt() * 0.005_f64.powf(0.75)) / 2.0
}

#[test]
fn variance_that_no_sensor_sees_grows_as_it_should() {
    let (a, c, q) = convoy();
    let filter = KalmanBucy::new(a, c, q, 0.01);
    for t in [100.0, 86_400.0] {
        let p = filter.solve(0.0, t, Matrix4::identity(), tolerance(1e-8)).unwrap().x;
        assert_close(p.m11, convoy_variance(t), 3e-7);
        assert_close(filter.step(0.0, t, Matrix4::identity()).unwrap().m11, convoy_variance(t), 1e-6);
    }
    let times = [50.0, 500.0, 5000.0];
    let check = |t, p: &Matrix4<f64>| assert_close(p.m11, convoy_variance(t), 3e-7);
    filter.solve_at(0.0, &times, Matrix4::identity(), tolerance(1e-8), check).unwrap();

    let tick = filter.prepare(20.0).unwrap();
    let p = (0..100).fold(Matrix4::identity(), |p, _| tick.step(p).unwrap());
    assert_close(p.m11, convoy_variance(2000.0), 1e-8);
}

#[test]
fn product_of_factors_keeps_its_rank() {
    // The sensor sees 0.3·x + 0.7·y, and nothing else matters along the other direction.
    #[anadromic]
    fn filter(_t: f64, p: Matrix2<f64>, c: RowVector2<f64>) -> Matrix2<f64> {
        2.0 * p - p * c.transpose() * c * p
    }
    let (c, t) = (matrix![0.3, 0.7], 18.0_f64);
    let unseen = vector![0.7, -0.3].normalize();
    let p = Filter::new(c).solve(0.0, t, Matrix2::identity(), tolerance(1e-9)).unwrap().x;
    assert!(distance(&p, &(unseen * unseen.transpose() * (2.0 * t).exp())) < 3e-8, "{p}");
}

#[test]
fn expensive_control_tends_to_the_least_that_stabilises() {
    // With Q/R → 0 the unstable rate λ is mirrored, and P → 2λR·w·wᵀ/(wᵀb)² for its left eigenvector w.
    let (a, b, r, rate) = (matrix![3.0, 1.0; 2.0, 0.0], vector![1.0, 1.0], 1e16, (3.0 + 17_f64.sqrt()) / 2.0);
    let w = vector![rate, 1.0];
    let right = w * w.transpose() * (2.0 * rate * r / w.dot(&b).powi(2));
    let constant = Lqr::new(a, b, Matrix2::identity(), r).solve(20.0, 0.0, Matrix2::zeros(), tolerance(1e-8));
    let closure =
        Lqr::new(|_: f64| a, b, Matrix2::identity(), r).solve(20.0, 0.0, Matrix2::zeros(), tolerance(1e-8));
    assert!(distance(&constant.unwrap().x, &right) < 3e-7 && distance(&closure.unwrap().x, &right) < 3e-7);
}

#[test]
fn mode_that_the_input_cannot_reach_is_right_or_refused() {
    // The mode (1, −1) has the rate 5, and its cost is ∫ exp(10t) dt.
    let lqr = Lqr::new(matrix![3.0, -2.0; -2.0, 3.0], vector![1.0, 1.0], Matrix2::identity(), 1.0);
    let cost = |t| {
        lqr.solve(t, 0.0, Matrix2::zeros(), tolerance(1e-8))
            .map(|end| end.x.m11)
            .map_err(|error| error.kind())
    };
    assert_close(cost(5.0).unwrap(), 50_f64.exp() / 20.0, 3e-7);
    assert_eq!(cost(100.0), Err(ErrorKind::ToleranceTooSmall));
}

#[test]
fn huge_start_of_rank_one_keeps_its_small_part() {
    // X′ = I − X² acts on each eigenvalue alone.
    let a = DMatrix::from_fn(4, 4, |i, j| f64::from(i.abs_diff(j) == 2));
    let (along, huge) = (DMatrix::from_row_slice(2, 2, &[1.0, 2.0, 2.0, 4.0]), 2_f64.powi(50));
    let right = &along / 5.0 / 1_f64.tanh() + (DMatrix::identity(2, 2) - &along / 5.0) * 1_f64.tanh();
    let end =
        Equation::varying(2, 2, |_: f64| a.clone()).unwrap().solve(0.0, 1.0, along * huge, tolerance(1e-8));
    assert!(distance(&end.unwrap().x, &right) < 3e-7);
}

#[test]
fn any_horizon_settles_where_the_cost_sees_nothing() {
    let pendulum = Lqr::new(matrix![0.0, 1.0; 9.81, 0.0], vector![0.0, 1.0], Matrix2::zeros(), 1.0);
    for t in [1e2, 1e9, 1e200] {
        let end = pendulum.solve(t, 0.0, Matrix2::identity(), tolerance(1e-8)).unwrap();
        assert_close(end.x.m11, 2.0 * 9.81_f64.powf(1.5), 3e-7);
    }
}

#[test]
fn dense_dre_keeps_the_factors() {
    let (a, c, _) = convoy();
    let noise = DMatrix::from_fn(2, 4, |i, j| f64::from(j == 2 * i + 1));
    let a = DMatrix::from_column_slice(4, 4, a.transpose().as_slice());
    let equation = dre::Equation::riccati(a, DMatrix::from_column_slice(4, 1, (10.0 * c).as_slice()), noise);
    let end = equation.solve(0.0, 3600.0, DMatrix::identity(4, 4), tolerance(1e-8)).unwrap();
    assert_close(end.x[0], convoy_variance(3600.0), 3e-7);
}

#[test]
fn singular_cost_never_turns_indefinite() {
    let lqr = Lqr::new(|t: f64| matrix![0.0, 1.0; -t.cos(), 0.0], vector![0.0, 1.0], Matrix2::zeros(), 1.0);
    let regulator = lqr.regulator(0.0, 5.0, matrix![1.0, -2.0; -2.0, 4.0], tolerance(1e-3)).unwrap();
    for p in (0..=100).map(|k| regulator.cost(f64::from(k) / 20.0).unwrap()) {
        assert!(p.symmetric_eigenvalues().min() >= -2e-15 * p.amax(), "{p}");
    }
}

/// Forward from 0, the cost of ẋ = u is −tanh t.
#[test]
fn wrong_direction_is_named_where_the_cost_turns_negative_with_no_pole() {
    let error = Lqr::new(0.0, 1.0, 1.0, 1.0).solve(0.0, 10.0, matrix![0.0], tolerance(1e-8)).unwrap_err();
    assert!(error.to_string().contains("regulator is solved backward"), "{error}");
}

#[test]
fn wrong_direction_stops_at_the_first_pole_and_is_named() {
    // Forward, the cost of ẋ = u is coth of the time that is left to the pole.
    let (lqr, filter, start) =
        (Lqr::new(0.0, 1.0, 1.0, 1.0), KalmanBucy::new(0.0, 1.0, 1.0, 1.0), matrix![2.0]);
    let errors =
        [lqr.solve(0.0, 10.0, start, tolerance(1e-8)), filter.solve(0.0, -10.0, start, tolerance(1e-8))];
    for (error, words) in errors
        .map(Result::unwrap_err)
        .into_iter()
        .zip(["regulator is solved backward", "filter is solved forward"])
    {
        assert!(error.kind() == ErrorKind::Pole && error.to_string().contains(words), "{error}");
        assert_close(error.time().abs(), 0.5_f64.atanh(), 1e-8);
    }
    assert_eq!(lqr.integrate(0.0, 10.0, 7, start).unwrap_err().kind(), ErrorKind::Pole);
    assert_close(
        lqr.solve(0.0, 0.5, start, tolerance(1e-8)).unwrap().x[0],
        1.0 / (0.5_f64.atanh() - 0.5).tanh(),
        3e-7,
    );
}

/// The value is within 30 tolerances, or the solver says that it lacks the digits.
#[track_caller]
fn assert_right_or_refused(found: Result<f32, anadromic::Error>, right: f32, rtol: f32) {
    match found {
        Ok(found) => assert!((found / right - 1.0).abs() <= 30.0 * rtol, "{found} for {right}"),
        Err(error) => assert_eq!(error.kind(), ErrorKind::ToleranceTooSmall),
    }
}

#[test]
fn the_rounding_of_a_cheap_input_does_not_pass_for_a_second_input() {
    // P has a limit as R → 0, and is within 10⁻³ of it from the first R on.
    let (a, b) = (matrix![-4.0_f32, -2.0; 2.0, -1.0], vector![-1.0_f32, -3.0]);
    for power in 8..=22 {
        let (r, tolerance) = (10_f32.powi(-power), Tolerance::default());
        let constant = Lqr::new(a, b, Matrix2::identity(), r).solve(2.0, 0.0, Matrix2::zeros(), tolerance);
        let closure =
            Lqr::new(|_: f32| a, b, Matrix2::identity(), r).solve(2.0, 0.0, Matrix2::zeros(), tolerance);
        assert!(power > 8 || (constant.is_ok() && closure.is_ok()));
        for found in [constant, closure] {
            // By the exact flow in 800 bits, at R = 10⁻²⁰.
            assert_right_or_refused(found.map(|end| end.x.m11), 0.107_129_29, 1e-4);
        }
    }
}

#[test]
fn a_small_result_does_not_excuse_a_chart_that_has_no_digits() {
    // Rounding makes a sensor of the direction that C does not see, and P falls below the absolute tolerance.
    let (a, c, q) = (matrix![-3.0, 1.0; -1.0, 2.0], matrix![1.0, -3.0], matrix![4.0, 0.0; 0.0, 0.0]);
    let (r, t, start) = (3.6e-16, 0.1125, Matrix2::identity());
    let right = KalmanBucy::new(a, c, q, r).solve(0.0, t, start, tolerance(1e-7)).unwrap().x.m11;
    let single = KalmanBucy::new(|_: f32| a.cast::<f32>(), c.cast::<f32>(), q.cast::<f32>(), r as f32);
    let found = single.solve(0.0, t as f32, start.cast::<f32>(), Tolerance::new(2e-5, 2e-5));
    assert!(right > 0.1);
    assert_right_or_refused(found.map(|end| end.x.m11), right as f32, 1e-4);
}

#[test]
fn an_error_is_seen_where_the_last_term_of_the_series_is_a_multiple_of_the_identity() {
    // The cube of its A is I.
    #[anadromic(order = 2)]
    fn turn(_t: f64, x: RowVector2<f64>) -> RowVector2<f64> {
        x - x * matrix![-1.0, -1.0; 1.0, 0.0]
    }
    let (t, root) = (6.9_f64, 3_f64.sqrt());
    let (sine, cosine) = (0.5 * root * t).sin_cos();
    let right = (1.5 * t).exp() * matrix![cosine + sine / root, 2.0 * sine / root];
    assert!(
        distance(&Turn::new().solve(0.0, t, matrix![1.0, 0.0], tolerance(1e-7)).unwrap().x, &right) < 3e-6
    );
}
