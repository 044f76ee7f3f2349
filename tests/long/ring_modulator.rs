//! The ring modulator of the Bari test set, with the value published there. It takes 10⁵ steps.

use std::f64::consts::PI;

use anadromic::prelude::*;

/// The current through a diode.
fn diode(voltage: f64) -> f64 {
    40.67286402e-9 * (17.7493332 * voltage).exp_m1()
}

/// The tolerances that the third voltage is off by, under an attribute.
macro_rules! error {
    ($($attribute:tt)*) => {{
        #[$($attribute)*]
        fn ring(t: f64, y: [f64; 15]) -> [f64; 15] {
            let (signal, carrier) = (0.5 * (2e3 * PI * t).sin(), 2.0 * (2e4 * PI * t).sin());
            let (a, b): (f64, f64) = (diode(y[2] - y[4] - y[6] - carrier), diode(y[5] - y[3] - y[6] - carrier));
            let (c, d): (f64, f64) = (diode(y[3] + y[4] + y[6] + carrier), diode(y[6] - y[2] - y[5] + carrier));
            [
                (y[7] + (y[10] - y[9]) / 2.0 + y[13] - y[0] / 25e3) / 1.6e-8,
                (y[8] + (y[12] - y[11]) / 2.0 + y[14] - y[1] / 25e3) / 1.6e-8,
                (y[9] - a + d) / 2e-12,
                (b - y[10] - c) / 2e-12,
                (y[11] + a - c) / 2e-12,
                (d - y[12] - b) / 2e-12,
                (a + b - c - d - y[6] / 50.0) / 1e-8,
                -y[0] / 4.45,
                -y[1] / 4.45,
                (y[0] / 2.0 - y[2] - 17.3 * y[9]) / 5e-4,
                (y[3] - y[0] / 2.0 - 17.3 * y[10]) / 5e-4,
                (y[1] / 2.0 - y[4] - 17.3 * y[11]) / 5e-4,
                (y[5] - y[1] / 2.0 - 17.3 * y[12]) / 5e-4,
                (signal - y[0] - 86.3 * y[13]) / 2e-3,
                (-y[1] - 636.3 * y[14]) / 2e-3,
            ]
        }
        |size: f64| {
            let (end, exact) = (Ring::new().solve(0.0, 1e-3, [0.0; 15], Tolerance::new(size, size)), 0.2582956709291169);
            (end.unwrap().x[2] - exact).abs() / (size * (1.0 + exact))
        }
    }};
}

/// A poor guess at the stages can overflow the diodes, and give a Jacobian that no step can use.
#[test]
fn radau_solves_it_at_every_tolerance() {
    let errors =
        (5..=15).map(|k| f64::from(k) * 1e-4).map(error!(runge_kutta(stages = 5))).collect::<Vec<_>>();
    assert!(errors.iter().all(|&error| error < 30.0), "{errors:?}");
}

#[test]
fn the_errors_of_a_peer_method_do_not_add_up_too_far() {
    let error = error!(peer)(1e-5);
    assert!(error < 30.0, "{error}");
}
