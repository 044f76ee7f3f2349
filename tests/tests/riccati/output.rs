//! States between steps, and beside poles.

use std::f64::consts::PI;

use anadromic::prelude::*;

use crate::cases::*;
use crate::{assert_close, distance, tolerance};

#[test]
fn dense_output_is_as_accurate_as_the_steps() {
    two_poles!(sixth, order = 6);
    let solver = Sixth::new();
    let path = solver.trajectory(0.0, 1.0, two_poles_at(0.0), tolerance(1e-6)).unwrap();
    // Beside a pole every method's error grows with X, so it is measured in the time that X is late by.
    let lateness = |t: f64, x: &Matrix3<f64>| (x - two_poles_at(t)).norm() / sixth(t, two_poles_at(t)).norm();
    let at_steps = path.points().iter().map(|(t, x)| lateness(*t, x)).fold(0.0, f64::max);
    let beside = [1e-2, 1e-4, -1e-4, -1e-2].map(|gap| 2_f64.ln() / 2.0 + gap);
    for t in (1..100).map(|k| f64::from(k) / 100.0).chain(beside) {
        assert!(lateness(t, &path.at(t).unwrap()) <= 10.0 * at_steps, "at {t}");
    }
    assert!(at_steps < 1e-6 && path.at(1.5).is_err());
}

#[test]
fn output_at_given_times_and_step_by_step() {
    two_poles!(bare);
    two_poles!(sixth, order = 6);
    let (times, mut seen) = ([0.0, 0.2, 0.35, 0.5, 0.9], Vec::new());
    Bare::new()
        .solve_at(0.0, &times, two_poles_at(0.0), tolerance(1e-10), |t, x| {
            assert!(distance(x, &two_poles_at(t)) < 1e-10);
            seen.push(t);
        })
        .unwrap();
    assert_eq!(seen, times);

    let solver = Sixth::new();
    let steps: Vec<_> =
        solver.steps(0.0, 1.0, two_poles_at(0.0), tolerance(1e-10)).unwrap().map(Result::unwrap).collect();
    assert!(steps.iter().all(|(t, x)| distance(x, &two_poles_at(*t)) < 1e-7));
    assert_close(steps.last().unwrap().0, 1.0, 0.0);
}

#[test]
fn outputs_leave_the_steps_alone_and_are_accurate_and_symmetric() {
    chain!(bare, 4, 2, 0.5);
    chain!(sixth, 4, 2, 0.5, order = 6);
    let times: Vec<f64> = (1..=40).map(|k| f64::from(k) / 8.0).collect();
    let (mut right, mut x) = (Vec::new(), Matrix4::zeros());
    for &t in &times {
        x = Bare::new().integrate(t - 0.125, t, 1, x).unwrap();
        right.push(x);
    }
    type Observer<'a> = &'a mut dyn FnMut(f64, &Matrix4<f64>);
    let check = |solver: &dyn Fn(Tolerance, Observer<'_>)| {
        for rtol in [1e-3, 1e-7, 1e-11] {
            let mut right = right.iter();
            solver(Tolerance::new(rtol, rtol), &mut |t, x| {
                let right = right.next().unwrap();
                assert!(
                    (x - right).amax() <= 10.0 * rtol * (1.0 + right.amax()) && *x == x.transpose(),
                    "at {t}"
                );
            });
        }
    };
    macro_rules! check {
        ($solver:expr) => {
            check(&|tolerance, observe| {
                let stats = $solver.solve_at(0.0, &times, Matrix4::zeros(), tolerance, observe).unwrap();
                assert_eq!(
                    stats.steps,
                    $solver.solve(0.0, 5.0, Matrix4::zeros(), tolerance).unwrap().stats.steps
                );
            });
        };
    }
    check!(Bare::new());
    check!(Sixth::new());
}

#[test]
fn every_call_tightens_its_tolerance_beside_a_pole() {
    #[anadromic(order = 6)]
    fn chirp(t: f64, x: f64) -> f64 {
        2.0 * t * (1.0 + x * x)
    }
    let (solver, tolerance) = (Chirp::new(), tolerance(1e-7));
    let check = |t: f64, x: &f64| assert_close(*x, (t * t).tan(), 30.0 * tolerance.rtol());
    let times = [1e-1, 1e-3, 1e-6, -1e-6, -1e-3, -1e-1].map(|gap| (PI / 2.0 - gap).sqrt());

    solver.solve_at(0.0, &times, 0.0, tolerance, check).unwrap();
    let path = solver.trajectory(0.0, 1.5, 0.0, tolerance).unwrap();
    times.iter().for_each(|&t| check(t, &path.at(t).unwrap()));
    let steps = solver.steps(0.0, 1.5, 0.0, Options::new(tolerance).stops(&times)).unwrap();
    let seen = steps.map(Result::unwrap).inspect(|(t, x)| check(*t, x)).filter(|(t, _)| times.contains(t));
    assert_eq!(seen.count(), times.len());
}
