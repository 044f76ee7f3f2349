//! `solve_until`, against closed forms.

use std::f64::consts::{FRAC_PI_2, PI};

use anadromic::prelude::*;
use anadromic::{ErrorKind, Stop};

use crate::under_each;

const TOLERANCE: Tolerance = Tolerance::new(1e-8, 1e-10);

#[track_caller]
fn assert_at<X: std::fmt::Debug>(stop: Stop<f64, X>, time: f64, bound: f64) -> Stop<f64, X> {
    assert!(stop.found && (stop.t - time).abs() <= bound, "{stop:?} is not at {time}");
    stop
}

#[runge_kutta(method = "rk4")]
fn fall(_t: f64, x: [f64; 2]) -> [f64; 2] {
    [x[1], -2.0]
}

/// Its exact flow takes any interval in one step.
#[anadromic]
fn tangent(_t: f64, x: f64) -> f64 {
    1.0 + x * x
}

#[test]
fn every_family_finds_each_crossing_in_turn_and_in_either_direction() {
    fn check(solver: impl Solver<Real = f64, State = Vector2<f64>>) {
        for sign in [1.0, -1.0] {
            // sin t is above this level for only 0.03 of each period.
            let (mut t, mut x, gap) = (0.0, Vector2::y(), 0.9999_f64.acos());
            for time in [FRAC_PI_2 - gap, FRAC_PI_2 + gap, 2.5 * PI - gap] {
                let stop = solver.solve_until(t, sign * 1e3, x, TOLERANCE, |_, x| sign * x.x - 0.9999);
                Stop { t, x, .. } = assert_at(stop.unwrap(), sign * time, 1e-5);
                assert!((sign * x.x - 0.9999).abs() < 1e-13);
            }
        }
        let missed = solver.solve_until(0.0, 7.0, Vector2::y(), TOLERANCE, |_, x| x.x - 1.0001).unwrap();
        let end = solver.solve(0.0, 7.0, Vector2::y(), TOLERANCE).unwrap();
        assert_eq!(
            (missed.found, missed.t, missed.x, missed.stats.steps),
            (false, 7.0, end.x, end.stats.steps)
        );
    }
    under_each!(check, Circle::new(), fn circle(_t: f64, x: Vector2<f64>) -> Vector2<f64> {
        vector![x.y, -x.x]
    } #[anadromic] #[runge_kutta] #[peer(method = "rospeer", stages = 4)]
    #[quadrature(method = "H1", exponential = "exact")]);
}

#[test]
fn a_ball_bounces_from_a_start_on_zero() {
    let (mut t, mut speed) = (0.0, 1.0);
    for _ in 0..8 {
        let stop = Fall::new().solve_until(t, 100.0, [0.0, speed], TOLERANCE, |_, x| x[0]).unwrap();
        (t, speed) = (assert_at(stop, t + speed, 1e-12).t, -0.5 * stop.x[1]);
    }
    assert!(!Fall::new().solve_until(0.0, 9.0, [5.0, 0.0], TOLERANCE, |_, x| x[0] - 5.0).unwrap().found);
    assert_at(
        Fall::new().solve_until(0.0, 9.0, [1e-14, -1.0], TOLERANCE, |_, x| x[0]).unwrap(),
        1e-14,
        1e-20,
    );
}

#[test]
fn the_event_function_may_be_quicker_than_the_solution_or_jump() {
    let until =
        |event: fn(f64, &[f64; 2]) -> f64| Fall::new().solve_until(0.0, 1e3, [0.0; 2], TOLERANCE, event);
    // The first dip of cos below the level is at 41π.
    let stop = until(|t, _| t.cos() + 0.9999 + 1e-3 * f64::from(t < 125.0)).unwrap();
    assert_at(stop, 41.0 * PI - 0.9999_f64.acos(), 1e-10);
    assert_at(until(|_, x| if x[0] > -9.0 { f64::INFINITY } else { -1.0 }).unwrap(), 3.0, 1e-12);
    for touching in [|t: f64, _: &_| (t - 2.0).abs(), |_, x: &[f64; 2]| (x[0] + 4.0).powi(2), |_, _: &_| 0.0]
    {
        assert!(!until(touching).unwrap().found);
    }
    let error = until(|t, _| (2.0 - t).sqrt() + 1.0).unwrap_err();
    assert!(
        matches!(error.kind(), ErrorKind::BadArgument(_)) && error.to_string().contains("event function")
    );
}

#[test]
fn a_pole_is_no_crossing_but_a_level_beside_it_is() {
    #[anadromic]
    fn chirp(t: f64, x: f64) -> f64 {
        2.0 * t * (1.0 + x * x)
    }
    for (level, angle) in [(0.0, PI), (-1.0, 0.75 * PI), (1e5, 1e5_f64.atan()), (-1e5, PI - 1e5_f64.atan())] {
        let stop = Tangent::new().solve_until(0.0, 1e6, 0.0, TOLERANCE, |_, x| x - level).unwrap();
        assert!((assert_at(stop, angle, 1e-12).x - level).abs() <= 1e-8 * (1.0 + level.abs()), "{stop:?}");
        let stop = Chirp::new().solve_until(0.0, 5.0, 0.0, TOLERANCE, |_, x| x - level).unwrap();
        assert_at(stop, angle.sqrt(), 1e-7);
    }
    let stop = Tangent::new().solve_until(0.0, 20.0, 0.0, TOLERANCE, |_, x| 1.0 + x * x).unwrap();
    assert!(!stop.found && (stop.x - 20.0_f64.tan()).abs() < 1e-10);
}

#[test]
fn single_precision_has_a_default_tolerance_and_a_settled_state_no_event() {
    #[runge_kutta]
    fn charge(_t: f32, x: f32) -> f32 {
        1.0 - x
    }
    let until =
        |event: fn(f32, &f32) -> f32| Charge::new().solve_until(0.0, 1e3, 0.0, Tolerance::default(), event);
    let stop = until(|_, x| x - 0.5).unwrap();
    assert!(stop.found && (stop.t - std::f32::consts::LN_2).abs() < 1e-4, "{stop:?}");
    assert!(!until(|_, x| (x - 1.0).powi(2)).unwrap().found);
    let empty = Charge::new().solve_until(1.0, 1.0, 0.3, Tolerance::default(), |_, x| *x).unwrap();
    assert_eq!((empty.t, empty.x, empty.found), (1.0, 0.3, false));
}
