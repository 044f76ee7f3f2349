//! Embedded pairs, against closed forms.

use std::f64::consts::TAU;

use anadromic::prelude::*;

use crate::{Solves, under_tables};

under_tables! {
    tsit5: (method = "tsit5"),
    dop853: (method = "dop853"),
    verner9: (method = "verner9"),
    // Bogacki and Shampine.
    own: (
        a = [[0, 0, 0, 0], [1/2, 0, 0, 0], [0, 3/4, 0, 0], [2/9, 1/3, 4/9, 0]],
        b = [2/9, 1/3, 4/9, 0], b_hat = [7/24, 1/4, 1/3, 1/8], order = 3
    ),

    => pub fn system(t: f64, y: [f64; 3], jump: f64) -> [f64; 3] {
        [t.cos() * y[0] + y[1] - 1.0 / (1.0 + t * t), -2.0 * t * y[1] * y[1], if t < jump { 0.0 } else { 1.0 }]
    }
}

fn exact(t: f64, jump: f64) -> [f64; 3] {
    [t.sin().exp(), 1.0 / (1.0 + t * t), (t - jump).max(0.0)]
}

/// In units of 1 + |y|.
fn error(found: &[f64; 3], exact: [f64; 3]) -> f64 {
    found
        .iter()
        .zip(exact)
        .map(|(found, exact)| (found - exact).abs() / (1.0 + exact.abs()))
        .fold(0.0, f64::max)
}

#[test]
fn each_has_its_order_and_calls_f_once_for_each_new_stage() {
    fn check(solver: impl Solves<[f64; 3]>, (order, steps): (f64, usize), calls: usize) {
        let start = exact(0.0, 99.0);
        let error = |steps| error(&solver.integrate(0.0, TAU, steps, start).unwrap(), exact(TAU, 99.0));
        let observed = (error(steps) / error(2 * steps)).log2();
        assert!(observed > order - 0.5, "{observed} for {order}");
        let stats = solver.solve(0.0, TAU, start, Tolerance::new(1e-8, 1e-8)).unwrap().stats;
        assert!(stats.evaluations <= 3 + calls * (stats.steps + stats.rejected), "{stats:?}");
    }
    check(tsit5::System::new(99.0), (5.0, 80), 6);
    check(dop853::System::new(99.0), (8.0, 36), 12);
    check(verner9::System::new(99.0), (9.0, 16), 16);
    check(own::System::new(99.0), (3.0, 200), 3);
    assert_eq!([tsit5::System::ORDER, dop853::System::ORDER, verner9::System::ORDER], [5, 8, 9]);
}

#[test]
fn values_at_and_between_steps_meet_the_tolerance_even_across_a_jump() {
    fn check<S: Solves<[f64; 3]>>(new: fn(f64) -> S, finest: i32) {
        let (mut random, times) =
            (fastrand::Rng::with_seed(5), (1..=40).map(|k| f64::from(k) / 10.0).collect::<Vec<_>>());
        for size in (3..=finest).map(|digits| 0.1_f64.powi(digits)) {
            for (jump, bound) in [(99.0, 10.0), (4.0 * random.f64(), 30.0), (4.0 * random.f64(), 30.0)] {
                let observe = |t, y: &_| {
                    let tolerances = error(y, exact(t, jump)) / size;
                    assert!(tolerances < bound, "{tolerances} at {t}, for {size:e} and a jump at {jump}");
                };
                new(jump)
                    .solve_at(0.0, &times, exact(0.0, jump), Tolerance::new(size, size), observe)
                    .unwrap();
            }
        }
    }
    check(tsit5::System::new, 11);
    check(dop853::System::new, 13);
    check(verner9::System::new, 13);
    check(own::System::new, 6);
}

#[test]
fn an_implicit_pair_takes_a_stiff_equation_that_an_explicit_one_advises_against() {
    // TR-BDF2.
    #[runge_kutta(
        a = [[0, 0, 0], [1 - sqrt(1/2), 1 - sqrt(1/2), 0], [sqrt(1/8), sqrt(1/8), 1 - sqrt(1/2)]],
        b = [sqrt(1/8), sqrt(1/8), 1 - sqrt(1/2)],
        b_hat = [(1 - sqrt(1/8))/3, (3*sqrt(1/8) + 1)/3, (1 - sqrt(1/2))/3], order = 2
    )]
    fn driven(t: f64, y: f64) -> f64 {
        t.cos() - 1e6 * (y - t.sin())
    }
    #[runge_kutta(method = "tsit5")]
    fn explicit(t: f64, y: f64) -> f64 {
        driven(t, y)
    }
    let options = Options::new(Tolerance::new(1e-6, 1e-6)).step_budget(1000);
    assert!((Driven::new().solve(0.0, 5.0, 1.0, options).unwrap().x - 5.0_f64.sin()).abs() < 1e-5);
    assert!(Explicit::new().solve(0.0, 5.0, 1.0, options).unwrap_err().to_string().contains("stiff"));
}
