//! Riccati and Lyapunov bodies, whose stages are solved as matrix equations.
//!
//! References are closed forms, or come from the linear system of twice the size in 60-digit arithmetic.

use anadromic::ErrorKind;
use anadromic::prelude::*;
use anadromic_tests::{FAST_ACTUATOR_AT_2, SWING_UP_AT_0, swing_up_plant};

#[test]
fn matrix_stages_agree_with_those_of_the_unrolled_system() {
    macro_rules! gap {
        ($($option:tt)*) => {{
            #[peer($($option)*)]
            fn written(t: f64, x: Matrix3x2<f64>) -> Matrix3x2<f64> {
                let left = matrix![-1.0, 30.0, 0.0; -20.0, -2.0, t; 1.0, 0.5, -400.0];
                left * x + x * matrix![-3.0, -9.0; 7.0, t.sin()] - x * matrix![1.0, 0.0, 2.0; 0.0, t, 1.0] * x
                    + matrix![1.0, 0.0; 2.0, 1.0; 0.0, 300.0]
            }
            #[peer($($option)*)]
            fn opaque(t: f64, x: Matrix3x2<f64>) -> Matrix3x2<f64> {
                written(t, x)
            }
            let start = Matrix3x2::repeat(0.5);
            (Written::new().integrate(0.0, 0.5, 10, start).unwrap() - Opaque::new().integrate(0.0, 0.5, 10, start).unwrap()).amax()
        }};
    }
    assert!(gap!(method = "peer", stages = 2) < 1e-13);
    // A Rosenbrock step feels the error of a difference Jacobian.
    assert!(gap!(method = "rospeer", stages = 2) < 1e-6);
}

#[test]
fn a_regulator_with_coefficients_from_a_helper_is_solved_backward_and_stays_symmetric() {
    #[peer(method = "rospeer", stages = 4, symmetric)]
    fn swing_up(t: f64, p: Matrix2<f64>, q: Matrix2<f64>) -> Matrix2<f64> {
        let a: Matrix2<f64> = swing_up_plant(t);
        let k = vector![0.0, 1.0].transpose() * p;
        -(a.transpose() * p + p * a - k.transpose() * k * 10.0 + q)
    }
    let (q, end, tolerance) =
        (matrix![10.0, 0.0; 0.0, 1.0], Matrix2::identity() * 100.0, Tolerance::new(1e-9, 1e-9));
    let p = SwingUp::new(q).solve(2.0, 0.0, end, tolerance).unwrap().x;
    assert!((p - SWING_UP_AT_0).amax() < 1e-8 && p == p.transpose(), "{p}");

    let skew = matrix![0.0, 1.0; 0.0, 0.0];
    let refusal = |q, end| SwingUp::new(q).solve(2.0, 0.0, end, tolerance).unwrap_err().kind();
    assert_eq!(refusal(q, end + skew), ErrorKind::NotSymmetric("the initial value"));
    assert!(matches!(refusal(q + skew, end), ErrorKind::NotSymmetric(_)));
}

#[test]
fn a_stiff_and_badly_scaled_regulator_is_right_in_every_entry() {
    macro_rules! check {
        ($($option:tt)*) => {{
            #[peer($($option)*)]
            fn actuator(_t: f64, x: Matrix3<f64>) -> Matrix3<f64> {
                let (a, b) = (matrix![0.0, 1.0, 0.0; 0.0, 0.0, 1.0; 0.0, 0.0, -1e6], vector![0.0, 0.0, 1e6]);
                a.transpose() * x + x * a - x * b * b.transpose() * x + Matrix3::from_diagonal(&vector![1.0, 0.0, 0.0])
            }
            let end = Actuator::new().solve(0.0, 2.0, Matrix3::zeros(), Tolerance::new(1e-8, 1e-22)).unwrap();
            assert!(end.x.component_div(&FAST_ACTUATOR_AT_2).add_scalar(-1.0).amax() < 1e-7, "{end:?}");
            assert!(end.stats.steps < 4000, "{:?}", end.stats);
        }};
    }
    check!(method = "peer", stages = 3);
    check!(method = "mrospeer", stages = 4);
}

#[test]
#[ignore = "long"]
fn a_chain_of_six_masses_has_more_unknowns_than_a_dense_stage_allows() {
    #[peer(stages = 4)]
    fn chain(
        t: f64,
        x: SMatrix<f64, 12, 12>,
        plant: SMatrix<f64, 12, 12>,
        b: SVector<f64, 12>,
    ) -> SMatrix<f64, 12, 12> {
        let a = plant * (1.0 + (2.0 * t).sin() / 2.0);
        a.transpose() * x + x * a - x * b * b.transpose() * x + SMatrix::<f64, 12, 12>::identity()
    }
    let spring = |i: usize, j: usize| [2.0, -1.0, 0.0][i.abs_diff(j).min(2)];
    let plant = SMatrix::from_fn(|i, j| match (i.checked_sub(6), j.checked_sub(6)) {
        (None, _) => f64::from(j == i + 6),
        (Some(i), None) => -spring(i, j),
        (Some(i), Some(j)) => -0.1 * spring(i, j),
    });
    let solver = Chain::new(plant, SVector::from_fn(|i, _| f64::from(i == 11)));
    let controlled = solver.solve(0.0, 5.0, SMatrix::zeros(), Tolerance::new(1e-8, 1e-8)).unwrap().x;
    for x in [controlled, solver.integrate(0.0, 5.0, 400, SMatrix::zeros()).unwrap()] {
        assert!((x[(0, 0)] - 4.373614571425195).abs() + (x.trace() - 44.84511427643337).abs() < 1e-6, "{x}");
        assert_eq!(x, x.transpose());
    }
}

#[test]
fn a_hermitian_equation_and_a_start_that_is_not_hermitian_are_both_solved() {
    #[peer(method = "rospeer", stages = 4)]
    fn inverse(_t: f64, x: Matrix2<Complex<f64>>, s: Matrix2<Complex<f64>>) -> Matrix2<Complex<f64>> {
        -x * s * x
    }
    let (one, i) = (Complex::new(1.0, 0.0), Complex::new(0.0, 1.0));
    let s = matrix![one * 2.0, i; -i, one];
    for start in [matrix![one, one + i; one - i, one * 3.0], matrix![one, i; one, one * 3.0]] {
        let end = Inverse::new(s).solve(0.0, 1.0, start, Tolerance::new(1e-9, 1e-9)).unwrap().x;
        assert!((end - (start.try_inverse().unwrap() + s).try_inverse().unwrap()).norm() < 1e-8, "{end}");
    }
}

#[test]
fn a_promise_that_the_state_is_hermitian_lets_the_body_take_its_adjoint() {
    #[peer(hermitian)]
    fn inverse(_t: f64, x: Matrix2<Complex<f64>>, s: Matrix2<Complex<f64>>) -> Matrix2<Complex<f64>> {
        -x.adjoint() * s * x
    }
    let (one, i, tolerance) = (Complex::new(1.0, 0.0), Complex::new(0.0, 1.0), Tolerance::new(1e-9, 1e-9));
    let (s, start) = (matrix![one * 2.0, i; -i, one], matrix![one, one + i; one - i, one * 3.0]);
    let end = Inverse::new(s).solve(0.0, 1.0, start, tolerance).unwrap().x;
    assert!((end - (start.try_inverse().unwrap() + s).try_inverse().unwrap()).norm() < 1e-8, "{end}");
    assert_eq!(end, end.adjoint());
    let symmetric = Inverse::new(s).solve(0.0, 1.0, matrix![one, i; i, one], tolerance);
    assert_eq!(symmetric.unwrap_err().kind(), ErrorKind::NotSymmetric("the initial value"));
}

#[test]
fn a_lyapunov_equation_reaches_its_steady_state_in_single_precision_and_long_steps() {
    #[peer(method = "peer", stages = 1)]
    fn covariance(_t: f32, p: Matrix2<f32>, stiffness: f32) -> Matrix2<f32> {
        let a = matrix![0.0, 1.0; -stiffness, -2.0];
        a * p + p * a.transpose() + matrix![0.0, 0.0; 0.0, 4.0]
    }
    let p = Covariance::new(400.0).integrate(0.0, 1e4, 4, Matrix2::identity()).unwrap();
    assert!((p - matrix![1.0 / 400.0, 0.0; 0.0, 1.0]).amax() < 1e-5, "{p}");
}

#[test]
fn a_pole_of_a_matrix_is_an_error() {
    #[peer(method = "rospeer")]
    fn tangent(_t: f64, x: Matrix2<f64>) -> Matrix2<f64> {
        Matrix2::identity() + x * x
    }
    let error = Tangent::new().solve(0.0, 2.0, Matrix2::zeros(), Tolerance::new(1e-6, 1e-6)).unwrap_err();
    assert!((error.time() - std::f64::consts::FRAC_PI_2).abs() < 1e-4, "{error}");
}

#[test]
fn a_transpose_without_a_promise_is_taken_as_written() {
    #[peer]
    fn swap(_t: f64, x: Matrix2<f64>) -> Matrix2<f64> {
        x.transpose() - x
    }
    let end = Swap::new().integrate(0.0, 1.0, 200, matrix![0.0, 2.0; 0.0, 0.0]).unwrap();
    let decay = (-2.0_f64).exp();
    assert!((end - matrix![0.0, 1.0 + decay; 1.0 - decay, 0.0]).amax() < 1e-8, "{end}");
}

#[test]
fn the_expansion_of_a_riccati_body_has_no_jacobian_of_the_unrolled_system() {
    let source = r#"#[peer(method = "rospeer", stages = 1)]
        fn filter(t: f64, p: Matrix2<f64>) -> Matrix2<f64> {
            let a = matrix![0.0, 1.0; -t, 0.0];
            a * p + p * a.transpose() - p * p
        }"#;
    insta::assert_snapshot!(anadromic_codegen::expand_source(source).unwrap());
}
