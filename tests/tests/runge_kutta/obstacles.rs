//! Features of f that are so narrow that a step can pass them with no stage noticing.

use std::f64::consts::PI;

use anadromic::prelude::*;

use crate::{Solves, under_tables};

fn loose() -> Tolerance<f64> {
    Tolerance::new(1e-3, 1e-6)
}

under_tables! {
    radau: (),
    gauss: (method = "gauss", stages = 2),
    => pub fn uptake(_t: f64, y: f64, floor: f64, width: f64) -> f64 {
        -(y - floor) / (width + (y - floor))
    }
}

#[test]
fn a_saturated_rate_stops_before_its_pole() {
    fn check(solver: impl Solves<f64>, floor: f64) {
        let end = solver.solve(0.0, 2.0, floor + 1.0, Options::new(loose()).step_budget(200)).unwrap().x;
        assert!((end - floor).abs() < 1e-6, "{end} for {floor}");
    }
    for (floor, width) in [(0.0, 1e-6), (3.0, 1e-6), (0.0, 1e-8), (10.0, 1e-8)] {
        check(radau::Uptake::new(floor, width), floor);
        check(gauss::Uptake::new(floor, width), floor);
    }
}

#[test]
fn so_it_does_in_a_helper_in_single_precision_and_backward() {
    fn saturation(y: f32) -> f32 {
        y / (1e-5 + y)
    }
    #[runge_kutta]
    fn hidden(_t: f32, y: [f32; 2]) -> [f32; 2] {
        [-saturation(y[1]), saturation(y[1])]
    }
    let [product, rest] = Hidden::new().solve(2.0, 0.0, [0.0, 1.0], Tolerance::new(1e-3, 1e-6)).unwrap().x;
    assert!((product - 1.0).abs() < 1e-4 && rest.abs() < 1e-6, "{product}, {rest}");
}

#[test]
fn a_divisor_that_dips_without_a_zero_is_not_passed() {
    #[runge_kutta(method = "rk4")]
    fn hill(_t: f64, y: f64) -> f64 {
        let u = y - 0.5;
        -u * u / (1e-8 + u * u)
    }
    // u − 10⁻⁸/u falls at the rate 1.
    let end = Hill::new().solve(0.0, 2.0, 1.5, Tolerance::new(1e-6, 1e-9)).unwrap().x;
    assert!((end - 0.5).abs() < 1e-6, "{end}");
}

#[test]
fn pulses_in_the_body_are_found() {
    #[runge_kutta]
    fn pulses(t: f64, _y: Complex<f64>) -> Complex<f64> {
        let gaussian = (-1e4 * (t - 5.3) * (t - 5.3)).exp();
        Complex::new(gaussian, (1e2 * (t - 2.1)).cosh().recip())
    }
    let end = Pulses::new().solve(0.0, 10.0, Complex::default(), loose()).unwrap().x;
    assert!((100.0 * end - Complex::new(PI.sqrt(), PI)).norm() < 3e-3, "{end}");
}

#[test]
fn so_are_windows_between_two_fronts() {
    #[runge_kutta]
    fn windows(t: f64, _y: f64) -> f64 {
        let smooth = ((t - 5.3) / 1e-4).tanh() - ((t - 5.31) / 1e-4).tanh();
        smooth + 1.0 / (1.0 + (1e2 * (2.1 - t)).exp()) - 1.0 / (1.0 + (1e2 * (2.11 - t)).exp())
    }
    let end = Windows::new().solve(0.0, 10.0, 0.0, loose()).unwrap().x;
    assert!((end - 0.03).abs() < 1e-4, "{end}");
}

#[test]
fn harmless_zeros_of_divisors_are_crossed() {
    #[runge_kutta]
    fn removable(_t: f64, y: Vector4<f64>) -> Vector4<f64> {
        let x = y[0];
        // All three are odd in x, so their integrals from −1 to 1 vanish.
        let gate = x / (1.0 - (-x).exp()) - x / 2.0 / (x / 2.0).tanh();
        vector![1.0, gate, 1.0 / x.tanh() - 1.0 / x, x / (x * x + 1e-30).sqrt()]
    }
    for rtol in [1e-3, 1e-6, 1e-9] {
        let end = Removable::new().solve(0.0, 2.0, -Vector4::x(), Tolerance::new(rtol, rtol)).unwrap();
        assert!((end.x - Vector4::x()).amax() < 10.0 * rtol && end.stats.steps < 200, "{end:?}");
    }
}
