use anadromic::prelude::*;

const A: Matrix2<f64> = matrix![0.0, 1.0; -1.0, 0.0];

#[quadrature(method = "QH2")]
fn rotated(_t: f64, y: Vector2<f64>) -> Vector2<f64> {
    A * y
}

macro_rules! leave {
    ($when:expr) => {
        if $when { return 0.0 } else { 1.0 }
    };
}

#[anadromic]
fn gated(t: f64, x: f64) -> f64 {
    let _gate = leave!(t > 1.0);
    -x
}

fn main() {}
