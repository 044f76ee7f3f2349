//! Every kind of state and body, and fixed steps on stiff equations.

use anadromic::ErrorKind;
use anadromic::prelude::*;

#[test]
fn a_complex_state_is_solved_backward() {
    #[peer]
    fn square(_t: f64, z: Complex<f64>) -> Complex<f64> {
        z * z
    }
    let z0 = Complex::new(1.0, 1.0);
    let expected = z0 / (1.0 + 2.0 * z0);
    let end = Square::new().solve(0.0, -2.0, z0, Tolerance::new(1e-9, 1e-9)).unwrap();
    assert!((end.x - expected).norm() < 1e-8);
    assert!((Square::new().integrate(0.0, -2.0, 400, z0).unwrap() - expected).norm() < 1e-8);
}

#[test]
fn single_precision_does_not_drift() {
    macro_rules! check {
        ($($option:tt)*) => {{
            #[peer($($option)*)]
            fn logistic(_t: f32, y: f32) -> f32 {
                (y - 100.0) * (101.0 - y)
            }
            let expected = 100.0 + 1.0 / (1.0 + (-2.0_f32).exp());
            assert!((Logistic::new().integrate(0.0, 2.0, 100, 100.5).unwrap() - expected).abs() < 5e-5);
            let end = Logistic::new().solve(0.0, 2.0, 100.5, Tolerance::new(1e-6, 1e-6)).unwrap();
            assert!((end.x - expected).abs() < 1e-3);
        }};
    }
    check!(method = "peer", stages = 4);
    check!(method = "rospeer", stages = 4);
}

#[test]
fn an_opaque_body_gets_a_difference_jacobian() {
    fn drag(speed: f64) -> f64 {
        speed * speed.abs()
    }
    #[peer(method = "rospeer", stages = 4)]
    fn fall(_t: f64, speed: f64) -> f64 {
        1.0 - drag(speed)
    }
    assert!((Fall::new().integrate(0.0, 2.0, 200, 0.0).unwrap() - 2.0_f64.tanh()).abs() < 1e-8);
}

#[test]
fn fixed_steps_keep_their_order_on_a_driven_stiff_equation() {
    macro_rules! order {
        ($($option:tt)*) => {{
            #[peer($($option)*)]
            fn driven(t: f64, y: f64) -> f64 {
                -1e8 * (y - t.sin()) + t.cos()
            }
            [40, 80].map(|steps| (Driven::new().integrate(0.0, 1.0, steps, 0.5).unwrap() - 1.0_f64.sin()).abs())
        }};
    }
    let [coarse, fine] = order!(method = "rospeer", stages = 3);
    assert!(((coarse / fine).log2() - 3.0).abs() < 0.2, "{coarse:e}, {fine:e}");
    assert!(order!(method = "peer", stages = 3)[0] < 1e-12);
}

#[test]
fn a_mesh_that_grows_too_fast_for_the_method_stays_stable() {
    #[peer(method = "peer", stages = 4)]
    fn robertson(_t: f64, y: [f64; 3]) -> [f64; 3] {
        let (slow, fast) = (-0.04 * y[0] + 1e4 * y[1] * y[2], 3e7 * y[1] * y[1]);
        [slow, -slow - fast, fast]
    }
    let mesh: Vec<_> = [0.0].into_iter().chain((-40..=0).map(|k| 40.0 * 1.5_f64.powi(k))).collect();
    let graded = Robertson::new().integrate_on(&mesh, [1.0, 0.0, 0.0], |_, _| ()).unwrap();
    let equal = Robertson::new().integrate(0.0, 40.0, 200, [1.0, 0.0, 0.0]).unwrap();
    for end in [graded, equal] {
        assert!((end[0] - anadromic_tests::ROBERTSON[0].1[0]).abs() < 1e-6, "{end:?}");
    }
}

#[test]
fn long_implicit_steps_follow_the_root_that_belongs_to_the_solution() {
    #[peer(method = "peer", stages = 2)]
    fn filter(_t: f64, p: f64) -> f64 {
        1.0 - p * p
    }
    assert!((Filter::new().integrate(0.0, 10.0, 100, 1000.0).unwrap() - 1.0).abs() < 1e-6);
}

#[test]
fn a_rosenbrock_method_that_blows_up_says_so() {
    #[peer(method = "rospeer", stages = 4)]
    fn filter(_t: f64, p: f64) -> f64 {
        1.0 - p * p
    }
    for (start, steps) in
        [1e1, 1e2, 1e3, 1e6].into_iter().flat_map(|start| [5, 20, 100, 1000].map(|n| (start, n)))
    {
        match Filter::new().integrate(0.0, 20.0, steps, start) {
            Ok(end) => assert!((end - 1.0).abs() < 0.1, "{end} from {start} in {steps} steps"),
            Err(error) => assert!(start * 20.0 / steps as f64 > 1.0, "{error}"),
        }
    }
}

#[test]
fn a_fixed_step_that_cannot_be_taken_is_an_error() {
    #[peer(method = "peer", stages = 1)]
    fn square(_t: f64, y: f64) -> f64 {
        y * y
    }
    #[peer(method = "rospeer", stages = 2)]
    fn root(t: f64, y: f64) -> f64 {
        (1.0 - t).sqrt() - y
    }
    assert_eq!(Square::new().step(0.0, 1.0, 1.0).unwrap_err().kind(), ErrorKind::NoConvergence);
    assert_eq!(Root::new().integrate(0.0, 2.0, 8, 1.0).unwrap_err().kind(), ErrorKind::NonFinite);
}

#[test]
fn the_expansion_and_its_cost_change_only_on_purpose() {
    let source = r#"#[peer(stages = 2)] fn forced(t: f64, y: f64, k: f64) -> f64 { t.sin() - k * y * y }"#;
    insta::assert_snapshot!(anadromic_codegen::expand_source(source).unwrap());
}
