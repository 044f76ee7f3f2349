//! `solve_until` and `events`, against closed forms.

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
    assert!(!until(|_, _| 0.0).unwrap().found);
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
fn single_precision_has_a_default_tolerance() {
    #[runge_kutta]
    fn charge(_t: f32, x: f32) -> f32 {
        1.0 - x
    }
    let until =
        |event: fn(f32, &f32) -> f32| Charge::new().solve_until(0.0, 1e3, 0.0, Tolerance::default(), event);
    let stop = until(|_, x| x - 0.5).unwrap();
    assert!(stop.found && (stop.t - std::f32::consts::LN_2).abs() < 1e-4, "{stop:?}");
    let empty = Charge::new().solve_until(1.0, 1.0, 0.3, Tolerance::default(), |_, x| *x).unwrap();
    assert_eq!((empty.t, empty.x, empty.found), (1.0, 0.3, false));
}

/// The crossings by a loop of `solve_until` and by `events`, as their times.
fn both_ways<S: Solver<Real = f64>>(
    solver: &S,
    (t1, x0): (f64, S::State),
    options: Options<'_>,
    event: impl Fn(f64, &S::State) -> f64,
) -> [Vec<f64>; 2] {
    let events = solver.events(0.0, t1, x0.clone(), options, |t, x| [event(t, x)]).unwrap();
    let next = |(t, x): &(f64, S::State)| {
        let stop = solver.solve_until(*t, t1, x.clone(), options, &event).unwrap();
        stop.found.then_some((stop.t, stop.x))
    };
    let stops = std::iter::successors(Some((0.0, x0)), next).skip(1).take(1000);
    [stops.map(|(t, _)| t).collect(), events.map(|event| event.unwrap().t).collect()]
}

#[test]
fn a_zero_that_is_touched_or_settled_on_is_given_at_most_once() {
    fn check(solver: impl Solver<Real = f64, State = f64>) {
        for (rtol, start) in [(1e-3, 0.0), (1e-6, 0.0), (1e-9, 3.0)] {
            for event in
                [|_, x: &f64| x - 1.0, |_, x: &f64| (x - 1.0).powi(2), |t: f64, _: &f64| (t - 2.0).abs()]
            {
                let found = both_ways(&solver, (300.0, start), Tolerance::new(rtol, 1e-12).into(), event);
                assert!(found.iter().all(|times| times.len() <= 1), "{rtol:e}: {found:?}");
            }
        }
    }
    under_each!(check, Charge::new(), fn charge(_t: f64, x: f64) -> f64 {
        1.0 - x
    } #[anadromic] #[anadromic(order = 4)] #[runge_kutta] #[runge_kutta(method = "tsit5")]
    #[peer(method = "rospeer", stages = 4)] #[quadrature(method = "H1")]);
}

#[test]
fn a_passage_to_zero_is_a_crossing_and_one_from_zero_is_none() {
    let found = |t1, event: fn(f64, &[f64; 2]) -> f64| {
        both_ways(&Fall::new(), (t1, [0.0; 2]), TOLERANCE.into(), event)
    };
    assert_eq!(found(0.5, |t, _| t - 0.5), [[0.5]; 2]);
    assert_eq!(found(2.9, |t, _| f64::from(t.fract() < 0.5)), [[0.5, 1.5, 2.5]; 2]);
    assert_eq!(found(9.0, |t, _| (3.0 - t).max(0.0)), [[3.0]; 2]);
    assert_eq!(found(9.0, |t, _| (t - 3.0).max(0.0)), [[0.0; 0]; 2]);
}

#[test]
fn a_start_a_few_floats_short_of_the_level_crosses_it() {
    #[runge_kutta(method = "tsit5")]
    fn warm(_t: f32, _x: f32) -> f32 {
        0.1
    }
    for floats in 1..40 {
        let start = f32::from_bits(293_f32.to_bits() - floats);
        let stop = Warm::new().solve_until(7.0, 7.02, start, Tolerance::default(), |_, x| x - 293.0).unwrap();
        assert!(stop.found && (stop.t - 7.0 - (293.0 - start) / 0.1).abs() < 4e-4, "{stop:?}");
    }
}

#[test]
fn no_limit_on_the_step_hides_the_peak_of_a_triangle() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..40 {
        let (peak, phase, level) =
            (0.05 + 0.9 * rng.f64(), 0.01 * rng.f64(), 1.0 - 0.3 * 1e-5_f64.powf(rng.f64()));
        let carrier = |t: f64| (t + phase).fract();
        let event = |t, _: &_| (carrier(t) / peak).min((1.0 - carrier(t)) / (1.0 - peak)) - level;
        for max_step in [f64::INFINITY, 3.0 * rng.f64(), 0.05 + 0.1 * rng.f64()] {
            let found = both_ways(
                &Fall::new(),
                (6.0 - phase, [0.0; 2]),
                Options::new(TOLERANCE).max_step(max_step),
                event,
            );
            assert_eq!(found.map(|times| times.len()), [12; 2], "{peak}, {phase}, {level}, {max_step}");
        }
    }
}

#[test]
fn events_come_in_the_order_met_and_simultaneous_ones_all() {
    let fall = Fall::new();
    for sign in [1.0, -1.0] {
        let functions =
            |t: f64, x: &[f64; 2]| [x[0] + 4.0, t * t - 1.0, -x[0] - 4.0, x[0] + 4.0 + 1e-9, t * t - 9.0];
        let mut events = fall.events(0.0, 3.0 * sign, [0.0; 2], TOLERANCE, functions).unwrap();
        let found: Vec<_> = events.by_ref().map(Result::unwrap).collect();
        let right = [(1, true, 1.0), (0, false, 2.0), (2, true, 2.0), (3, false, 2.0), (4, true, 3.0)];
        assert_eq!(
            found.iter().map(|event| (event.index, event.rising)).collect::<Vec<_>>(),
            right.map(|(k, up, _)| (k, up))
        );
        assert!(
            found
                .iter()
                .zip(right)
                .all(|(event, (.., t))| (event.t - sign * t).abs() + (event.x[0] + t * t).abs() < 1e-8)
        );
        assert_eq!(
            events.stats().steps,
            fall.solve(0.0, 3.0 * sign, [0.0; 2], TOLERANCE).unwrap().stats.steps
        );
    }
}

#[test]
fn an_endless_search_finds_a_late_event_or_runs_out_of_steps() {
    fn check(solver: impl Solver<Real = f64, State = f64>) {
        for sign in [1.0, -1.0] {
            let until =
                |level: f64| solver.solve_until(5.0, sign * f64::INFINITY, 0.0, TOLERANCE, |_, x| x - level);
            assert_at(until(sign * 3e7).unwrap(), 5.0 + sign * 6e7, 1.0);
            assert_eq!(until(-sign).unwrap_err().kind(), ErrorKind::StepBudget);
        }
        let unknown = solver.solve_until(0.0, f64::NAN, 0.0, TOLERANCE, |_, x| *x);
        assert_eq!(unknown.unwrap_err().kind(), ErrorKind::NonFiniteInput);
    }
    under_each!(check, Creep::new(), fn creep(_t: f64, _x: f64) -> f64 {
        0.5
    } #[anadromic] #[runge_kutta] #[peer(method = "rospeer", stages = 4)] #[quadrature(method = "H1")]);
}

#[test]
fn levels_are_found_between_poles_that_are_close_together() {
    /// Its solution from 0 has the eigenvalues tan((1 ± gap)·z), with z = t + t²/10.
    #[anadromic]
    fn pair(t: f64, x: Matrix2<f64>, gap: f64) -> Matrix2<f64> {
        let w = matrix![1.0, gap; gap, 1.0];
        (w + x * w * x) * (1.0 + 0.2 * t)
    }
    for gap in [0.1, 1e-2, 1e-3, 1e-5, 0.0] {
        for level in [-1.0, 30.0, -1e4, 1e6] {
            let (pair, tolerance) = (Pair::new(gap), Tolerance::new(1e-10, 1e-12));
            let events =
                pair.events(0.0, 2.2, Matrix2::zeros(), tolerance, |_, x| [x.m22 - level, x.m12 + 1e-3]);
            let found: Vec<_> = events.unwrap().map(Result::unwrap).collect();
            // Between two poles X₂₂ rises through every level. X₁₂ changes its sign only through them.
            assert_eq!(found.len(), if gap > 0.0 { 2 } else { 1 }, "{gap}, {level}: {found:?}");
            for event in found {
                let x22 = |t: f64| {
                    [1.0 + gap, 1.0 - gap].map(|w| 0.5 * (w * (t + 0.1 * t * t)).tan()).iter().sum::<f64>()
                };
                assert!(
                    event.index == 0 && x22(event.t - 1e-9) < level && level < x22(event.t + 1e-9),
                    "{event:?}"
                );
            }
        }
    }
}
