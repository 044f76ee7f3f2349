//! Equal steps: the errors, orders and findings of the paper.

use std::cell::Cell;

use anadromic::prelude::*;

use crate::cases::*;
use crate::{assert_close, distance};

#[test]
fn bessel_errors_are_those_of_the_table() {
    macro_rules! check {
        ($errors:expr, $($options:tt)*) => {{
            bessel!(equation, $($options)*);
            for (steps, error) in [100, 200, 400].into_iter().zip($errors) {
                assert_close((Equation::new().integrate(0.0, 10.0, steps, 0.0).unwrap() - BESSEL_AT_10).abs(), error, 0.01);
            }
        }};
    }
    check!([2.929, 5.900e-1, 1.408e-1], method = "odr2");
    check!([1.581e-2, 9.951e-4, 6.232e-5], method = "odr4");
    check!([1.241e-4, 1.957e-6, 3.065e-8], method = "odr6");
    check!([1.241e-4, 1.957e-6, 3.065e-8], order = 6, looped);
    check!([1.581e-2, 9.951e-4, 6.232e-5], terms = ["A0", "A0^3 + A0*A1 - A1*A0 - A2/2"]);
    check!([1.028e-6, 4.054e-9], order = 8);
    check!([8.806e-9], order = 10);
    check!([4.34e-7, 6.83e-9], order = 6, form = "rational");
}

/// Checks the order on `rectangular` from `steps` and twice as many, and that the method is anadromic.
#[track_caller]
pub fn check_order(
    solver: &impl Solver<Real = f64, State = Matrix3x2<f64>>,
    order: u32,
    steps: usize,
    anadromic: bool,
) {
    let end = |steps| solver.integrate(0.0, 3.0, steps, Matrix3x2::zeros()).unwrap();
    let observed =
        (distance(&end(steps), &RECTANGULAR_AT_3) / distance(&end(2 * steps), &RECTANGULAR_AT_3)).log2();
    assert!((observed - f64::from(order)).abs() < 0.4, "order {observed} for {order}");
    let back = solver.integrate(3.0, 0.0, steps, end(steps)).unwrap();
    assert!(!anadromic || back.amax() < 1e-12, "{back}");
}

macro_rules! check {
    ($order:literal, $steps:literal, $($options:tt)*) => {{
        rectangular!(equation, $($options)*);
        check_order(&Equation::new(), $order, $steps, true);
    }};
}

#[test]
fn series_and_rational_forms_have_their_orders() {
    check!(2, 200, order = 2);
    check!(4, 40, order = 4);
    check!(6, 30, order = 6);
    check!(8, 20, order = 8);
    check!(10, 16, order = 10);
    check!(12, 18, order = 12);
    check!(2, 200, order = 2, form = "rational");
    check!(4, 40, order = 4, form = "rational");
    check!(6, 20, order = 6, form = "rational");
    check!(8, 14, order = 8, form = "rational");
    check!(12, 8, order = 12, form = "rational");
}

#[test]
fn every_method_of_table_3_1_has_its_order() {
    check!(2, 200, method = "odr2");
    check!(4, 40, method = "odr4");
    check!(4, 40, method = "odr4a");
    check!(4, 40, method = "odr4b", looped);
    check!(6, 30, method = "odr6");
    check!(6, 30, method = "odr6a");
    check!(6, 30, method = "odr6b");
    check!(6, 30, method = "odr6c", unrolled);
}

#[test]
fn sampled_coefficients_keep_the_order() {
    macro_rules! sampled {
        ($order:literal, $steps:literal, $form:literal) => {{
            #[anadromic(m = 2, order = $order, form = $form)]
            fn equation(t: f64) -> Matrix5<f64> {
                hidden_rectangular(t)
            }
            check_order(&Equation::new(), $order, $steps, true);
        }};
    }
    sampled!(4, 40, "series");
    sampled!(6, 30, "series");
    sampled!(8, 20, "series");
    sampled!(10, 16, "series");
    sampled!(4, 40, "rational");
    sampled!(6, 20, "rational");
    sampled!(8, 14, "rational");
    sampled!(10, 10, "rational");
}

#[test]
fn extrapolation_and_composition_raise_the_order() {
    check!(4, 40, order = 4, form = "composition");
    check!(6, 12, order = 6, form = "composition");
    rectangular!(sixth, order = 6, form = "extrapolation");
    rectangular!(eighth, order = 8, form = "extrapolation");
    check_order(&Sixth::new(), 6, 24, false);
    check_order(&Eighth::new(), 8, 16, false);
}

#[test]
fn alternative_step_differs_only_by_rounding() {
    rectangular!(usual, order = 4);
    rectangular!(other, order = 4, alternative);
    let start = Matrix3x2::repeat(0.3);
    let (usual, other) =
        (Usual::new().integrate(0.0, 3.0, 20, start), Other::new().integrate(0.0, 3.0, 20, start));
    assert!(distance(&usual.unwrap(), &other.unwrap()) < 1e-12);
}

#[test]
fn constant_coefficients_reach_order_twenty() {
    macro_rules! check {
        ($($options:tt)*) => {{
            #[anadromic(order = 20, $($options)*)]
            fn tangent(_t: f64, x: f64) -> f64 {
                1.0 + x * x
            }
            // The step turns by 2·atan(K), with K the cut series of tan h, whose next term is 9.6915e-5·h²¹.
            let error = 2.0 * (0.5 - Tangent::new().step(0.0, 1.0, 0.0).unwrap().atan() / 2.0) / 0.5_f64.cos().powi(2) / 2.0;
            assert_close(error, 9.6915e-5 * 0.5_f64.powi(21) / (1.0 - 1.0 / std::f64::consts::PI.powi(2)), 0.01);
        }};
    }
    check!(unrolled);
    check!(looped);
}

#[test]
fn equal_steps_use_each_value_of_a_once() {
    macro_rules! calls {
        ($method:literal) => {{
            #[anadromic(m = 2, method = $method)]
            fn equation(t: f64, a: &dyn Fn(f64) -> Matrix5<f64>) -> Matrix5<f64> {
                a(t)
            }
            let calls = Cell::new(0);
            let a = |t| {
                calls.set(calls.get() + 1);
                hidden_rectangular(t)
            };
            Equation::new(&a).integrate(-1.3, 2.0, 50, Matrix3x2::zeros()).unwrap();
            calls.get()
        }};
    }
    // Before each of the two poles, a closed step of odr2 fails its guard and is taken again.
    assert_eq!(
        [calls!("odr2"), calls!("odr4a"), calls!("odr4b"), calls!("odr6b"), calls!("odr6c")],
        [50 + 2, 101, 52, 103, 54]
    );
}

#[test]
#[ignore = "long"]
fn order_four_needs_ten_times_the_steps_on_the_boundary_layer() {
    boundary_layer!(second, method = "odr2");
    boundary_layer!(fourth, method = "odr4");
    boundary_layer!(sixth, method = "odr6");
    let start = Matrix2::zeros();
    assert_close(Second::new(1e-5).integrate(-1.0, 1.0, 4000, start).unwrap().m12, 0.00315246, 1e-5);
    assert_close(Sixth::new(1e-5).integrate(-1.0, 1.0, 4000, start).unwrap().m12, 0.00315226, 1e-5);
    assert!(
        Fourth::new(1e-5).integrate(-1.0, 1.0, 4000, start).unwrap().m11.abs() < 0.01,
        "the solution has 0.5"
    );
    assert_close(Fourth::new(1e-5).integrate(-1.0, 1.0, 40_000, start).unwrap().m12, 0.00316238, 1e-5);
}
