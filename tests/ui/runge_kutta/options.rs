use anadromic::prelude::*;

#[runge_kutta(method = "lobatto", stages = 1)]
fn too_few(_t: f64, y: f64) -> f64 {
    -y
}

#[runge_kutta(method = "rk4", stages = 4)]
fn single(_t: f64, y: f64) -> f64 {
    -y
}

#[runge_kutta(method = "radau", conserve)]
fn damps(_t: f64, y: f64) -> f64 {
    -y
}

#[runge_kutta(method = "trapezoid", conserve)]
fn needs_normalising(_t: f64, y: f64) -> f64 {
    -y
}

#[runge_kutta(method = "rk4", normalised, conserve)]
fn even_normalised(_t: f64, y: f64) -> f64 {
    -y
}

#[runge_kutta(conserve, iterations = 2)]
fn unconverged(_t: f64, y: f64) -> f64 {
    -y
}

#[runge_kutta(method = "rk4", iterations = 2)]
fn explicit(_t: f64, y: f64) -> f64 {
    -y
}

#[runge_kutta(iterations = 0)]
fn none(_t: f64, y: f64) -> f64 {
    -y
}

#[runge_kutta(normalised)]
fn uses_time(t: f64, y: f64) -> f64 {
    t - y
}

#[runge_kutta(normalised = Matrix2::identity())]
fn complex_state(_t: f64, y: Complex<f64>) -> Complex<f64> {
    -y
}

fn main() {}
