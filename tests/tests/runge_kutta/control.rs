//! Equations on which an error estimate is easily deceived.

use anadromic::prelude::*;

use crate::{Solves, under_tables};

// The solution is drawn to sin t, and from the time `jump` on to 1 + sin t.
under_tables! {
    radau: (),
    radau4: (stages = 4),
    midpoint: (method = "midpoint"),
    gauss2: (method = "gauss", stages = 2),
    gauss4: (method = "gauss", stages = 4),
    lobatto: (method = "lobatto", stages = 3),
    cooper2: (method = "cooper2"),
    sdirk: (method = "cooper_sdirk"),
    rk4: (method = "rk4"),
    explicit_midpoint: (a = [[0, 0], [1/2, 0]], b = [0, 1], order = 2),
    => pub fn follower(t: f64, y: f64, rate: f64, jump: f64) -> f64 {
        let level: f64 = if t < jump { 0.0 } else { 1.0 };
        rate * (level + t.sin() - y) + t.cos()
    }
}

macro_rules! check_each {
    ($check:ident: $($table:ident),*) => {$($check(stringify!($table), $table::Follower::new);)*};
}

#[test]
#[ignore = "long"]
fn stiff_error_is_near_the_tolerance_at_every_step() {
    fn check<S: Solves<f64>>(name: &str, new: fn(f64, f64) -> S) {
        for (rate, tolerance) in
            [1e2, 1e4, 1e6, 1e9].into_iter().flat_map(|rate| [(rate, 1e-4), (rate, 1e-8)])
        {
            let solver = new(rate, f64::INFINITY);
            let steps = solver.steps(0.0, 10.0, 0.0, Tolerance::new(0.0, tolerance)).unwrap();
            let error = |(t, y): (f64, f64)| (y - t.sin()).abs() / tolerance;
            let worst = steps.map(Result::unwrap).map(error).fold(0.0, f64::max);
            assert!(worst < 20.0, "{name}, {rate:e}, {tolerance:e}: {worst} tolerances");
        }
    }
    check_each!(check: radau, radau4, midpoint, gauss2, gauss4, lobatto, cooper2, sdirk);
}

#[test]
fn transient_is_not_carried_through_a_long_first_step() {
    fn check<S: Solves<f64>>(name: &str, new: fn(f64, f64) -> S) {
        let options = Options::new(Tolerance::new(1e-5, 1e-5)).first_step(0.1);
        let y = new(1e9, f64::INFINITY).solve(0.0, 1.0, 0.01, options).unwrap().x;
        assert!((y - 1_f64.sin()).abs() < 1e-4, "{name}: {y}");
    }
    check_each!(check: radau, radau4, midpoint, gauss2, gauss4, lobatto, cooper2, sdirk);
}

#[test]
fn jump_is_found_wherever_it_falls_in_a_step() {
    fn check<S: Solves<f64>>(name: &str, new: fn(f64, f64) -> S) {
        let mut random = fastrand::Rng::with_seed(7);
        for _ in 0..40 {
            let jump = 1.0 + random.f64();
            let y = new(1.0, jump).solve(0.0, 2.0, 0.0, Tolerance::new(1e-8, 1e-8)).unwrap().x;
            let error = (y - 2_f64.sin() + (jump - 2.0).exp_m1()).abs();
            assert!(error < 2e-6, "{name}, jump at {jump}: {error:e}");
        }
    }
    check_each!(check: radau, radau4, midpoint, gauss2, gauss4, lobatto, cooper2, sdirk, rk4, explicit_midpoint);
}

#[test]
fn jump_on_a_stop_costs_no_search() {
    fn check<S: Solves<f64>>(name: &str, new: fn(f64, f64) -> S) {
        let options = Options::new(Tolerance::new(1e-9, 1e-9)).stops(&[1.0]);
        let exact = 2_f64.sin() - (-1_f64).exp_m1();
        for (t0, y0, t1, y1) in [(0.0, 0.0, 2.0, exact), (2.0, exact, 0.0, 0.0)] {
            let end = new(1.0, 1.0).solve(t0, t1, y0, options).unwrap();
            assert!((end.x - y1).abs() < 1e-7 && end.stats.rejected <= 5, "{name}: {end:?}");
        }
    }
    check_each!(check: radau, gauss2, lobatto, rk4);
}

#[runge_kutta]
fn logistic(_t: f64, y: f64, rate: f64) -> f64 {
    rate * y * (1.0 - y)
}

#[test]
fn growth_from_below_the_tolerance_is_not_damped_away() {
    let options = Options::new(Tolerance::new(1e-3, 1e-6)).first_step(0.5);
    assert!((Logistic::new(1e4).solve(0.0, 1.0, 1e-12, options).unwrap().x - 1.0).abs() < 1e-3);
}

#[runge_kutta]
fn tank(_t: f64, depth: f64) -> f64 {
    1.0 - depth.sqrt()
}

#[test]
fn start_where_the_jacobian_is_infinite() {
    // The depth u² is reached at t = −2(u + ln(1 − u)).
    let end = 2.0 * 2_f64.ln() - 1.0;
    assert!((Tank::new().solve(0.0, end, 0.0, Tolerance::new(1e-8, 1e-10)).unwrap().x - 0.25).abs() < 1e-7);
    assert!((Tank::new().integrate(0.0, end, 100, 0.0).unwrap() - 0.25).abs() < 1e-4);
}
