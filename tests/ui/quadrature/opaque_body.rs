use anadromic::prelude::*;

fn input(t: f64) -> f64 {
    t.floor()
}

#[quadrature(method = "QL2")]
fn driven(t: f64, y: f64) -> f64 {
    input(t) - y
}

#[quadrature(method = "hermite", n = 3)]
fn drag(_t: f64, y: f64) -> f64 {
    1.0 - y * y.abs()
}

fn main() {}
