//! The equations, each with its answer from a closed form or from an independent solver.
#![allow(clippy::excessive_precision)]

use anadromic::nalgebra::{U2, U4};
use anadromic::prelude::*;
use anadromic::riccati::KalmanBucy;

/// How far the plants' coefficients swing.
#[cfg(not(feature = "sabotage"))]
fn swing() -> f32 {
    0.5
}

#[cfg(feature = "sabotage")]
fn swing() -> f32 {
    (0.5 * core::hint::black_box(1.01_f64)) as f32
}

/// The regulator of two masses on springs, pushed at the second, whose dynamics vary with time.
macro_rules! chain {
    ($(#[$attribute:meta] $name:ident;)*) => {$(
        #[$attribute]
        pub fn $name(t: f32, x: Matrix4<f32>) -> Matrix4<f32> {
            let swing: f32 = swing();
            let a = (1.0 + swing * (2.0 * t).sin())
                * matrix![0.0, 0.0, 1.0, 0.0; 0.0, 0.0, 0.0, 1.0; -2.0, 1.0, -0.2, 0.1; 1.0, -2.0, 0.1, -0.2];
            let b = vector![0.0, 0.0, 0.0, 1.0];
            a.transpose() * x + x * a - x * b * b.transpose() * x + Matrix4::identity()
        }
    )*};
}
chain! {
    #[anadromic(order = 6, looped)] chain_looped;
    #[anadromic(order = 6)] chain_order6;
    #[anadromic] chain_default;
    #[runge_kutta(method = "rk4")] chain_rk4;
}

/// The A of that regulator.
pub fn chain_plant(t: f32) -> Matrix4<f32> {
    (1.0 + swing() * (2.0 * t).sin())
        * matrix![0.0, 0.0, 1.0, 0.0; 0.0, 0.0, 0.0, 1.0; -2.0, 1.0, -0.2, 0.1; 1.0, -2.0, 0.1, -0.2]
}

/// From X(0) = 0, by Dormand and Prince's method of order 8 in `f64`, as are the next two.
pub const CHAIN_AT_5: Matrix4<f32> = matrix![
    3.47999608, -0.87364924, -0.07913681, -0.35192407;
    -0.87364924, 2.76173449, 0.62368997, 0.44186397;
    -0.07913681, 0.62368997, 2.00323802, 0.40719548;
    -0.35192407, 0.44186397, 0.40719548, 1.21267817
];
pub const CHAIN_AN_EIGHTH_LATER: Matrix4<f32> = matrix![
    3.55796238, -0.87142333, -0.07398018, -0.33406773;
    -0.87142333, 2.81878762, 0.62489333, 0.43908145;
    -0.07398018, 0.62489333, 2.03390669, 0.38520779;
    -0.33406773, 0.43908145, 0.38520779, 1.19681644
];

/// At t = 5, and an eighth later by many steps of RK4 in `f64` on the linear equation for a basis of (I; X).
pub const BEFORE_A_POLE: Matrix4<f32> =
    matrix![1., 0., 0., 0.; 0., 1., 0., 0.; 0., 0., 1., 0.; 0., 0., 0., -16.];
pub const AFTER_THE_POLE: Matrix4<f32> = matrix![
    1.25527033, -0.24833529, -0.06948424, 1.35787636;
    -0.24833529, 1.61907798, 0.05438508, -2.73932027;
    -0.06948424, 0.05438508, 1.08462902, 0.19482418;
    1.35787636, -2.73932027, 0.19482418, 15.98887643
];

/// The regulator of a mass on a varying spring, with an actuator a thousand times faster.
macro_rules! actuator {
    ($(#[$attribute:meta] $name:ident;)*) => {$(
        #[$attribute]
        pub fn $name(t: f32, x: Matrix3<f32>) -> Matrix3<f32> {
            let a = matrix![0.0, 1.0, 0.0; -1.0 - 0.5 * (2.0 * t).sin(), 0.0, 1.0; 0.0, 0.0, -1e3];
            let (b, c) = (vector![0.0, 0.0, 1e3], vector![1.0, 0.0, 0.0]);
            a.transpose() * x + x * a - x * b * b.transpose() * x + c * c.transpose()
        }
    )*};
}
actuator! {
    #[anadromic(order = 2)] actuator_order2;
    #[runge_kutta(method = "rk4")] actuator_rk4;
}

pub const ACTUATOR_AT_5: Matrix3<f32> = matrix![
    1.50589762, 0.50517910, 5.0367383e-4;
    0.50517910, 0.79911347, 7.9860771e-4;
    5.0367383e-4, 7.9860771e-4, 7.9810345e-7
];

/// Li and Kahan's Example 1, which has seven poles between x(0) = 0 and x(10).
#[anadromic(order = 6)]
pub fn bessel(t: f32, x: f32) -> f32 {
    t + x * x
}

pub const BESSEL_AT_10: f32 = -7.5312111;

/// Constant coefficients get the exact flow. From X(0) = 0, X = tan(t)·I.
#[anadromic]
pub fn tangent(_t: f32, x: Matrix2<f32>) -> Matrix2<f32> {
    Matrix2::identity() + x * x
}

pub const TANGENT_AT_2: Matrix2<f32> = matrix![-2.18503986, 0.0; 0.0, -2.18503986];

/// The macro cannot see into this, and so samples it.
fn forcing(t: f32) -> f32 {
    t.cos() + t.sin() * t.sin()
}

/// From x(0) = 0, x = sin t.
#[anadromic]
pub fn sampled(t: f32, x: f32) -> f32 {
    forcing(t) - x * x
}

pub const SIN_2: f32 = 0.90929743;

/// From z(0) = 1, z = exp(it).
#[anadromic(order = 4)]
pub fn circle(t: f32, z: Complex<f32>) -> Complex<f32> {
    let turn = (Complex::<f32>::i() * t).exp();
    Complex::<f32>::i() * turn + turn * turn - z * z
}

pub const CIRCLE_AT_1: Complex<f32> = Complex::new(0.54030231, 0.84147098);

/// Robertson's stiff reaction, from (1, 0, 0).
#[runge_kutta(method = "radau", stages = 3)]
pub fn robertson(_t: f32, y: Vector3<f32>) -> Vector3<f32> {
    let slow = -0.04 * y[0] + 1e4 * y[1] * y[2];
    let fast = 3e7 * y[1] * y[1];
    vector![slow, -slow - fast, fast]
}

pub const ROBERTSON_AT_40: Vector3<f32> = vector![0.71582707, 9.1855348e-6, 0.28416375];

/// Kaps' stiff problem. From (1, 1), y = (exp(−2t), exp(−t)).
macro_rules! kaps {
    ($(#[$attribute:meta] $name:ident;)*) => {$(
        #[$attribute]
        pub fn $name(_t: f32, y: Vector2<f32>) -> Vector2<f32> {
            vector![-102.0 * y.x + 100.0 * y.y * y.y, y.x - y.y - y.y * y.y]
        }
    )*};
}
kaps! {
    #[runge_kutta(method = "gauss", stages = 2)] kaps_gauss;
    #[quadrature(method = "QL2")] kaps_quadrature;
    #[peer(method = "peer", stages = 3)] kaps_peer;
    #[peer(method = "rospeer", stages = 3)] kaps_rospeer;
}

pub const KAPS_AT_1: Vector2<f32> = vector![0.13533528, 0.36787944];

/// Every function that the macro knows, each beside its inverse: y′ = −y for 0 < y < 1.
#[runge_kutta(method = "rk4")]
pub fn inverses(_t: f32, y: f32) -> f32 {
    let circular = y.sin().asin() + (y + 1.0).cos().acos() - 1.0 + y.tan().atan();
    let hyperbolic = y.sinh().asinh() + (y + 1.0).cosh().acosh() - 1.0 + y.tanh().atanh();
    let powers = y.exp().ln() + y.exp_m1().ln_1p() + y.cbrt().powi(3) + y.powf(0.8).sqrt().powf(2.5);
    -(circular + hyperbolic + powers) / 10.0
}

/// From y(0) = 1/2.
pub const INVERSES_AT_1: f32 = 0.18393972;

/// A filter for the two masses, whose positions are measured.
pub fn filter() -> KalmanBucy<f32, U4, U2> {
    let a = matrix![0.0, 0.0, 1.0, 0.0; 0.0, 0.0, 0.0, 1.0; -2.0, 1.0, -0.2, 0.1; 1.0, -2.0, 0.1, -0.2];
    let (c, q) = (matrix![1.0, 0.0, 0.0, 0.0; 0.0, 1.0, 0.0, 0.0], vector![0.0, 0.0, 0.1, 0.2]);
    KalmanBucy::new(a, c, Matrix4::from_diagonal(&q), Matrix2::identity() * 0.01)
}

/// From P(0) = I, by many steps of RK4 in `f64`, as are the next two.
pub const FILTER_AT_1: Matrix4<f32> = matrix![
    0.03103075, 0.00325189, 0.03433686, 0.01078087;
    0.00325189, 0.03244815, 0.01119539, 0.04017145;
    0.03433686, 0.01119539, 0.10309115, 0.01498201;
    0.01078087, 0.04017145, 0.01498201, 0.13787450
];
pub const FILTER_A_HUNDREDTH_LATER: Matrix4<f32> = matrix![
    0.03074570, 0.00326516, 0.03363030, 0.01072325;
    0.00326516, 0.03219007, 0.01114730, 0.03953677;
    0.03363030, 0.01114730, 0.10129658, 0.01465128;
    0.01072325, 0.03953677, 0.01465128, 0.13627296
];

/// From P(0) = I, at t = 0.005.
pub const NAVIGATOR_VARIANCES: SVector<f32, 15> = vector![
    1.00007502, 1.00007502, 1.00007500, 1.00247641, 1.00247894, 1.00007825, 1.00007500, 1.00007500,
    1.00007500, 1.00001667, 1.00001667, 1.00001667, 1.00001667, 1.00001667, 1.00001667
];

/// The covariance of an inertial navigator: position, velocity, attitude, and the biases of its two sensors.
#[anadromic(order = 2, symmetric)]
pub fn navigator(
    _t: f32,
    p: &SMatrix<f32, 15, 15>,
    attitude: Matrix3<f32>,
    force: Vector3<f32>,
    rates: Vector3<f32>,
) -> SMatrix<f32, 15, 15> {
    let force = matrix![0.0, -force.z, force.y; force.z, 0.0, -force.x; -force.y, force.x, 0.0];
    let rates = matrix![0.0, -rates.z, rates.y; rates.z, 0.0, -rates.x; -rates.y, rates.x, 0.0];
    let mut f = SMatrix::<f32, 15, 15>::zeros();
    f.fixed_view_mut::<3, 3>(0, 3).copy_from(&Matrix3::identity());
    f.fixed_view_mut::<3, 3>(3, 6).copy_from(&(-attitude * force));
    f.fixed_view_mut::<3, 3>(3, 9).copy_from(&(-attitude));
    f.fixed_view_mut::<3, 3>(6, 6).copy_from(&(-rates));
    f.fixed_view_mut::<3, 3>(6, 12).copy_from(&(-Matrix3::identity()));
    for i in 9..15 {
        f[(i, i)] = -1.0 / 300.0;
    }
    f * p + p * f.transpose() + 0.01 * SMatrix::<f32, 15, 15>::identity()
}

/// Two random walks, of which only the sum is seen.
#[anadromic(order = 6)]
pub fn walks(_t: f32, p: Matrix2<f32>) -> Matrix2<f32> {
    let c = matrix![1.0, 1.0];
    matrix![4.212_095_6e-8, 0.0; 0.0, 2.303_304_2e-6] - p * c.transpose() * c * p / 4.852_324e-4
}

/// The variance of the first at the end of its case, by the exact flow in 800 bits.
pub const WALKS_VARIANCE: f32 = 16_283.441;
