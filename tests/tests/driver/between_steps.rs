//! `solve_at` and `trajectory`, against closed forms.

use std::cell::Cell;

use anadromic::prelude::*;

use crate::{tolerances, under_each};

fn grid(t0: f64, t1: f64, count: u32) -> Vec<f64> {
    (1..=count).map(|k| t1 - (t1 - t0) * f64::from(count - k) / f64::from(count)).collect()
}

/// A stiff entry that follows sin t after a transient, and a slow one.
fn exact(rate: f64, t: f64) -> [f64; 2] {
    [t.sin() + (-rate * t).exp(), 1.0 / (1.0 + t * t)]
}

/// Checks both kinds of output, and gives the evaluations that 60 outputs add, in solves.
fn check_values(
    solver: &impl Solver<Real = f64, State = [f64; 2]>,
    rate: f64,
    (t0, t1): (f64, f64),
    rtol: f64,
) -> f64 {
    let (start, tolerance) = (exact(rate, t0), Tolerance::new(rtol, rtol));
    let end = solver.solve(t0, t1, start, tolerance).unwrap();
    let path = solver.trajectory(t0, t1, start, tolerance).unwrap();
    let observe = |t: f64, x: &[f64; 2]| {
        let errors = [0, 1].map(|i| tolerances(x[i], exact(rate, t)[i], tolerance));
        assert!(errors.iter().all(|&error| error < 10.0), "rate {rate}, rtol {rtol}, t {t}: {errors:?}");
        assert!(*x == path.at(t).unwrap() && (t != t1 || *x == end.x));
    };
    let stats = solver.solve_at(t0, &grid(t0, t1, 60), start, tolerance, observe).unwrap();
    assert_eq!((stats.steps, stats.rejected), (end.stats.steps, end.stats.rejected));
    stats.evaluations as f64 / end.stats.evaluations as f64
}

#[test]
fn values_are_within_the_tolerance_and_leave_the_steps_alone() {
    /// A stiff entry is right at the end of a step of many periods, where no polynomial is.
    fn check<S: Solver<Real = f64, State = [f64; 2]>>((new, stiff): (fn(f64) -> S, bool)) {
        for rtol in [1e-3, 1e-8] {
            let cost = check_values(&new(1.0), 1.0, (0.0, 6.0), rtol);
            assert!(cost < 10.0, "{cost}");
            check_values(&new(0.0), 0.0, (1.0, -1.0), rtol);
        }
        for (rate, t1, rtol) in [(1e3, 6.0, 1e-6), (1e9, 6.0, 1e-6), (1e9, 300.0, 1e-4)] {
            if stiff {
                check_values(&new(rate), rate, (0.0, t1), rtol);
            }
        }
    }
    macro_rules! run {
        ($stiff:literal: $($attributes:tt)*) => {
            under_each!(check, (Driven::new as fn(_) -> _, $stiff), fn driven(t: f64, y: [f64; 2], rate: f64) -> [f64; 2] {
                [t.cos() - rate * (y[0] - t.sin()), -2.0 * t * y[1] * y[1]]
            } $($attributes)*)
        };
    }
    run!(true: #[runge_kutta] #[runge_kutta(method = "gauss", stages = 4)] #[peer] #[quadrature(method = "H2")]);
    run!(false: #[runge_kutta(method = "rk4")] #[peer(method = "rospeer", stages = 4)]);
}

#[test]
fn a_long_step_of_an_exponential_method_has_every_oscillation() {
    #[quadrature(method = "H1", exponential = "exact")]
    fn spin(_t: f32, z: Complex<f32>) -> Complex<f32> {
        Complex::new(-0.01, 3.0) * z
    }
    let times: Vec<f32> = grid(0.0, 20.0, 50).into_iter().map(|t| t as f32).collect();
    let observe = |t: f32, z: &Complex<f32>| {
        assert!((z - (Complex::new(-0.01_f32, 3.0) * t).exp()).norm() < 1e-3, "{z} at {t}")
    };
    let stats = Spin::new().solve_at(0.0, &times, Complex::from(1.0), Tolerance::default(), observe).unwrap();
    assert!(stats.steps < 20, "{stats:?}");
}

#[test]
fn a_symmetric_state_is_exactly_so_between_steps() {
    #[peer(method = "rospeer", stages = 2)]
    fn cost(t: f64, x: Matrix2<f64>) -> Matrix2<f64> {
        let a = matrix![0.0, 1.0; -t.cos(), -300.0];
        a.transpose() * x + x * a - x * x + Matrix2::identity()
    }
    let observe = |_, x: &Matrix2<f64>| assert!(x.m12 == x.m21 && x.m12 != 0.0);
    Cost::new()
        .solve_at(0.0, &grid(0.0, 3.0, 40), Matrix2::zeros(), Tolerance::new(1e-3, 1e-6), observe)
        .unwrap();
}

#[test]
fn a_stored_solution_never_calls_the_function_and_keeps_a_kink_at_a_stop() {
    #[runge_kutta]
    fn relay(t: f64, x: f64, input: impl Fn(f64) -> f64) -> f64 {
        let level: f64 = input(t);
        level - x
    }
    let calls = Cell::new(0);
    let solver = Relay::new(|t| {
        calls.set(calls.get() + 1);
        f64::from(t < 1.0)
    });
    let tolerance = Tolerance::new(1e-9, 1e-9);
    let path = solver.trajectory(0.0, 2.0, 0.0, Options::new(tolerance).stops(&[1.0])).unwrap();
    calls.set(0);
    for t in grid(0.0, 2.0, 200).into_iter().chain([1.0 - 1e-7, 1.0 + 1e-7]) {
        let exact = if t < 1.0 { -(-t).exp_m1() } else { 1.0_f64.exp_m1() * (-t).exp() };
        assert!(tolerances(path.at(t).unwrap(), exact, tolerance) < 3.0, "{t}");
    }
    assert_eq!(calls.get(), 0);
}

/// This compiles only while a trajectory's lifetime can be shortened.
#[expect(dead_code)]
fn shortened<'a, S: Solver>(path: anadromic::Trajectory<'static, S>) -> anadromic::Trajectory<'a, S> {
    path
}
