//! Kinds of trouble that users of other solvers report, each with the fastest method and with order 6.

use std::f64::consts::PI;

use anadromic::ErrorKind;
use anadromic::prelude::*;

use crate::cases::chain;
use crate::{assert_close, distance, tolerance};

/// Runs the checks with `$solver` bound to each method's solver of the function.
macro_rules! both {
    (fn $arguments:tt -> $state:ty $body:block, |$solver:ident| $checks:block) => {{
        #[anadromic]
        fn bare $arguments -> $state $body
        #[anadromic(order = 6)]
        fn sixth $arguments -> $state $body
        let $solver = Bare::new();
        $checks
        let $solver = Sixth::new();
        $checks
    }};
}

#[test]
fn half_step_or_grid_point_on_a_pole() {
    both!(fn(_t: f64, x: f64) -> f64 { x * x }, |solver| {
        assert_close(solver.step(0.0, 2.0, 1.0).unwrap(), -1.0, 1e-15);
        assert_close(solver.integrate(0.0, 2.0, 2, 1.0).unwrap(), -1.0, 1e-15);
        assert_close(solver.solve(0.0, 2.0, 1.0, tolerance(1e-10)).unwrap().x, -1.0, 1e-13);
    });
}

#[test]
fn end_on_a_pole_is_an_error_that_names_it() {
    both!(fn(_t: f64, x: f64) -> f64 { x * x }, |solver| {
        let by_steps = [1, 3, 7, 1000].map(|steps| solver.integrate(0.0, 1.0, steps, 1.0));
        for end in by_steps.into_iter().chain([solver.solve(0.0, 1.0, 1.0, tolerance(1e-6)).map(|end| end.x)]) {
            assert_eq!((end.unwrap_err().kind(), end.unwrap_err().time()), (ErrorKind::Pole, 1.0));
        }
        assert!(solver.step(0.0, 1.0, 1.0).unwrap_err().to_string().contains("pole"));
    });
}

#[test]
fn end_beside_a_pole_still_meets_the_tolerance() {
    both!(fn(t: f64, x: f64) -> f64 { 2.0 * t * (1.0 + x * x) }, |solver| {
        for gap in [1e-2, 1e-4, -1e-6] {
            let t = (PI / 2.0 - gap).sqrt();
            assert_close(solver.solve(0.0, t, 0.0, tolerance(1e-7)).unwrap().x, (t * t).tan(), 1e-5);
        }
    });
}

#[test]
fn double_pole() {
    both!(fn(_t: f64, x: Matrix2<f64>) -> Matrix2<f64> { Matrix2::identity() + x * x }, |solver| {
        let x = solver.solve(0.0, 2.0, Matrix2::zeros(), tolerance(1e-10)).unwrap().x;
        assert!(distance(&x, &(2_f64.tan() * Matrix2::identity())) < 1e-8);
    });
}

#[test]
fn huge_start() {
    both!(fn(_t: f64, p: f64) -> f64 { 1.0 - p * p }, |solver| {
        let exact = |p: f64, t: f64| (p + t.tanh()) / (1.0 + p * t.tanh());
        assert_close(solver.step(0.0, 0.01, 1000.0).unwrap(), exact(1000.0, 0.01), 1e-13);
        for (start, t) in [(1000.0, 0.01), (1e12, 1.0), (1e300, 1.0), (1e20, 1e-20)] {
            let end = solver.solve(0.0, t, start, tolerance(1e-8)).unwrap();
            assert_close(end.x, exact(start, t), 1e-7);
            assert!(end.stats.steps < 30, "{:?}", end.stats);
        }
    });
}

#[test]
fn long_horizon_that_settles() {
    both!(fn(_t: f64, x: f64) -> f64 { 1e4 - x * x }, |solver| {
        assert_close(solver.solve(0.0, 1000.0, 0.0, tolerance(1e-8)).unwrap().x, 100.0, 1e-7);
    });
}

#[test]
fn coefficient_that_jumps() {
    let exact = 2.0 * (2.0 + (1_f64.tanh() / 2.0).atanh()).tanh();
    both!(fn(t: f64, p: f64) -> f64 { (if t < 1.0 { 1.0 } else { 4.0 }) - p * p }, |solver| {
        for rtol in [1e-4, 1e-7, 1e-11] {
            let unaware = solver.solve(0.0, 2.0, 0.0, tolerance(rtol)).unwrap();
            let told = solver.solve(0.0, 2.0, 0.0, Options::new(tolerance(rtol)).stops(&[1.0])).unwrap();
            assert_close(unaware.x, exact, 10.0 * rtol);
            assert_close(told.x, exact, 10.0 * rtol);
            assert!(told.stats.rejected <= 4, "{:?}", told.stats);
        }
        // Wherever in a step the jump falls.
        for end in (0..40).map(|k| 1.001 + 0.0731 * f64::from(k)) {
            let exact = 2.0 * (2.0 * (end - 1.0) + (1_f64.tanh() / 2.0).atanh()).tanh();
            assert_close(solver.solve(0.0, end, 0.0, tolerance(1e-8)).unwrap().x, exact, 1e-7);
        }
    });
}

#[test]
fn no_derivatives_at_the_start() {
    both!(fn(t: f64, x: f64) -> f64 { t.sqrt() - x * x }, |solver| {
        for rtol in [1e-4, 1e-8, 1e-11] {
            assert_close(solver.solve(0.0, 2.0, 0.0, tolerance(rtol)).unwrap().x, 1.05568686580167, 10.0 * rtol);
        }
    });
    both!(fn(t: f64, _x: f64) -> f64 { 1.0 / t.sqrt() }, |solver| {
        assert_close(solver.solve(0.0, 4.0, 0.0, tolerance(1e-8)).unwrap().x, 4.0, 1e-6);
    });
}

#[test]
fn kink_and_flat_spot_that_derivatives_do_not_see() {
    both!(fn(t: f64, x: f64) -> f64 { (t * t).sqrt() * x }, |solver| {
        assert_close(solver.solve(-1.0, 2.0, 1.0, tolerance(1e-9)).unwrap().x, 2.5_f64.exp(), 1e-7);
        assert_close(solver.integrate(-1.0, 1.0, 101, 1.0).unwrap(), 1_f64.exp(), 1e-3);
    });
    both!(fn(t: f64, _x: f64) -> f64 { t.powi(30) }, |solver| {
        let options = Options::new(tolerance(1e-9)).first_step(2.0);
        assert_close(solver.solve(-1.0, 1.0, 0.0, options).unwrap().x, 2.0 / 31.0, 1e-7);
    });
}

#[test]
fn narrow_pulse_after_a_quiet_stretch() {
    both!(fn(t: f64, _x: f64) -> f64 { (-1e6 * (t - 7.3).powi(2)).exp() }, |solver| {
        assert_close(solver.solve(0.0, 20.0, 0.0, Tolerance::new(1e-9, 1e-13)).unwrap().x, PI.sqrt() / 1e3, 1e-7);
    });
    both!(fn(t: f64, _x: f64) -> f64 { 1.0 / (500.0 * (t - 3.3)).cosh().powi(2) }, |solver| {
        assert_close(solver.solve(0.0, 20.0, 0.0, Tolerance::new(1e-9, 1e-13)).unwrap().x, 2.0 / 500.0, 1e-7);
    });
}

#[test]
fn complex_equation_is_not_conjugated() {
    both!(fn(_t: f64, b: Complex<f64>) -> Complex<f64> { -1.0 - b + 0.08 * b * b }, |solver| {
        let end = solver.solve(0.0, 1.0, Complex::new(0.0, 20.0), tolerance(1e-11)).unwrap().x;
        assert!((end - Complex::new(-4.0922080572, 3.4867832066)).norm() < 1e-9, "{end}");
    });
}

#[test]
fn entries_of_very_different_size_keep_their_own_digits() {
    both!(fn(_t: f64, x: Matrix2<f64>) -> Matrix2<f64> { matrix![-10.0, 0.0; 0.0, -1.0] * x }, |solver| {
        let x = solver.solve(0.0, 5.0, matrix![1e40, 0.0; 0.0, 1e-9], Tolerance::new(1e-9, 0.0)).unwrap().x;
        assert_close(x.m11, 1e40 * (-50_f64).exp(), 1e-7);
        assert_close(x.m22, 1e-9 * (-5_f64).exp(), 1e-7);
    });
}

#[test]
fn growth_that_the_quadratic_term_does_not_see() {
    // X grows at two rates in turned axes, so that its inverse knows nothing of the faster.
    both!(fn(_t: f64, x: Matrix2<f64>) -> Matrix2<f64> { matrix![2.0, 1.0; 1.0, 2.0] * x }, |solver| {
        let x = solver.solve(0.0, 40.0, Matrix2::identity(), tolerance(1e-9)).unwrap().x;
        assert!(distance(&x, &Matrix2::repeat(120_f64.exp() / 2.0)) < 1e-7, "{x}");
    });
}

#[test]
fn huge_matrix_start_keeps_the_small_parts_that_come_to_matter() {
    chain!(bare, 4, 2, 0.5);
    chain!(constant, 4, 2, 0.0);
    macro_rules! check {
        ($solver:expr) => {
            // The inverse starts small, and meets no trouble.
            for t in [0.05, 0.5, 5.0] {
                let x = $solver.solve(0.0, t, 1e12 * Matrix4::identity(), tolerance(1e-10)).unwrap().x;
                let u = $solver
                    .complementary()
                    .solve(0.0, t, 1e-12 * Matrix4::identity(), Tolerance::new(1e-13, 0.0))
                    .unwrap()
                    .x;
                assert!(distance(&x, &u.try_inverse().unwrap()) < 1e-8, "at {t}");
            }
        };
    }
    check!(Bare::new());
    check!(Constant::new());
}
