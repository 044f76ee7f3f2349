use anadromic::prelude::*;

const A: Matrix2<f64> = matrix![0.0, 1.0; -1.0, 0.0];

#[anadromic]
fn rotated(_t: f64, x: Matrix2<f64>) -> Matrix2<f64> {
    A * x - x * x
}

fn main() {}
