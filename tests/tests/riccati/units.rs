//! Neither the units of a problem nor the processor's instructions change its answer.

use anadromic::__private::on_baseline;
use anadromic::prelude::*;
use anadromic::riccati::KalmanBucy;
use fastrand::Rng;

use crate::{distance, tolerance};

/// A filter of three states, whose sensor may be very precise.
#[derive(Clone, Copy)]
struct Filter {
    a: Matrix3<f32>,
    c: RowVector3<f32>,
    q: Matrix3<f32>,
    r: f32,
}

impl Filter {
    fn seeded(rng: &mut Rng) -> Self {
        let mut entry = |_, _| if rng.u8(..4) == 0 { 0.0 } else { 2.0 * rng.f32() - 1.0 };
        let (a, c, root) =
            (Matrix3::from_fn(&mut entry), RowVector3::from_fn(&mut entry), Matrix3::from_fn(&mut entry));
        Self { a, c, q: root * root.transpose(), r: 0.25_f32.powi(rng.i32(0..8)) }
    }

    /// P at t = 3 and between steps, and the steps, where the states have these `units` and the noises this `weight`.
    /// The result is in the filter's own units.
    fn solve(self, varies: bool, units: Vector3<f32>, weight: f32) -> Option<([Matrix3<f64>; 2], usize)> {
        let (d, inverse) = (Matrix3::from_diagonal(&units), Matrix3::from_diagonal(&units.map(f32::recip)));
        let (a, c, q, r) = (d * self.a * inverse, self.c * inverse, d * self.q * d * weight, self.r * weight);
        let sizes = units * units.transpose() * weight;
        let tolerances: Vec<_> = sizes.iter().map(|size| Tolerance::new(1e-4, 1e-6 * size)).collect();
        let (start, options) = (d * d * weight, Options::per_entry(&tolerances));
        let (found, steps) = if varies {
            follow(&KalmanBucy::new(|t: f32| a * (1.0 + 0.5 * t.sin()), c, q, r), start, options)
        } else {
            follow(&KalmanBucy::new(a, c, q, r), start, options)
        }?;
        Some((found.map(|p| p.component_div(&sizes).cast()), steps))
    }
}

fn follow(
    solver: &impl Solver<Real = f32, State = Matrix3<f32>>,
    start: Matrix3<f32>,
    options: Options<'_, f32>,
) -> Option<([Matrix3<f32>; 2], usize)> {
    let path = solver.trajectory(0.0, 3.0, start, options).ok()?;
    Some(([path.at(1.3).ok()?, path.at(3.0).ok()?], path.stats().steps + path.stats().rejected))
}

#[test]
fn powers_of_two_in_the_states_and_the_weights_change_no_verdict_and_hardly_the_steps() {
    let mut steps = [0; 2];
    for seed in 0..100 {
        let mut rng = Rng::with_seed(seed);
        let (filter, varies) = (Filter::seeded(&mut rng), seed % 2 == 1);
        let (units, weight) =
            (Vector3::from_fn(|_, _| 2_f32.powi(rng.i32(-15..16))), 2_f32.powi(rng.i32(-20..21)));
        let [(right, own), (found, other)] = [(Vector3::repeat(1.0), 1.0), (units, weight)]
            .map(|(units, weight)| filter.solve(varies, units, weight).unwrap());
        assert!(found.iter().zip(&right).all(|(found, right)| distance(found, right) < 3e-4), "seed {seed}");
        steps = [steps[0] + own, steps[1] + other];
    }
    assert!(10 * steps[1] <= 11 * steps[0], "{steps:?}");
}

#[test]
fn the_copy_for_older_processors_gives_the_same_to_rounding() {
    #[anadromic(order = 6)]
    fn series(t: f64, p: Matrix4<f64>, a: Matrix4<f64>) -> Matrix4<f64> {
        (a * p + p * a.transpose()) * t.cos() + Matrix4::identity() - p * p
    }
    let mut rng = Rng::with_seed(1);
    let (a, one) = (Matrix4::from_fn(|_, _| rng.f64() - 0.5), Matrix4::identity());
    let solve = || {
        [
            Series::new(a).integrate(0.0, 2.0, 20, one).unwrap(),
            Series::new(a).solve(0.0, 2.0, one, tolerance(1e-12)).unwrap().x,
            KalmanBucy::new(a, one, one, one).solve(0.0, 2.0, one, tolerance(1e-12)).unwrap().x,
            KalmanBucy::new(|t: f64| a * t.cos(), one, one, one * 1e-8)
                .solve(0.0, 2.0, one, tolerance(1e-11))
                .unwrap()
                .x,
        ]
    };
    let (usual, Some(baseline)) = (solve(), on_baseline(solve)) else { return };
    assert!(usual.iter().zip(&baseline).all(|(usual, baseline)| distance(usual, baseline) < 1e-10));
    // Only the usual copy fuses its multiplications.
    #[cfg(all(target_arch = "x86_64", not(target_feature = "fma")))]
    assert!(usual != baseline || !is_x86_feature_detected!("avx2"));
}
