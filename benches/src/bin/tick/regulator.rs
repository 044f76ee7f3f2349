//! Equations with a quadratic term: regulators that vary, and a prepared filter.

use std::hint::black_box;

use anadromic::prelude::*;
use anadromic::riccati::KalmanBucy;

use crate::{rk4, row};

/// Two masses on springs, pushed at the second, whose dynamics swing by this much.
#[anadromic(order = 6)]
fn chain(t: f64, x: Matrix4<f64>, swing: f64) -> Matrix4<f64> {
    let a = matrix![0.0, 0.0, 1.0, 0.0; 0.0, 0.0, 0.0, 1.0; -2.0, 1.0, -0.2, 0.1; 1.0, -2.0, 0.1, -0.2];
    let (a, b) = ((1.0 + swing * (2.0 * t).sin()) * a, Vector4::w());
    a.transpose() * x + x * a - x * b * b.transpose() * x + Matrix4::identity()
}

/// A plant that moves between two matrices, of which the macro sees nothing.
#[anadromic(order = 6, symmetric)]
fn scheduled(
    t: f64,
    x: Matrix4<f64>,
    a: &Matrix4<f64>,
    change: &Matrix4<f64>,
    b: &Vector4<f64>,
) -> Matrix4<f64> {
    let a = a + change * t.sin();
    a.transpose() * x + x * a - x * b * b.transpose() * x + Matrix4::identity()
}

pub fn run() {
    let times = || black_box((5.0, 0.01));
    let x = Chain::new(0.5).integrate(0.0, 5.0, 50, Matrix4::zeros()).expect("it has no pole");
    row(
        ["Regulator 4×4 that varies, order 6", "RK4"],
        || {
            let (t, h) = times();
            Chain::new(black_box(0.5)).step(t, h, black_box(x)).expect("it has no pole")
        },
        || {
            let swing = black_box(0.5);
            rk4(|t, x| chain(t, x, swing), times(), black_box(x))
        },
    );

    let a = matrix![0.0, 0.0, 1.0, 0.0; 0.0, 0.0, 0.0, 1.0; -2.0, 1.0, -0.2, 0.1; 1.0, -2.0, 0.1, -0.2];
    let (change, b) = (a * 0.5, Vector4::w());
    row(
        ["The same with dense matrices as parameters", "RK4"],
        || {
            let ((a, change, b), (t, h)) = (black_box((&a, &change, &b)), times());
            Scheduled::new(a, change, b).step(t, h, black_box(x)).expect("it has no pole")
        },
        || {
            let (a, change, b) = black_box((&a, &change, &b));
            rk4(|t, x| scheduled(t, x, a, change, b), times(), black_box(x))
        },
    );

    for (name, units) in
        [("in natural units", Vector4::repeat(1.0)), ("in units 10¹² apart", vector![1e-9, 1e3, 1e-6, 1.0])]
    {
        let (scale, inverse) =
            (Matrix4::from_diagonal(&units), Matrix4::from_diagonal(&units.map(f64::recip)));
        let (a, c) = (scale * a * inverse, matrix![1.0, 0.0, 0.0, 0.0; 0.0, 1.0, 0.0, 0.0] * inverse);
        let (q, r) = (
            scale * Matrix4::from_diagonal(&vector![0.0, 0.0, 0.1, 0.2]) * scale,
            Matrix2::identity() * 0.01,
        );
        let (filter, s) = (KalmanBucy::new(a, c, q, r), c.transpose() * c * 100.0);
        let tick = filter.prepare(0.01).expect("the plant is sound");
        let p = (0..100).fold(scale * scale, |p, _| tick.step(p).expect("it has no pole"));
        row(
            [&format!("Prepared filter 4×4, {name}"), "RK4"],
            || black_box(&tick).step(black_box(p)).expect("it has no pole"),
            || {
                let (a, q, s) = black_box((&a, &q, &s));
                rk4(|_, p| a * p + p * a.transpose() + q - p * s * p, times(), black_box(p))
            },
        );
    }
}
