//! Every kind of state, Jacobian and body.

use anadromic::ErrorKind;
use anadromic::prelude::*;

use crate::for_named_methods;

#[test]
fn a_step_on_a_scalar_linear_equation_multiplies_by_the_pade_approximation() {
    macro_rules! steps {
        ($method:literal) => {{
            #[quadrature(method = $method)]
            fn linear(_t: f64, y: f64, rate: f64) -> f64 {
                rate * y
            }
            [-1e4, -20.0, 0.0, 1.5].map(|z| (z, Linear::new(z).step(0.0, 1.0, 1.0).unwrap()))
        }};
    }
    for (z, found) in for_named_methods!(steps).concat() {
        let expected = (12.0 + 6.0 * z + z * z) / (12.0 - 6.0 * z + z * z);
        assert!((found - expected).abs() < 1e-15 * (10.0 + z * z), "{found} at z = {z}");
    }
}

#[test]
fn with_a_zero_jacobian_the_methods_are_the_trapezoid_and_simpson_like_rules() {
    #[quadrature(method = "QH1")]
    fn trapezoid(t: f64, _y: f64) -> f64 {
        t * t
    }
    #[quadrature(method = "QL2", exponential = "exact")]
    fn cubic(t: f64, _y: f64) -> f64 {
        4.0 * t * t * t
    }
    assert!((Trapezoid::new().step(1.0, 2.0, 0.0).unwrap() - 10.0).abs() < 1e-14);
    assert!((Cubic::new().step(1.0, 2.0, 0.0).unwrap() - 80.0).abs() < 1e-13);
}

#[test]
fn a_singular_jacobian_is_never_inverted() {
    macro_rules! end {
        ($($option:tt)*) => {{
            #[quadrature($($option)*)]
            fn fall(_t: f64, y: Vector2<f64>) -> Vector2<f64> {
                vector![y.y, -10.0]
            }
            Fall::new().step(0.0, 3.0, vector![100.0, 2.0]).unwrap()
        }};
    }
    for end in [end!(method = "H1"), end!(method = "QH2"), end!(method = "H2", exponential = "exact")] {
        assert!((end - vector![61.0, -28.0]).amax() < 1e-13, "{end}");
    }
}

#[test]
fn exact_exponentials_solve_a_stiff_linear_system_with_linear_forcing_in_one_step() {
    #[quadrature(method = "H2", exponential = "exact")]
    fn linear(t: f64, y: Vector3<f64>) -> Vector3<f64> {
        vector![40.0 * y.y, -40.0 * y.x, -1e9 * (y.z - t)]
    }
    let end = Linear::new().step(0.0, 1.0, vector![0.0, 1.0, 0.0]).unwrap();
    assert!((end - vector![40.0_f64.sin(), 40.0_f64.cos(), 1.0 - 1e-9]).amax() < 1e-13, "{end}");
}

#[test]
fn a_matrix_state_keeps_its_layout() {
    #[quadrature(method = "QH2")]
    fn inverse(_t: f64, x: Matrix2<f64>, s: Matrix2<f64>) -> Matrix2<f64> {
        -x * s * x
    }
    let (s, x0) = (matrix![1.0, 0.5; 0.0, 2.0], matrix![1.0, 0.2; -0.4, 0.7]);
    let expected = (x0.try_inverse().unwrap() + s).try_inverse().unwrap();
    assert!((Inverse::new(s).integrate(0.0, 1.0, 100, x0).unwrap() - expected).amax() < 1e-8);
}

#[test]
fn a_complex_state_is_solved() {
    #[quadrature(method = "QL2")]
    fn square(_t: f64, z: Complex<f64>) -> Complex<f64> {
        z * z
    }
    let z0 = Complex::new(1.0, 1.0);
    let end = Square::new().solve(0.0, 2.0, z0, Tolerance::new(1e-9, 1e-9)).unwrap();
    assert!((end.x - z0 / (1.0 - 2.0 * z0)).norm() < 1e-9);
    assert!((Square::new().integrate(0.0, 2.0, 400, z0).unwrap() - end.x).norm() < 1e-8);
}

#[test]
fn single_precision_reaches_its_rounding_level() {
    macro_rules! check {
        ($($option:tt)*) => {{
            #[quadrature($($option)*)]
            fn logistic(_t: f32, y: f32) -> f32 {
                y * (1.0 - y)
            }
            let expected = 1.0 / (1.0 + (-2.0_f32).exp());
            assert!((Logistic::new().integrate(0.0, 2.0, 20, 0.5).unwrap() - expected).abs() < 2e-6);
            let end = Logistic::new().solve(0.0, 2.0, 0.5, Tolerance::new(1e-5, 1e-6)).unwrap();
            assert!((end.x - expected).abs() < 1e-5);
        }};
    }
    check!(method = "QH2");
    check!(method = "QL2", exponential = "exact");
    check!(method = "hermite", q = 1, s = 2);
}

#[test]
fn an_opaque_body_is_solved_by_methods_that_need_no_derivatives() {
    fn drag(speed: f64) -> f64 {
        speed * speed.abs()
    }
    #[quadrature(method = "hermite", q = 2, s = 1, n = 1)]
    fn fall(_t: f64, speed: f64) -> f64 {
        1.0 - drag(speed)
    }
    assert!((Fall::new().integrate(0.0, 2.0, 100, 0.0).unwrap() - 2.0_f64.tanh()).abs() < 1e-8);
}

#[test]
fn a_step_on_a_pole_of_the_approximation_or_into_nan_is_an_error() {
    #[quadrature(method = "L1", pade = 1)]
    fn growth(_t: f64, y: f64) -> f64 {
        y
    }
    #[quadrature(method = "QH1", exponential = "exact")]
    fn root(_t: f64, y: f64) -> f64 {
        -y.sqrt()
    }
    assert_eq!(Growth::new().step(0.0, 2.0, 1.0).unwrap_err().kind(), ErrorKind::Singular);
    assert_eq!(Root::new().integrate(0.0, 9.0, 3, 1.0).unwrap_err().kind(), ErrorKind::NonFinite);
}

#[test]
fn the_expansion_and_its_cost_change_only_on_purpose() {
    let source =
        r#"#[quadrature(method = "QH2")] fn forced(t: f64, y: f64, k: f64) -> f64 { t.sin() - k * y * y }"#;
    insta::assert_snapshot!(anadromic_codegen::expand_source(source).unwrap());
}
