//! Alexander's Knee problem, εy′ = (1 − t − y)y. The solution leaves the branch y = 1 − t for y = 0.

use anadromic::prelude::*;

use crate::{Solves, under_tables};

under_tables! {
    radau: (),
    radau2: (stages = 2),
    radau5: (stages = 5),
    euler: (method = "backward_euler"),
    gauss: (method = "gauss", stages = 2),
    trapezoid: (method = "trapezoid"),
    => pub fn knee(t: f64, y: f64, epsilon: f64) -> f64 {
        (1.0 - t - y) * y / epsilon
    }
}

#[runge_kutta]
fn two_knees(t: f64, y: Vector2<f64>, epsilon: f64, second: f64) -> Vector2<f64> {
    vector![(1.0 - t - y[0]) * y[0], (second - t - y[1]) * y[1]] / epsilon
}

/// Two knees and two decays, in coordinates that mix them all.
#[runge_kutta]
fn mixed_knees(t: f64, x: Vector4<f64>, epsilon: f64) -> Vector4<f64> {
    let mix: Matrix4<f64> = MIX;
    let y = mix * x;
    mix * vector![(1.0 - t - y[0]) * y[0], (1.0 - t - y[1]) * y[1], -y[2], -3.0 * y[3]] / epsilon
}

/// Its own inverse.
const MIX: Matrix4<f64> =
    matrix![0.5, 0.5, 0.5, 0.5; 0.5, -0.5, 0.5, -0.5; 0.5, 0.5, -0.5, -0.5; 0.5, -0.5, -0.5, 0.5];

/// `run` takes ε, the end and the options, and gives the distance from the right branch there.
fn in_150_runs(atol: f64, run: impl Fn(f64, f64, Options<'_>) -> Result<f64, anadromic::Error>) {
    let mut random = fastrand::Rng::with_seed(150);
    for epsilon in [1e-4, 1e-6, 1e-8].repeat(50) {
        let (end, first) = (1.5 + 2.5 * random.f64(), 10_f64.powf(-7.0 + 6.0 * random.f64()));
        let distance = run(epsilon, end, Options::new(Tolerance::new(1e-3, atol)).first_step(first));
        assert!(distance.is_ok_and(|y| y.abs() < 10.0 * atol), "{epsilon:e}, {end}, {first:e}: {distance:?}");
    }
}

#[test]
fn knee_ends_on_the_right_branch() {
    fn check<S: Solves<f64>>(new: fn(f64) -> S, atol: f64) {
        in_150_runs(atol, |epsilon, end, options| Ok(new(epsilon).solve(0.0, end, 1.0, options)?.x));
    }
    for atol in [1e-3, 1e-6, 1e-9] {
        check(radau::Knee::new, atol);
    }
    check(radau2::Knee::new, 1e-6);
    check(radau5::Knee::new, 1e-6);
    check(euler::Knee::new, 1e-6);
    check(gauss::Knee::new, 1e-6);
    check(trapezoid::Knee::new, 1e-6);
}

#[test]
fn two_knees_do_not_hide_each_other() {
    for second in [1.0, 1.001, 1.3] {
        in_150_runs(1e-6, |epsilon, end, options| {
            Ok(TwoKnees::new(epsilon, second).solve(0.0, end, vector![1.0, second], options)?.x.amax())
        });
    }
    in_150_runs(1e-6, |epsilon, end, options| {
        Ok(MixedKnees::new(epsilon).solve(0.0, end, MIX * Vector4::repeat(1.0), options)?.x.amax())
    });
}

#[test]
fn knee_has_its_closed_form() {
    for (t, exact) in [(0.5, 0.500199840319056), (1.0, 0.00797884560802865)] {
        let y = radau::Knee::new(1e-4).solve(0.0, t, 1.0, Tolerance::new(1e-10, 1e-12)).unwrap().x;
        assert!((y / exact - 1.0).abs() < 1e-9);
    }
}

#[test]
fn one_step_across_the_knee_never_takes_the_spurious_root() {
    let h = 0.1;
    // With the knee in the middle of the step, Euler's predictor is exactly the spurious root.
    for (epsilon, before) in [(1e-2, 2.0 * h / 3.0), (1e-8, 2.0 * h / 3.0), (1e-8, h / 2.0), (1e-6, h / 10.0)]
    {
        let y = before + epsilon / before;
        let linear: f64 = h - before + epsilon / h;
        let root = 2.0 * y * epsilon / h / (linear + (linear * linear + 4.0 * y * epsilon / h).sqrt());
        let found = euler::Knee::new(epsilon).step(1.0 - before, h, y).unwrap();
        assert!((found / root - 1.0).abs() < 1e-8, "{found} for {root}");
    }
}

#[test]
fn equal_steps_end_on_the_right_branch_or_fail() {
    for steps in 2..60 {
        assert!(euler::Knee::new(1e-6).integrate(0.0, 2.1, steps, 1.0).unwrap().abs() < 1e-4, "{steps}");
        let outcome = radau::Knee::new(1e-6).integrate(0.0, 2.1, steps, 1.0);
        assert!(outcome.ok().is_none_or(|y| y.abs() < 1e-3), "{steps}: {outcome:?}");
    }
}

#[test]
fn state_at_rest_may_stay_on_an_unstable_branch() {
    let end =
        TwoKnees::new(1e-8, 5.0).solve(0.0, 2.0, vector![1.0, 0.0], Tolerance::new(1e-6, 1e-9)).unwrap();
    assert!(end.x[0].abs() < 1e-8 && end.x[1] == 0.0 && end.stats.steps < 500);
}
