//! Cooper's methods on his test problems: their errors, and the invariants that they keep.

use anadromic::ErrorKind;
use anadromic::prelude::*;

use crate::{Solves, under_tables};

mod ball {
    crate::under_tables! {
        gauss1: (method = "gauss", stages = 1),
        gauss2: (method = "gauss", stages = 2),
        gauss3: (method = "gauss", stages = 3),
        cooper2: (method = "cooper2"),
        cooper3: (method = "cooper3"),
        cooper4: (method = "cooper4"),
        sdirk: (method = "cooper_sdirk"),
        trapezoid: (method = "trapezoid"),
        => pub fn ball(_t: f64, u: Vector4<f64>) -> Vector4<f64> {
            let rho = (u[0] * u[0] + u[1] * u[1]).sqrt();
            let pull = u[2] * u[3] / rho;
            vector![-u[1] - u[0] * pull, u[0] - u[1] * pull, rho * u[3], 0.0]
        }
    }
}

#[test]
fn errors_on_the_ball_match_an_independent_computation() {
    fn check(solver: impl Solves<Vector4<f64>>, expected: [f64; 2]) {
        let exact = vector![1_f64.cos() * 2_f64.cos(), 1_f64.cos() * 2_f64.sin(), 1_f64.sin(), 0.5];
        for (steps, expected) in [20, 40].into_iter().zip(expected) {
            let error =
                (solver.integrate(0.0, 2.0, steps, vector![1.0, 0.0, 0.0, 0.5]).unwrap() - exact).amax();
            assert!((error / expected - 1.0).abs() < 0.01, "{error:e} for {expected:e}");
        }
    }
    check(ball::gauss1::Ball::new(), [1.332e-3, 3.334e-4]);
    check(ball::gauss2::Ball::new(), [3.390e-7, 2.120e-8]);
    check(ball::gauss3::Ball::new(), [5.978e-11, 9.35e-13]);
    check(ball::cooper2::Ball::new(), [3.334e-4, 8.336e-5]);
    check(ball::cooper3::Ball::new(), [2.098e-4, 2.454e-5]);
    check(ball::cooper4::Ball::new(), [1.208e-5, 7.600e-7]);
    check(ball::sdirk::Ball::new(), [2.291e-5, 2.839e-6]);
    check(ball::trapezoid::Ball::new(), [1.766e-3, 4.426e-4]);
}

under_tables! {
    gauss1: (method = "midpoint"),
    gauss2: (method = "gauss", stages = 2),
    gauss3: (conserve),
    cooper2: (method = "cooper2", conserve),
    cooper3: (method = "cooper3"),
    cooper4: (method = "cooper4"),
    sdirk: (method = "cooper_sdirk"),
    trapezoid: (method = "trapezoid"),
    radau: (),
    two_iterations: (method = "gauss", stages = 2, iterations = 2),
    normal_gauss: (method = "gauss", stages = 2, normalised),
    normal_sdirk: (method = "cooper_sdirk", normalised, conserve),
    normal_trapezoid: (method = "trapezoid", normalised),
    normal_radau: (normalised),
    => pub fn body(_t: f64, y: Vector3<f64>) -> Vector3<f64> {
        vector![y.y * y.z / 2.0, -y.x * y.z, y.x * y.y / 2.0]
    }
}

fn start() -> Vector3<f64> {
    vector![1.1_f64.cos(), 0.0, 1.1_f64.sin()]
}

/// The largest change in the rigid body's |y|², over steps of 0.1.
fn drift(solver: impl Solves<Vector3<f64>>, steps: u32) -> f64 {
    let (mesh, mut worst): (Vec<_>, f64) = ((0..=steps).map(|k| 0.1 * f64::from(k)).collect(), 0.0);
    solver.integrate_on(&mesh, start(), |_, y| worst = worst.max((y.norm_squared() - 1.0).abs())).unwrap();
    worst
}

#[test]
fn tables_with_coopers_condition_keep_the_invariant() {
    for drift in [
        drift(gauss1::Body::new(), 1000),
        drift(gauss2::Body::new(), 1000),
        drift(gauss3::Body::new(), 1000),
        drift(cooper2::Body::new(), 1000),
        drift(cooper3::Body::new(), 1000),
        drift(cooper4::Body::new(), 1000),
        drift(normal_gauss::Body::new(), 1000),
        drift(normal_sdirk::Body::new(), 1000),
        drift(normal_trapezoid::Body::new(), 1000),
    ] {
        assert!(drift < 1e-13, "{drift:e}");
    }
}

#[test]
fn other_tables_drift_as_in_an_independent_computation() {
    for (drift, expected) in [
        (drift(sdirk::Body::new(), 1000), 1.1e-4),
        (drift(trapezoid::Body::new(), 1000), 2.6e-4),
        (drift(radau::Body::new(), 1000), 5.8e-9),
        (drift(normal_radau::Body::new(), 1000), 1.0e-5),
    ] {
        assert!((drift / expected - 1.0).abs() < 0.05, "{drift:e} for {expected:e}");
    }
}

#[test]
fn conservation_is_only_as_good_as_the_stages() {
    let drift = drift(two_iterations::Body::new(), 1000);
    assert!(1e-12 < drift && drift < 1e-6, "{drift:e}");
}

#[test]
fn gauss_keeps_the_invariant_over_ten_thousand_steps() {
    let drifts = [
        drift(gauss1::Body::new(), 10_000),
        drift(gauss2::Body::new(), 10_000),
        drift(gauss3::Body::new(), 10_000),
    ];
    println!("{drifts:?}");
    assert!(drifts.iter().all(|&drift| drift < 1e-12), "{drifts:?}");
}

#[test]
fn solve_conserves_at_a_loose_tolerance_when_asked() {
    fn drift(solver: impl Solves<Vector3<f64>>) -> f64 {
        (solver.solve(0.0, 500.0, start(), Tolerance::new(1e-3, 1e-3)).unwrap().x.norm_squared() - 1.0).abs()
    }
    for drift in [drift(gauss3::Body::new()), drift(cooper2::Body::new()), drift(normal_sdirk::Body::new())] {
        assert!(drift < 1e-13, "{drift:e}");
    }
    assert!(drift(gauss2::Body::new()) > 1e-10);
}

#[runge_kutta(method = "trapezoid", normalised = q)]
fn ellipse(_t: f64, x: Vector2<f64>, q: Matrix2<f64>) -> Vector2<f64> {
    matrix![0.0, -1.0; 1.0, 0.0] * q * x
}

const Q: Matrix2<f64> = matrix![2.0, 1.0; 1.0, 1.0];

/// The ellipse xᵀQx = 1, by its arc length in the norm of Q.
fn on_ellipse(angle: f64) -> Vector2<f64> {
    vector![angle.cos(), angle.sin() - angle.cos()]
}

#[test]
fn normalised_system_advances_by_arc_length_in_the_norm_of_q() {
    let x = Ellipse::new(Q).integrate(0.0, 3.0, 1000, on_ellipse(0.0)).unwrap();
    assert!((x - on_ellipse(3.0)).amax() < 1e-5 && (x.dot(&(Q * x)) - 1.0).abs() < 1e-13);
}

#[test]
fn normalised_system_refuses_a_bad_q_and_a_point_of_rest() {
    let kind = |q, x| Ellipse::new(q).step(0.0, 0.1, x).unwrap_err().kind();
    assert_eq!(kind(matrix![2.0, 1.0; 0.0, 1.0], on_ellipse(0.0)), ErrorKind::NotSymmetric("Q"));
    assert_eq!(kind(matrix![0.0, 1.0; 1.0, 0.0], on_ellipse(0.0)), ErrorKind::NotPositiveDefinite("Q"));
    assert_eq!(kind(matrix![1.0, 1.0; 1.0, 1.0], on_ellipse(0.0)), ErrorKind::NotPositiveDefinite("Q"));
    assert_eq!(kind(Q, Vector2::zeros()), ErrorKind::NonFinite);
}

#[test]
fn lambert_mcleod_takes_equal_angles_round_an_ellipse() {
    // The trapezoidal rule turns by 2·atan(h/2).
    let solver = Ellipse::new(Q);
    let points = solver.lambert_mcleod(2.0 * 0.05_f64.tan(), on_ellipse(0.0)).unwrap();
    for (n, x) in (1..=10_000).zip(points) {
        assert!((x.unwrap() - on_ellipse(0.1 * f64::from(n))).amax() < 1e-9, "{n}");
    }
    assert_eq!(solver.lambert_mcleod(0.0, on_ellipse(0.0)).err().unwrap().kind(), ErrorKind::StepTooSmall);
}

#[test]
fn lambert_mcleod_keeps_the_surface_and_the_chord() {
    let solver = normal_gauss::Body::new();
    let points: Vec<_> =
        solver.lambert_mcleod(0.1, start()).unwrap().take(10_000).map(Result::unwrap).collect();
    let chord = (points[0] - start()).norm();
    for pair in points.windows(2) {
        assert!(
            (pair[1].norm_squared() - 1.0).abs() < 1e-13
                && ((pair[1] - pair[0]).norm() - chord).abs() < 1e-12
        );
    }
}

#[runge_kutta(method = "gauss", stages = 2)]
fn spirals(_t: f64, u: Vector4<f64>, growth: f64) -> Vector4<f64> {
    vector![growth * u[0] - u[1], u[0] + growth * u[1], -growth * u[2] - u[3], u[2] - growth * u[3]]
}

#[test]
fn indefinite_invariant_is_kept_too() {
    let u = Spirals::new(-0.1).integrate(0.0, 10.0, 100, vector![1.0, 2.0, 3.0, 4.0]).unwrap();
    assert!((u[0] * u[2] + u[1] * u[3] - 11.0).abs() < 1e-14 * u.norm_squared());
}
