//! A tracker, and a regulator that owns its problem.

use anadromic::ErrorKind;
use anadromic::prelude::*;
use anadromic::riccati::Lqr;
use anadromic_tests::{SWING_UP_AT_0, rk4, swing_up_plant};

use crate::{assert_close, distance, tolerance};

#[test]
fn an_integrator_follows_a_ramp_as_the_closed_form_says() {
    // With e′ = u − 1 and the time τ left, the best input is 1 − 1/cosh τ − e·tanh τ.
    let wanted = |t: f64, x: f64| 1.0 - (2.0 - t).cosh().recip() - (x - t) * (2.0 - t).tanh();
    let (double, single) = (Lqr::new(0.0, 1.0, 1.0, 1.0), Lqr::new(0_f32, 1.0, 1.0, 1.0));
    let double = double.tracker(-1.0, 2.0, 0.0, |t: f64| t, tolerance(1e-10)).unwrap();
    let single = single.tracker(-1.0, 2.0, 0.0, |t| t, Tolerance::default()).unwrap();
    for t in [-1.0, 0.0, 0.7, 1.9] {
        assert_close(double.input(t, &-3.0).unwrap().x, wanted(t, -3.0), 1e-9);
        assert_close(single.input(t as f32, &-3.0).unwrap().x.into(), wanted(t, -3.0), 1e-3);
    }
}

#[test]
fn no_change_of_the_input_lowers_the_cost() {
    let (b, q) = (|t: f64| vector![0.1 * t, 1.0], |t: f64| matrix![10.0 + t, 1.0; 1.0, 1.0]);
    let (r, s, terminal) =
        (|t: f64| 0.3 + 0.1 * t, |t: f64| vector![0.5 * t.cos(), 0.2], matrix![4.0, 2.0; 2.0, 1.0]);
    let reference = |t: f64| vector![3.0 + (2.0 * t).sin(), t * t];
    let lqr = Lqr::new(swing_up_plant, b, q, r).cross_term(s);
    let tracker = lqr.tracker(0.0, 2.0, terminal, reference, tolerance(1e-10)).unwrap();

    let cost = |change: &dyn Fn(f64) -> f64| {
        let slope = |t: f64, y: Vector3<f64>| {
            let (x, e) = (y.xy(), y.xy() - reference(t));
            let u = tracker.input(t.min(2.0), &x).unwrap().x + change(t);
            (swing_up_plant(t) * x + b(t) * u).push(e.dot(&(q(t) * e + 2.0 * s(t) * u)) + r(t) * u * u)
        };
        let end = rk4(slope, 2.0, 250, vector![1.0, -1.0, 0.0]);
        let e = end.xy() - reference(2.0);
        end.z + e.dot(&(terminal * e))
    };
    let (least, mut random) = (cost(&|_| 0.0), fastrand::Rng::with_seed(1));
    for _ in 0..6 {
        let (size, rate, phase) = (0.1 * (random.f64() + 0.5), 6.0 * random.f64(), 6.3 * random.f64());
        let change = |t: f64| size * (rate * t + phase).sin();
        // Beside the best feedback, a change w costs just ∫ R·w² more.
        let extra = rk4(|t, _| vector![r(t) * change(t).powi(2)], 2.0, 250, vector![0.0]).x;
        assert_close(cost(&change) - least, extra, 1e-2);
    }
}

#[test]
fn an_offset_or_a_steady_speed_that_costs_the_plant_nothing_changes_no_input() {
    let lqr = Lqr::new(matrix![0.0, 1.0; 0.0, 0.0], vector![0.0, 1.0], matrix![25.0, 0.0; 0.0, 1.0], 1.0);
    let input = |offset: f64, speed: f64, rtol| {
        let lane = |t: f64| vector![offset + speed * t + 3.5 * (-(t - 23.0).powi(2) / 4.0).exp(), speed];
        lqr.tracker(0.0, 60.0, Matrix2::identity(), lane, tolerance(rtol))
            .unwrap()
            .input(22.5, &lane(22.5))
            .unwrap()
            .x
    };
    for (offset, speed) in [(5.4e6, 0.0), (1e5, 30.0)] {
        assert_close(input(offset, speed, 1e-6), input(0.0, 0.0, 1e-10), 3e-5);
    }
}

#[test]
fn a_bad_reference_is_named() {
    let one = || DMatrix::<f64>::identity(2, 2);
    let lqr = Lqr::new(one(), one(), one(), one());
    let message = |reference: &dyn Fn(f64) -> DVector<f64>| {
        lqr.tracker(0.0, 1.0, one(), reference, tolerance(1e-6)).err().unwrap().to_string()
    };
    assert!(
        message(&|_| DVector::zeros(3)).contains("the reference must be a column of the size of the state")
    );
    assert!(message(&|t| DVector::repeat(2, (t - 0.5).sqrt())).contains("the reference is NaN"));

    let tracker = lqr.tracker(0.0, 1.0, one(), |_| DVector::zeros(2), tolerance(1e-6)).unwrap();
    assert!(matches!(
        tracker.input(0.5, &DVector::zeros(3)).unwrap_err().kind(),
        ErrorKind::ShapeMismatch(_)
    ));
    assert!(tracker.input(1.5, &DVector::zeros(2)).unwrap_err().to_string().contains("outside the interval"));
}

#[test]
fn a_regulator_outlives_its_problem_and_its_options() {
    let regulator = {
        let (stops, tolerances) = ([0.5, 1.5].to_vec(), [tolerance(1e-10); 4].to_vec());
        let lqr = Lqr::new(swing_up_plant, vector![0.0, 1.0], matrix![10.0, 0.0; 0.0, 1.0], 0.1);
        let options = Options::per_entry(&tolerances).stops(&stops);
        lqr.into_regulator(-1.0, 2.0, 100.0 * Matrix2::identity(), options).unwrap()
    };
    let cost = std::thread::spawn(move || regulator.cost(0.0)).join().unwrap();
    assert!(distance(&cost.unwrap(), &SWING_UP_AT_0) < 1e-9);
}

#[test]
fn a_plain_number_starts_a_scalar_problem() {
    let lqr = Lqr::new(0_f32, 1.0, 1.0, 1.0);
    assert_close(lqr.solve(1.0, 0.0, 0.0, Tolerance::default()).unwrap().x.x.into(), 1_f64.tanh(), 1e-5);
    assert_close(lqr.prepare(-1.0).unwrap().step(0.0).unwrap().x.into(), 1_f64.tanh(), 1e-5);
    let regulator = lqr.into_regulator(0.0, 1.0, 2.0, Tolerance::default()).unwrap();
    assert_close(regulator.gain(0.0).unwrap().x.into(), (1.0 + 0.5_f64.atanh()).tanh().recip(), 1e-5);
}
