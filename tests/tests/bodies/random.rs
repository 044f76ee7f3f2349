//! The bodies are random; `build.rs` writes them.
#![allow(unused, clippy::all)]

use anadromic::__private::{System, riccati::Kernel};
use anadromic::prelude::*;

const HALF: f64 = 0.5;
const P: f64 = -0.7;
const Q: Matrix2<f64> = matrix![0.3, -0.8; 0.5, 0.1];
const TABLE: Table = Table { gain: 0.9 };
const POINTS: [(f64, Matrix2<f64>); 2] =
    [(0.2, matrix![0.4, -0.3; 0.9, 0.6]), (0.8, matrix![-0.5, 0.2; 0.1, -1.1])];

struct Table {
    gain: f64,
}

impl Table {
    fn at(&self, t: f64) -> f64 {
        self.gain * t.atan()
    }

    fn matrix(&self, t: f64) -> Matrix2<f64> {
        matrix![self.at(t), 1.0; t.cos(), -self.gain]
    }
}

type Function = fn(f64, Matrix2<f64>, f64, Matrix2<f64>, &Table) -> Matrix2<f64>;

include!(concat!(env!("OUT_DIR"), "/bodies.rs"));

#[track_caller]
fn compare(model: impl Fn(f64, Matrix2<f64>) -> Matrix2<f64>, function: Function) {
    for (t, x) in POINTS {
        let (read, computed) = (model(t, x), function(t, x, P, Q, &TABLE));
        assert!((read - computed).norm() <= 1e-11 * computed.norm(), "{read} for {computed}");
    }
}

#[track_caller]
fn general(solver: &impl System<4, Scalar = f64>, function: Function) {
    compare(|t, x| Matrix2::from_column_slice(&solver.rhs(t, x.as_slice().try_into().unwrap())), function);
}

#[track_caller]
fn riccati(solver: &impl Kernel<Time = f64, Entry = f64>, function: Function) {
    let model = |t, x: Matrix2<f64>| {
        let a = solver.matrix(t).unwrap();
        let block = |row, col| Matrix2::from_fn(|i, j| a[(row + i, col + j)]);
        block(2, 0) - x * block(0, 0) + block(2, 2) * x - x * block(0, 2) * x
    };
    compare(model, function);
}

#[test]
fn model_evaluates_to_what_the_function_returns() {
    check_all();
}
