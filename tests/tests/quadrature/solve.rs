//! Error control on the problems that the methods are meant for.

use anadromic::prelude::*;

use crate::{for_named_methods, liniger, liniger_solution};

#[test]
fn every_method_meets_its_tolerance_on_problem_2() {
    macro_rules! check {
        ($method:literal) => {
            check!(method = $method)
        };
        ($($option:tt)*) => {{
            liniger!($($option)*);
            for tolerance in [1e-3, 1e-6, 1e-9] {
                let end = Liniger::new(200.0, 1.0).solve(0.0, 2.0, vector![1.0, 3.0], Tolerance::new(tolerance, tolerance));
                let error = (end.unwrap().x - liniger_solution(2.0, 1.0)).amax();
                assert!(error < tolerance, "{}: {error:e} at {tolerance:e}", stringify!($($option)*));
            }
        }};
    }
    for_named_methods!(check);
    check!(method = "lawson", q = 1, s = 2);
    check!(method = "hermite", q = 2, s = 3, exponential = "exact");
}

#[test]
fn the_error_estimate_is_the_true_local_error() {
    liniger!(method = "QL2");
    let (solver, tolerance) = (Liniger::new(200.0, 1.0), 1e-8);
    let (mut t, mut y, mut largest) = (0.0, vector![2.0, 1.0], 0.0_f64);
    for point in solver.steps(t, 2.0, y, Tolerance::new(0.0, tolerance)).unwrap() {
        let (next, end) = point.unwrap();
        let step = solver.step(t, next - t, liniger_solution(t, 1.0)).unwrap();
        largest = largest.max((step - liniger_solution(next, 1.0)).amax() / tolerance);
        (t, y) = (next, end);
    }
    assert!((0.3..1.5).contains(&largest), "{largest}");
    assert!((y - liniger_solution(2.0, 1.0)).amax() < tolerance);
}

#[test]
fn exact_exponentials_step_over_many_periods_of_a_linear_oscillation() {
    #[quadrature(method = "QH2", exponential = "exact")]
    fn spring(_t: f64, y: Vector2<f64>) -> Vector2<f64> {
        1000.0 * vector![y.y, -y.x]
    }
    let end = Spring::new().solve(0.0, 10.0, vector![0.0, 1.0], Tolerance::new(1e-8, 1e-8)).unwrap();
    assert!((end.x - vector![1e4_f64.sin(), 1e4_f64.cos()]).amax() < 1e-8);
    assert!(end.stats.steps < 100, "{:?}", end.stats);
}

#[test]
fn a_backward_solve_recovers_the_start() {
    liniger!(method = "hermite", q = 1, s = 2);
    let end =
        Liniger::new(1.0, 1.0).solve(2.0, 0.0, liniger_solution(2.0, 1.0), Tolerance::new(1e-10, 1e-10));
    assert!((end.unwrap().x - vector![2.0, 1.0]).amax() < 1e-9);
}

#[test]
fn a_jump_is_crossed_with_or_without_a_stop() {
    #[quadrature(method = "hermite", q = 2, s = 1, n = 1)]
    fn switched(t: f64, y: f64) -> f64 {
        let input: f64 = if t < 1.0 { 1.0 } else { 0.0 };
        input - y
    }
    let (options, decay) = (Options::new(Tolerance::new(1e-8, 1e-8)), (-1.0_f64).exp());
    for options in [options, options.stops(&[1.0])] {
        assert!(
            (Switched::new().solve(0.0, 2.0, 0.0, options).unwrap().x - (1.0 - decay) * decay).abs() < 1e-7
        );
    }
}

#[test]
fn a_pole_is_an_error_at_its_time() {
    #[quadrature(method = "QH2")]
    fn square(_t: f64, y: f64) -> f64 {
        y * y
    }
    let error = Square::new().solve(0.0, 2.0, 1.0, Tolerance::new(1e-6, 1e-6)).unwrap_err();
    assert!((error.time() - 1.0).abs() < 1e-4, "{error}");
}

#[test]
fn a_saturated_rate_stops_before_its_pole() {
    #[quadrature(method = "QH1")]
    fn uptake(_t: f64, y: f64) -> f64 {
        -y / (1e-6 + y)
    }
    let end = Uptake::new().solve(0.0, 2.0, 1.0, Tolerance::new(1e-3, 1e-6)).unwrap().x;
    assert!(end.abs() < 1e-6, "{end}");
}

#[test]
fn a_body_falls_from_rest_against_quadratic_drag() {
    #[quadrature(method = "QH2")]
    fn fall(_t: f64, v: Vector2<f64>) -> Vector2<f64> {
        Vector2::y() - v * v.norm()
    }
    let end = Fall::new().solve(0.0, 1.0, Vector2::zeros(), Tolerance::new(1e-8, 1e-10)).unwrap().x;
    assert!((end.y - 1.0_f64.tanh()).abs() < 1e-8, "{end}");
}
