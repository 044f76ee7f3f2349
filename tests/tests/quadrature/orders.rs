//! The general family has the order of Iserles' Theorem 2.

use anadromic::prelude::*;

use crate::{liniger, liniger_solution};

macro_rules! coupled {
    ($($option:tt)*) => { anadromic_tests::coupled!(quadrature($($option)*)) };
}

/// The error at t = 1 on a mesh whose steps alternate in the ratio (1 + wobble) : (1 − wobble).
fn error(solver: &impl Solver<Real = f64, State = Vector2<f64>>, steps: u32, wobble: f64) -> f64 {
    let mesh: Vec<_> =
        (0..=steps).map(|k| (f64::from(k) + wobble * f64::from(k % 2)) / f64::from(steps)).collect();
    (solver.integrate_on(&mesh, vector![1.0, 1.0], |_, _| ()).unwrap() - vector![0.5, 1.0_f64.cos()]).amax()
}

#[track_caller]
fn assert_order(solver: impl Solver<Real = f64, State = Vector2<f64>>, order: u32) {
    let steps = if order > 5 { 16 } else { 40 };
    for wobble in [0.0, 0.3] {
        let observed = (error(&solver, steps, wobble) / error(&solver, 2 * steps, wobble)).log2();
        assert!((observed - f64::from(order)).abs() < 0.35, "order {observed}, with wobble {wobble}");
    }
}

#[test]
fn multistep_methods_start_themselves_and_have_orders_five_and_six() {
    assert_order(coupled!(method = "lawson", q = 1, s = 2, n = 2), 6);
    assert_order(coupled!(method = "hermite", q = 1, s = 2, n = 2), 6);
    assert_order(coupled!(method = "lawson", q = 2, s = 1, n = 2), 5);
    assert_order(coupled!(method = "hermite", q = 2, s = 1, n = 2), 5);
}

#[test]
fn the_third_convolution_formula_adds_three_orders() {
    assert_order(coupled!(method = "hermite", s = 1, n = 3), 4);
    assert_order(coupled!(method = "lawson", s = 2, n = 3, rule = "lobatto"), 5);
    assert_order(coupled!(method = "hermite", s = 3, n = 3, rule = "newton-cotes"), 6);
}

#[test]
fn a_first_approximation_alone_has_its_own_order() {
    assert_order(coupled!(method = "lawson", q = 1, s = 2, n = 0), 4);
    assert_order(coupled!(method = "hermite", q = 2, s = 1, n = 0, exponential = "exact"), 3);
    assert_order(coupled!(method = "H2", pade = 1), 2);
}

#[test]
fn a_kept_jacobian_keeps_the_order() {
    assert_order(coupled!(method = "QL2", jacobian_every = 1000), 4);
    assert_order(coupled!(method = "hermite", q = 2, s = 1, n = 1, jacobian_every = 1000), 4);
}

#[test]
fn a_jacobian_is_kept_for_just_as_many_steps_as_asked() {
    #[quadrature(method = "H1", exponential = "exact", jacobian_every = 2)]
    fn square(_t: f64, y: f64) -> f64 {
        -y * y
    }
    let step = |y: f64, a: f64| y - y * y * (0.5 * a).exp_m1() / a;
    let second = step(step(1.0, -2.0), -2.0);
    assert!((Square::new().integrate(0.0, 1.5, 3, 1.0).unwrap() - step(second, -2.0 * second)).abs() < 1e-15);
}

#[test]
fn multistep_errors_match_an_independent_program_with_exact_starting_values() {
    macro_rules! errors {
        ($($option:tt)*) => {{
            liniger!(exponential = "exact", $($option)*);
            let end = |steps| Liniger::new(2.0, 1.0).integrate(0.0, 2.0, steps, vector![2.0, 1.0]).unwrap();
            [10, 20, 40].map(|steps| (end(steps) - liniger_solution(2.0, 1.0)).amax())
        }};
    }
    for (found, expected) in [
        (errors!(method = "lawson", q = 1, s = 2), [4.217e-8, 7.154e-10, 1.153e-11]),
        (errors!(method = "hermite", q = 1, s = 2), [4.309e-7, 7.297e-9, 1.191e-10]),
        (errors!(method = "lawson", q = 2, s = 1, n = 2), [1.515e-6, 7.786e-8, 3.231e-9]),
        (errors!(method = "hermite", q = 2, s = 1, n = 2), [4.595e-6, 1.811e-7, 6.440e-9]),
    ] {
        let close = found.iter().zip(expected).all(|(found, expected)| (found / expected - 1.0).abs() < 0.01);
        assert!(close, "{found:?} is not {expected:?}");
    }
}

#[test]
fn a_sliver_in_the_mesh_costs_no_accuracy() {
    let solver = coupled!(method = "lawson", q = 1, s = 2);
    let mut mesh: Vec<_> = (0..=20).map(|k| f64::from(k) / 20.0).collect();
    mesh.insert(11, 0.5 + 1e-12);
    let end = solver.integrate_on(&mesh, vector![1.0, 1.0], |_, _| ()).unwrap();
    assert!((end - vector![0.5, 1.0_f64.cos()]).amax() < 2.0 * error(&solver, 20, 0.0));
}
