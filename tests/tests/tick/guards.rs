//! Whether its guards pass or fail, a step gives what the solver of run-time size does, which has no closed program.

use anadromic::ErrorKind;
use anadromic::prelude::*;
use anadromic::riccati::{Equation, method};
use anadromic_codegen::{Family, Program};

use crate::{covariance, distance, random, scaled_distance};

fn dynamic<const R: usize, const C: usize>(matrix: &SMatrix<f64, R, C>) -> DMatrix<f64> {
    DMatrix::from_column_slice(R, C, matrix.as_slice())
}

#[anadromic(m = 2, order = 4)]
fn drifting(t: f64, a: Matrix5<f64>, slope: Matrix5<f64>) -> Matrix5<f64> {
    a + slope * t
}

#[test]
fn steps_beside_poles_and_poor_pivots() {
    let source =
        "fn drifting(t: f64, a: Matrix5<f64>, slope: Matrix5<f64>) -> Matrix5<f64> { a + slope * t }";
    let (program, mut guards) =
        (Program::new(Family::Anadromic, "m = 2, order = 4", source).unwrap(), Vec::new());
    for seed in 0..600 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let (a, slope, h) = (random::<5, 5>(rng), random::<5, 5>(rng), rng.f64() - 0.5);
        let mut x = random::<3, 2>(rng) * 10_f64.powf(3.0 * rng.f64() - 1.0);
        if seed % 3 == 0 {
            // The first pivot of I − K₂₂ + X·K₁₂ all but vanishes, and with it perhaps the whole matrix.
            x.m11 = (a[(2, 2)] - 2.0 / h - x.m12 * a[(1, 2)]) / a[(0, 2)];
        }
        let parameters = [("a", a.as_slice()), ("slope", slope.as_slice())];
        guards.push(program.step(&parameters, -h / 2.0, h, x.as_slice()).err());

        let peer =
            Equation::varying(2, 3, |t| dynamic(&drifting(t, a, slope))).unwrap().method(method!(order = 4));
        let (ours, count) = (Drifting::new(a, slope), 1 + seed as usize % 40);
        for (found, wanted) in [
            (ours.step(-h / 2.0, h, x), peer.step(-h / 2.0, h, dynamic(&x))),
            (ours.integrate(0.0, 8.0 * h, count, x), peer.integrate(0.0, 8.0 * h, count, dynamic(&x))),
        ] {
            let (found, wanted) = (found.unwrap(), wanted.unwrap());
            // Rounding grows with the size of X at either end.
            let allowed = 1e-12 * (1.0 + x.amax() + wanted.amax());
            assert!(
                distance(found.as_slice(), wanted.as_slice()) < allowed,
                "seed {seed}: {found} for {wanted}"
            );
        }
    }
    for guard in [None, Some("PoorPivot"), Some("NearPole")] {
        assert!(guards.iter().filter(|found| found.as_deref() == guard).count() >= 20, "{guard:?}");
    }
}

#[test]
fn a_mesh_is_observed_on_both_sides_of_each_pole() {
    #[anadromic(order = 8)]
    fn tangent(_t: f64, x: f64) -> f64 {
        1.0 + x * x
    }
    let (mesh, mut seen): (Vec<_>, _) = ((0..=400).map(|k| f64::from(k) / 40.0).collect(), Vec::new());
    // A time that is repeated is observed once.
    let repeating: Vec<_> = mesh.iter().enumerate().flat_map(|(k, &t)| vec![t; 1 + k % 3]).collect();
    Tangent::new().integrate_on(&repeating, 0.0, |t, &x| seen.push((t, x))).unwrap();
    assert!(seen.iter().map(|point| point.0).eq(mesh[1..].iter().copied()));
    assert!(seen.iter().all(|&(t, x)| (x - t.tan()).abs() < 1e-13 * (1.0 + x * x)));
}

#[test]
fn a_step_from_a_huge_start_keeps_its_digits() {
    #[anadromic(order = 2)]
    fn falling(_t: f64, x: Vector2<f64>, g: RowVector2<f64>) -> Vector2<f64> {
        -x * g * x
    }
    // A is nilpotent, so the step is exact.
    for power in 0..30 {
        let (x, g) = (vector![3.1, 1.3] * 10_f64.powi(power), matrix![0.7, 0.4]);
        let (found, wanted) = (Falling::new(g).step(0.0, 0.3, x).unwrap(), x / (1.0 + 0.3 * (g * x).x));
        assert!(distance(found.as_slice(), wanted.as_slice()) < 1e-13, "1e{power}: {found} for {wanted}");
    }
}

#[test]
fn a_pole_that_only_rounding_makes_is_refused() {
    #[anadromic(order = 4, symmetric)]
    fn filter(_t: f32, p: Matrix2<f32>, a: Matrix2<f32>, c: RowVector2<f32>) -> Matrix2<f32> {
        a * p + p * a.transpose() + Matrix2::identity() - p * c.transpose() * c * p
    }
    // The sensor does not see the mode (1, 1), whose variance grows until its rounding hides the other.
    let solver = Filter::new(matrix![0.25, 1.25; 1.25, 0.25], matrix![0.9, -0.9]);
    for steps in 1..60 {
        let t = 0.25 * steps as f32;
        match solver.integrate(0.0, t, steps, matrix![1.3, 0.1; 0.1, 0.7]) {
            Ok(p) => assert!((p.sum() / 2.0 / (3.0 * t).exp() - 1.43).abs() < 0.1 || steps < 4, "{t}: {p}"),
            Err(error) => assert!(error.kind() == ErrorKind::Singular && steps > 16, "{t}: {error}"),
        }
    }
}

#[anadromic(symmetric, name = Exact)]
#[anadromic(order = 4, name = Fourth)]
fn lyapunov(_t: f64, p: Matrix3<f64>, f: Matrix3<f64>, q: Matrix3<f64>) -> Matrix3<f64> {
    f * p + p * f.transpose() + q
}

#[test]
fn a_covariance_is_exact_for_any_step_in_any_units() {
    for seed in 0..60 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let (f, q, p) =
            (random::<3, 3>(rng) - 2.0 * Matrix3::identity(), covariance::<3>(rng), covariance::<3>(rng));
        let (p, h) = (if seed % 5 == 0 { Matrix3::zeros() } else { p }, 10_f64.powf(4.3 * rng.f64() - 4.0));
        let wanted = anadromic_tests::rk4(|t, p| lyapunov(t, p, f, q), h, 20 + (2000.0 * h) as u32, p);

        let units =
            Matrix3::from_diagonal(&random::<3, 1>(rng).map(|power| 2_f64.powi((30.0 * power) as i32)));
        let (f, [q, p, wanted]) =
            (units * f * units.try_inverse().unwrap(), [q, p, wanted].map(|x| units * x * units));
        let found = Exact::new(f, q).step(0.0, h, p).unwrap();
        assert!(
            found == found.transpose() && scaled_distance(&found, &wanted) < 1e-11,
            "seed {seed}: {found} for {wanted}"
        );
    }
}

#[test]
fn what_is_not_symmetric_is_solved_whole_or_refused() {
    let rng = &mut fastrand::Rng::with_seed(0);
    let (f, symmetric, general) = (random::<3, 3>(rng), covariance::<3>(rng), random::<3, 3>(rng));
    for (p, q, culprit) in
        [(general, symmetric, "the initial value"), (symmetric, general, "the equation's constant term")]
    {
        for scale in [1.0, 1e-200] {
            let (p, q) = (p * scale, q * scale);
            let wanted = anadromic_tests::rk4(|t, p| lyapunov(t, p, f, q), 0.01, 10, p);
            assert!(
                distance(Fourth::new(f, q).step(0.0, 0.01, p).unwrap().as_slice(), wanted.as_slice()) < 1e-10
            );
            assert_eq!(
                Exact::new(f, q).step(0.0, 0.01, p).unwrap_err().kind(),
                ErrorKind::NotSymmetric(culprit)
            );
        }
    }
}

#[test]
fn a_function_is_shown_no_start_that_is_not_finite() {
    fn finite(x: f64) -> f64 {
        assert!(x.is_finite());
        x
    }
    #[runge_kutta(method = "rk4")]
    fn still(_t: f64, x: [f64; 2]) -> [f64; 2] {
        [0.0 * finite(x[0]), 0.0]
    }
    assert_eq!(Still::new().step(0.0, 0.1, [f64::NAN, 0.0]).unwrap_err().kind(), ErrorKind::NonFiniteInput);
    assert_eq!(Still::new().step(0.0, 0.1, [f64::MAX; 2]), Ok([f64::MAX; 2]));
}
