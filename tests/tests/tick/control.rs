//! Prepared steps and a regulator's gains, beside solves.

use std::cell::Cell;

use anadromic::prelude::*;
use anadromic::riccati::{KalmanBucy, Lqr};

use crate::{covariance, random, scaled_distance};

const TIGHT: Tolerance = Tolerance::new(1e-13, 1e-15);

#[test]
fn a_prepared_tick_has_its_digits_in_any_units() {
    for seed in 0..200 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let (a, c, q, mut p) =
            (random::<3, 3>(rng), random::<1, 3>(rng), covariance::<3>(rng), covariance::<3>(rng));
        let (r, period) = (10_f64.powf(4.0 * rng.f64() - 3.0), 10_f64.powf(3.5 * rng.f64() - 3.0));
        let units =
            Matrix3::from_diagonal(&random::<3, 1>(rng).map(|power| 2_f64.powi((30.0 * power) as i32)));
        let inverse = units.try_inverse().unwrap();
        let tick =
            KalmanBucy::new(units * a * inverse, c * inverse, units * q * units, r).prepare(period).unwrap();
        for _ in 0..3 {
            let found = inverse * tick.step(units * p * units).unwrap() * inverse;
            p = KalmanBucy::new(a, c, q, r).solve(0.0, period, p, TIGHT).unwrap().x;
            assert!(
                found == found.transpose() && scaled_distance(&found, &p) < 1e-11,
                "seed {seed}: {found} for {p}"
            );
        }
    }
}

#[test]
fn a_gain_follows_a_thin_layer_and_a_long_horizon() {
    // p′ = p² − 1 backward from 10⁶, which is coth(τ + acoth(10⁶)) after the time τ.
    let lqr = Lqr::new(matrix![0.0], matrix![1.0], matrix![1.0], 1.0);
    let regulator = lqr.regulator(-1e4, 0.0, 1e6, Tolerance::new(1e-10, 0.0)).unwrap();
    for tau in (-120..=40).map(|power| 10_f64.powf(f64::from(power) / 10.0)) {
        let wanted = (tau + 1e-6_f64.atanh()).tanh().recip();
        assert!((regulator.gain(-tau).unwrap().x / wanted - 1.0).abs() < 1e-10, "{tau}");
    }
}

#[test]
fn a_gain_calls_nothing_of_the_plant_if_the_input_and_the_weights_are_constant() {
    let calls = Cell::new(0);
    let a = |t: f64| {
        calls.set(calls.get() + 1);
        matrix![0.0, 1.0; 9.81 * t.cos(), -1e3]
    };
    let lqr = Lqr::new(a, vector![0.0, 1.0], Matrix2::identity(), 0.1).cross_term(vector![0.1, 0.0]);
    let regulator = lqr.regulator(0.0, 5.0, Matrix2::identity(), Tolerance::new(1e-8, 1e-10)).unwrap();
    let (before, times) = (calls.get(), [0.0, 0.37, 2.9, 4.9993, 5.0]);
    let gains = times.map(|t| regulator.gain(t).unwrap());
    assert_eq!(calls.get(), before);
    for (t, gain) in times.into_iter().zip(gains) {
        let p = lqr.solve(5.0, t, Matrix2::identity(), Tolerance::new(1e-11, 1e-13)).unwrap().x;
        let wanted = 10.0 * (p.row(1) + matrix![0.1, 0.0]);
        assert!((gain - wanted).amax() < 1e-7 * wanted.amax(), "{t}: {gain} for {wanted}");
    }
}

#[test]
fn steps_that_are_not_prepared_keep_a_variance_that_no_sensor_sees() {
    // Two pseudoranges measure two positions and a clock, each with its rate.
    let a = Matrix6::<f32>::from_fn(|i, j| if i % 2 == 0 && j == i + 1 { 1.0 } else { 0.0 });
    let c = matrix![0.8, 0.0, 0.6, 0.0, 1.0, 0.0; -0.6, 0.0, 0.8, 0.0, 1.0, 0.0];
    let [q, start] = [vector![0.0, 1.0, 0.0, 1.0, 9e-3, 3.6e-2], vector![1e6, 1e2, 1e6, 1e2, 9e10, 9e4]]
        .map(|diagonal| Matrix6::from_diagonal(&diagonal));
    let filter = KalmanBucy::new(a, c, q, Matrix2::identity() * 9.0);
    let p = (0..10_000).fold(start, |p, _| filter.step(0.0, 0.01, p).unwrap());
    // By the exact flow in 800 bits.
    assert!((p.m11 / 40_882.39 - 1.0).abs() < 1e-3, "{p}");
}
