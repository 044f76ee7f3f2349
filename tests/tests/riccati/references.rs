//! `solve` ends within 100 × rtol of the reference.

use anadromic::ErrorKind;
use anadromic::prelude::*;
use anadromic_tests::{FAST_ACTUATOR_AT_2, SWING_UP_AT_0, swing_up_plant};

use crate::cases::*;
use crate::{assert_close, distance, tolerance};

const RTOLS: [f64; 8] = [1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10, 1e-11];

/// Checks the error at every tolerance, with an absolute part equal to it, far below it, and zero.
#[track_caller]
fn sweep(error: impl Fn(Tolerance) -> f64) {
    for rtol in RTOLS {
        for atol in [rtol, rtol * 1e-3, 0.0] {
            let error = error(Tolerance::new(rtol, atol));
            assert!(error <= 100.0 * rtol, "error {error:e} at rtol {rtol:e} and atol {atol:e}");
        }
    }
}

#[test]
fn bessel_through_seven_poles() {
    bessel!(bare);
    bessel!(sixth, order = 6);
    sweep(|tolerance| (Bare::new().solve(0.0, 10.0, 0.0, tolerance).unwrap().x / BESSEL_AT_10 - 1.0).abs());
    sweep(|tolerance| (Sixth::new().solve(0.0, 10.0, 0.0, tolerance).unwrap().x / BESSEL_AT_10 - 1.0).abs());
}

#[test]
#[ignore = "long"]
fn every_kind_of_method_controls_its_error() {
    macro_rules! check {
        ($($options:tt)*) => {{
            bessel!(equation, $($options)*);
            for rtol in [1e-4, 1e-9] {
                let end = Equation::new().solve(0.0, 10.0, 0.0, tolerance(rtol)).unwrap();
                assert_close(end.x, BESSEL_AT_10, 100.0 * rtol);
                assert!(Equation::new().solve(10.0, 0.0, BESSEL_AT_10, tolerance(rtol)).unwrap().x.abs() < 100.0 * rtol);
            }
        }};
    }
    check!(order = 2);
    check!(order = 4, alternative);
    check!(order = 12);
    check!(order = 24);
    check!(order = 2, form = "rational");
    check!(order = 6, form = "extrapolation");
    check!(order = 4, form = "composition");
    check!(method = "odr4a");
    check!(method = "odr6a");
    check!(method = "odr6c");
}

#[test]
fn two_poles_from_an_unsymmetric_start() {
    two_poles!(bare);
    two_poles!(sixth, order = 6);
    let (start, end) = (two_poles_at(0.0), two_poles_at(1.0));
    assert_close(end[(1, 0)], -79.687_831_012_681_33, 1e-13);
    sweep(|tolerance| distance(&Bare::new().solve(0.0, 1.0, start, tolerance).unwrap().x, &end));
    sweep(|tolerance| distance(&Sixth::new().solve(0.0, 1.0, start, tolerance).unwrap().x, &end));
}

#[test]
fn rectangular_through_two_poles() {
    rectangular!(bare);
    rectangular!(sixth, order = 6);
    let start = Matrix3x2::zeros();
    sweep(|tolerance| distance(&Bare::new().solve(0.0, 3.0, start, tolerance).unwrap().x, &RECTANGULAR_AT_3));
    sweep(|tolerance| {
        distance(&Sixth::new().solve(0.0, 3.0, start, tolerance).unwrap().x, &RECTANGULAR_AT_3)
    });
}

#[test]
#[ignore = "long"]
fn boundary_layer_is_crossed() {
    boundary_layer!(bare);
    boundary_layer!(sixth, order = 6);
    let root = 1e-5_f64.sqrt();
    let (start, end) = (Matrix2::zeros(), matrix![0.5, root; 0.0, root]);
    for rtol in RTOLS {
        let x = Bare::new(1e-5).solve(-1.0, 1.0, start, tolerance(rtol)).unwrap().x;
        assert!(distance(&x, &end) <= 100.0 * rtol, "{x} at {rtol:e}");
        assert_close(x.m12, root, 100.0 * rtol);
    }
    for rtol in [1e-4, 1e-8, 1e-11] {
        let x = Sixth::new(1e-5).solve(-1.0, 1.0, start, tolerance(rtol)).unwrap().x;
        assert!(distance(&x, &end) <= 100.0 * rtol, "{x} at {rtol:e}");
    }
    let x = Bare::new(1e-5).solve(-1.0, 0.0, start, Tolerance::new(1e-10, 1e-14)).unwrap().x;
    assert!(distance(&x, &matrix![0.00178412411615, 0.00137815354402; 0.0, root]) < 1e-8);
}

#[test]
fn fast_actuator_is_right_in_every_entry() {
    fast_actuator!(bare);
    fast_actuator!(sixth, order = 6);
    let worst = |x: Matrix3<f64>| x.component_div(&FAST_ACTUATOR_AT_2).add_scalar(-1.0).amax();
    sweep(|tolerance| worst(Bare::new().solve(0.0, 2.0, Matrix3::zeros(), tolerance).unwrap().x));
    // A named method stays what it is, and stability holds its steps near 10⁻⁶.
    let error = Sixth::new()
        .solve(0.0, 2.0, Matrix3::zeros(), Options::new(tolerance(1e-4)).step_budget(1000))
        .unwrap_err();
    assert!(error.kind() == ErrorKind::StepBudget && (1e-4..1e-2).contains(&error.time()), "{error}");
    let [early, exact] = [
        Sixth::new().solve(0.0, 1e-3, Matrix3::zeros(), tolerance(1e-8)),
        Bare::new().solve(0.0, 1e-3, Matrix3::zeros(), tolerance(1e-8)),
    ];
    assert!(distance(&early.unwrap().x, &exact.unwrap().x) < 1e-7);
}

#[test]
#[ignore = "long"]
fn chains_of_masses() {
    macro_rules! check {
        ($index:literal, $n:literal, $k:literal, $swing:literal) => {{
            chain!(bare, $n, $k, $swing);
            chain!(sixth, $n, $k, $swing, order = 6);
            let error = |x: SMatrix<f64, $n, $n>| {
                assert_eq!(x, x.transpose());
                let ratios =
                    vector![x[0], x.trace(), x.norm()].component_div(&Vector3::from(CHAINS[$index].2));
                ratios.add_scalar(-1.0).amax()
            };
            sweep(|tolerance| error(Bare::new().solve(0.0, 5.0, SMatrix::zeros(), tolerance).unwrap().x));
            for rtol in RTOLS {
                let x = Sixth::new().solve(0.0, 5.0, SMatrix::zeros(), Tolerance::new(rtol, rtol)).unwrap().x;
                assert!(error(x) <= 100.0 * rtol);
            }
        }};
    }
    check!(0, 4, 2, 0.0);
    check!(1, 6, 3, 0.0);
    check!(2, 12, 6, 0.0);
    check!(3, 4, 2, 0.5);
    check!(4, 6, 3, 0.5);
    check!(5, 12, 6, 0.5);
}

#[test]
fn swing_up_backward_with_coefficients_from_a_helper() {
    macro_rules! check {
        ($($options:tt)*) => {{
            #[anadromic(symmetric, $($options)*)]
            fn cost(t: f64, p: Matrix2<f64>, q: Matrix2<f64>) -> Matrix2<f64> {
                let a: Matrix2<f64> = swing_up_plant(t);
                let k = vector![0.0, 1.0].transpose() * p;
                -(a.transpose() * p + p * a - 10.0 * k.transpose() * k + q)
            }
            let solver = Cost::new(matrix![10.0, 0.0; 0.0, 1.0]);
            sweep(|tolerance| {
                distance(&solver.solve(2.0, 0.0, 100.0 * Matrix2::identity(), tolerance).unwrap().x, &SWING_UP_AT_0)
            });
        }};
    }
    check!();
    check!(order = 6);
}

#[test]
fn scattering_is_complex() {
    #[anadromic]
    fn bare(t: f64, x: Complex<f64>) -> Complex<f64> {
        4.0 * (-t * t).exp() - 2.0 - x * x
    }
    #[anadromic(order = 6)]
    fn sixth(t: f64, x: Complex<f64>) -> Complex<f64> {
        4.0 * (-t * t).exp() - 2.0 - x * x
    }
    let (start, end) =
        (Complex::new(0.0, 2_f64.sqrt()), Complex::new(17.584_473_522_086_55, 2.455_054_489_375_983));
    sweep(|tolerance| (Bare::new().solve(-5.0, 5.0, start, tolerance).unwrap().x / end - 1.0).norm());
    sweep(|tolerance| (Sixth::new().solve(-5.0, 5.0, start, tolerance).unwrap().x / end - 1.0).norm());
}

#[test]
fn single_precision_reaches_its_own_limit() {
    #[anadromic]
    fn bare(t: f32, x: f32) -> f32 {
        t + x * x
    }
    #[anadromic(order = 6)]
    fn sixth(t: f32, x: f32) -> f32 {
        t + x * x
    }
    #[anadromic]
    fn settles(_t: f32, x: f32) -> f32 {
        1e4 - x * x
    }
    let tolerance = Tolerance::new(1e-5, 1e-7);
    assert_close(Bare::new().solve(0.0, 10.0, 0.0, tolerance).unwrap().x.into(), BESSEL_AT_10, 1e-3);
    assert_close(Sixth::new().solve(0.0, 10.0, 0.0, tolerance).unwrap().x.into(), BESSEL_AT_10, 1e-3);
    assert_close(Settles::new().solve(0.0, 1000.0, 0.0, tolerance).unwrap().x.into(), 100.0, 1e-5);
}
