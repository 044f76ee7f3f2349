use anadromic::prelude::*;

#[anadromic]
fn product(_t: f64, x: Matrix2<f64>) -> Matrix2<f64> {
    let b = vector![0.0, 1.0];
    x * b * b * x
}

#[anadromic]
fn power(t: f64, x: f64) -> f64 {
    t + x ^ 2
}

#[anadromic(m = 2, n = 2)]
fn blocks(_t: f64) -> Matrix5<f64> {
    Matrix5::zeros()
}

#[anadromic(symmetric)]
fn oblong(_t: f64, x: Matrix3x2<f64>) -> Matrix3x2<f64> {
    x
}

#[anadromic]
fn large(_t: f64, x: SMatrix<f64, 30, 30>) -> SMatrix<f64, 30, 30> {
    x * x
}

fn main() {
    let _ = Product::new().step(0.0, 1.0, Matrix2::zeros());
    let _ = Blocks::new();
}
