//! Where the interval lies makes no difference, and no method looks outside it.

use std::cell::Cell;

use anadromic::prelude::*;

use crate::{tolerances, under_each};

#[test]
fn a_transient_below_the_spacing_of_floats_is_followed() {
    fn check(solver: impl Solver<Real = f64, State = f64>) {
        let tolerance = Tolerance::new(1e-5, 0.0);
        let exact = |elapsed: f64| (1.0 + 2e20 * elapsed).sqrt();
        let at_zero = solver.solve(0.0, 1.0, 1.0, tolerance).unwrap().stats.steps;
        for t0 in [4500.0, -1e9] {
            let path = solver.trajectory(t0, t0 + 1.0, 1.0, tolerance).unwrap();
            assert!(path.stats().steps < at_zero + at_zero / 10, "{:?} for {at_zero}", path.stats());
            assert!(path.points().is_sorted_by(|a, b| a.0 < b.0));
            let between = [f64::next_up(t0), t0 + 1e-3, t0 + 1.0].map(|t| (t, path.at(t).unwrap()));
            for &(t, x) in path.points().iter().chain(&between) {
                assert!(tolerances(x, exact(t - t0), tolerance) < 10.0, "{x} at {t}");
            }
        }
    }
    under_each!(check, Growth::new(), fn growth(_t: f64, x: f64) -> f64 {
        1e20 / x
    } #[runge_kutta] #[runge_kutta(method = "rk4")] #[peer] #[quadrature(method = "QH1")]);
}

/// Time that is counted only from the start would end at the spacing of floats there.
#[test]
fn a_solve_toward_zero_has_the_resolution_of_zero() {
    #[runge_kutta(method = "rk4")]
    fn logarithm(t: f64, _x: f64) -> f64 {
        1.0 / t
    }
    let end = Logarithm::new().solve(1.0, 1e-30, 0.0, Tolerance::new(1e-7, 1e-7)).unwrap();
    assert!((end.x - 1e-30_f64.ln()).abs() < 1e-4, "{end:?}");
}

#[test]
fn the_function_is_called_only_inside_the_interval() {
    thread_local!(static INTERVAL: Cell<(f64, f64)> = const { Cell::new((0.0, 0.0)) });
    fn input(t: f64) -> f64 {
        let (t0, t1) = INTERVAL.get();
        assert!(t0.min(t1) <= t && t <= t0.max(t1), "{t} is not between {t0} and {t1}");
        t.cos()
    }
    fn check(solver: impl Solver<Real = f64, State = f64>) {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..60 {
            let (t0, t1, steps) = (3.0 * random.f64() - 1.0, 3.0 * random.f64() - 1.0, random.usize(1..12));
            INTERVAL.set((t0, t1));
            solver.integrate(t0, t1, steps, 1.0).unwrap();
            solver.integrate_on(&[t0, t0.midpoint(t1), t1], 1.0, |_, _| ()).unwrap();
            solver.trajectory(t0, t1, 1.0, Tolerance::new(1e-3, 1e-3)).unwrap();
        }
    }
    under_each!(check, Forced::new(), fn forced(t: f64, x: f64) -> f64 {
        let force: f64 = input(t);
        force - 0.1 * x
    } #[runge_kutta] #[runge_kutta(method = "rk4")] #[peer] #[peer(method = "rospeer")] #[quadrature(method = "QL1")]
    #[anadromic] #[anadromic(method = "odr4a")]);
}
