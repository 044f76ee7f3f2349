use anadromic::prelude::*;

#[anadromic(order = 6)]
fn cubic(t: f64, x: f64) -> f64 {
    t + x * x * x - x
}

#[anadromic]
fn sine(t: f64, x: f64) -> f64 {
    let pull = x.sin();
    t - pull
}

#[anadromic]
fn entrywise(_t: f64, x: Matrix2<f64>) -> Matrix2<f64> {
    x * x + x.component_mul(&x) + Matrix2::identity()
}

#[anadromic]
fn transposed(_t: f64, x: Matrix2<f64>) -> Matrix2<f64> {
    Matrix2::identity() - x.transpose() * x
}

#[anadromic]
fn conjugated(_t: f64, x: Complex<f64>) -> Complex<f64> {
    1.0 - x.conj() * x
}

#[anadromic]
fn hidden(_t: f64, x: f64) -> f64 {
    1.0 - x * x.abs()
}

fn main() {
    let _ = Cubic::new().poles(0.0, 1.0, 0.0, Tolerance::new(1e-6, 1e-6));
    let _ = Entrywise::new().step(0.0, 1.0, Matrix2::zeros());
}
