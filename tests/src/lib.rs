//! Equations and reference values that the tests of several families share.

use anadromic::nalgebra::ComplexField;
use anadromic::prelude::*;

mod pages;

/// Times and states of Robertson's reaction from (1, 0, 0), by Radau IIA in 113-bit arithmetic.
pub const ROBERTSON: [(f64, [f64; 3]); 3] = [
    (40.0, [0.715827068719405, 9.185534764557764e-6, 0.2841637457458304]),
    (1e5, [1.786592114209946e-2, 7.274751468436319e-8, 0.9821340061103859]),
    (1e11, [2.083340149701294e-8, 8.333360770334783e-14, 0.9999999791665152]),
];

/// X(2) of a regulator whose actuator is a million times faster than its plant, from 60-digit arithmetic.
pub const FAST_ACTUATOR_AT_2: Matrix3<f64> = matrix![
    1.2956412202709567, 0.9898022213870878, 9.898009257468676e-7;
    0.9898022213870878, 1.204281380157994, 1.2042803903557726e-6;
    9.898009257468676e-7, 1.2042803903557726e-6, 1.204279400554847e-12
];

/// A pendulum linearised along its swing from hanging to upright.
pub fn swing_up_plant(t: f64) -> Matrix2<f64> {
    let angle = std::f64::consts::PI * (1.0 - (std::f64::consts::FRAC_PI_2 * t).cos()) / 2.0;
    matrix![0.0, 1.0; -9.81 * angle.cos(), -0.1]
}

/// The cost at t = 0 of that swing, with Q = diag(10, 1), R = 0.1 and P(2) = 100·I.
pub const SWING_UP_AT_0: Matrix2<f64> =
    matrix![5.87096226545627, 0.39520053921728666; 0.39520053921728666, 0.4055504904817547];

/// The solver of an attribute for a coupled system with the solution (1/(1 + t), cos t).
#[macro_export]
macro_rules! coupled {
    ($($attribute:tt)*) => {{
        #[$($attribute)*]
        fn coupled(t: f64, y: Vector2<f64>) -> Vector2<f64> {
            vector![-y.x * y.x + (y.y - t.cos()) * y.x, -t.sin() - y.y * y.y + t.cos().powi(2) * y.x * (1.0 + t)]
        }
        Coupled::new()
    }};
}

/// The state at `end` from `x` at 0, by classical Runge–Kutta steps that owe nothing to the crate.
pub fn rk4<T: ComplexField<RealField = f64> + Copy, const R: usize, const C: usize>(
    f: impl Fn(f64, SMatrix<T, R, C>) -> SMatrix<T, R, C>,
    end: f64,
    steps: u32,
    mut x: SMatrix<T, R, C>,
) -> SMatrix<T, R, C> {
    let h = end / f64::from(steps);
    for t in (0..steps).map(|k| h * f64::from(k)) {
        let k1 = f(t, x);
        let k2 = f(t + h / 2.0, x + k1.scale(h / 2.0));
        let k3 = f(t + h / 2.0, x + k2.scale(h / 2.0));
        x += (k1 + (k2 + k3).scale(2.0) + f(t + h, x + k3.scale(h))).scale(h / 6.0);
    }
    x
}
