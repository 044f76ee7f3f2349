//! Equations with known solutions. Each macro writes one with the given options.
#![allow(clippy::excessive_precision)]

use anadromic::prelude::*;

/// Li and Kahan's Example 1, from x(0) = 0.
macro_rules! bessel {
    ($name:ident $(, $($options:tt)*)?) => {
        #[anadromic($($($options)*)?)]
        fn $name(t: f64, x: f64) -> f64 {
            t + x * x
        }
    };
}
pub(crate) use bessel;
pub const BESSEL_AT_10: f64 = -7.5312110731354253;

/// Their Example 2. A is Hamiltonian, and the start is not symmetric.
macro_rules! two_poles {
    ($name:ident $(, $($options:tt)*)?) => {
        #[anadromic($($($options)*)?)]
        fn $name(_t: f64, x: Matrix3<f64>) -> Matrix3<f64> {
            Matrix3::identity() - x * x
        }
    };
}
pub(crate) use two_poles;

/// The closed form (8.3).
pub fn two_poles_at(t: f64) -> Matrix3<f64> {
    let p = matrix![4.0, -5.0, 9.0; -8.0, 18.0, -17.0; 4.0, -37.0, 9.0];
    let modes = vector![1.0, 2.0, 3.0].map(|k| (t.sinh() - k * t.cosh()) / (t.cosh() - k * t.sinh()));
    p * Matrix3::from_diagonal(&modes) * p.try_inverse().unwrap()
}

/// Their Example 3, from X(−1) = 0.
macro_rules! boundary_layer {
    ($name:ident $(, $($options:tt)*)?) => {
        #[anadromic(m = 2, n = 2, $($($options)*)?)]
        fn $name(t: f64, eps: f64) -> Matrix4<f64> {
            matrix![
                -t / (2.0 * eps), 0.0, 1.0 / eps, 0.0;
                0.0, 0.0, 0.0, 1.0 / eps;
                0.5, 1.0, 0.0, t / (2.0 * eps);
                0.0, 1.0, 0.0, 0.0
            ]
        }
    };
}
pub(crate) use boundary_layer;

/// X is 3×2, from X(0) = 0.
macro_rules! rectangular {
    ($name:ident $(, $($options:tt)*)?) => {
        #[anadromic(m = 2, n = 3, $($($options)*)?)]
        fn $name(t: f64) -> Matrix5<f64> {
            matrix![
                0.0, t, -1.0, 0.0, 0.5;
                -1.0, 0.0, 0.0, -2.0, 0.0;
                2.0, 0.0, 0.0, 1.0, 0.0;
                0.0, 1.0 + t * t, -1.0, 0.0, t.sin();
                1.0, -1.0, 0.0, 0.0, -0.5
            ]
        }
    };
}
pub(crate) use rectangular;
rectangular!(rectangular_a);

/// The same A, where the macro cannot see it.
pub fn hidden_rectangular(t: f64) -> Matrix5<f64> {
    rectangular_a(t)
}

pub const RECTANGULAR_AT_3: Matrix3x2<f64> = matrix![
    -0.36710457991170576, 2.0877988585708642;
    -0.0090934462918605757, -0.65537392783703793;
    0.79693102042461535, 1.4579558381784359
];

/// A regulator with an actuator a million times faster than its plant, from X(0) = 0.
macro_rules! fast_actuator {
    ($name:ident $(, $($options:tt)*)?) => {
        #[anadromic($($($options)*)?)]
        fn $name(_t: f64, x: Matrix3<f64>) -> Matrix3<f64> {
            let a = matrix![0.0, 1.0, 0.0; 0.0, 0.0, 1.0; 0.0, 0.0, -1e6];
            let s = Matrix3::from_diagonal(&vector![0.0, 0.0, 1e12]);
            a.transpose() * x + x * a - x * s * x + Matrix3::from_diagonal(&vector![1.0, 0.0, 0.0])
        }
    };
}
pub(crate) use fast_actuator;

/// A chain of `$k` masses, pushed at the last, with its dynamics scaled by 1 + `$swing`·sin 2t.
macro_rules! chain {
    ($name:ident, $n:literal, $k:literal, $swing:literal $(, $($options:tt)*)?) => {
        #[anadromic($($($options)*)?)]
        fn $name(t: f64, x: SMatrix<f64, $n, $n>) -> SMatrix<f64, $n, $n> {
            let mut a = SMatrix::<f64, $n, $n>::zeros();
            for i in 0..$k {
                a[(i, $k + i)] = 1.0;
                a[($k + i, i)] = -2.0;
                a[($k + i, $k + i)] = -0.2;
            }
            for i in 1..$k {
                a[($k + i, i - 1)] = 1.0;
                a[($k + i - 1, i)] = 1.0;
                a[($k + i, $k + i - 1)] = 0.1;
                a[($k + i - 1, $k + i)] = 0.1;
            }
            let mut b = SVector::<f64, $n>::zeros();
            b[$n - 1] = 1.0;
            let a = (1.0 + $swing * (2.0 * t).sin()) * a;
            a.transpose() * x + x * a - x * b * b.transpose() * x + SMatrix::<f64, $n, $n>::identity()
        }
    };
}
pub(crate) use chain;

/// The size, whether it varies, and X₁₁, the trace and the Frobenius norm at t = 5.
pub const CHAINS: [(usize, bool, [f64; 3]); 6] = [
    (4, false, [3.7974523251979936, 9.9836847176098528, 5.6714121852824076]),
    (6, false, [4.3018504426276697, 17.712044570021266, 8.1997825895181418]),
    (12, false, [4.5683860570117373, 46.399896398064202, 16.823131295903044]),
    (4, true, [3.4799960783708832, 9.4576467607351425, 5.3392823075141241]),
    (6, true, [4.0362066148747586, 16.866017330604415, 7.7895018606675208]),
    (12, true, [4.3736145714251952, 44.845114276433371, 16.473409247189304]),
];
