use anadromic::prelude::*;

#[quadrature]
fn decay_1(_t: f64, y: f64) -> f64 {
    -y
}

#[quadrature(method = "QL3")]
fn decay_2(_t: f64, y: f64) -> f64 {
    -y
}

#[quadrature(method = "QL2", n = 3)]
fn decay_3(_t: f64, y: f64) -> f64 {
    -y
}

#[quadrature(method = "hermite", n = 0, nodes = 2)]
fn decay_4(_t: f64, y: f64) -> f64 {
    -y
}

#[quadrature(method = "H2", exponential = "exact", pade = 2)]
fn decay_5(_t: f64, y: f64) -> f64 {
    -y
}

#[quadrature(method = "lawson", s = 4)]
fn decay_6(_t: f64, y: f64) -> f64 {
    -y
}

#[quadrature(method = "lawson", q = 4, s = 2)]
fn decay_7(_t: f64, y: f64) -> f64 {
    -y
}

#[quadrature(method = "lawson", rule = "lobatto", nodes = 1)]
fn decay_8(_t: f64, y: f64) -> f64 {
    -y
}

#[quadrature(method = "H1", jacobian_every = 0)]
fn decay_9(_t: f64, y: f64) -> f64 {
    -y
}

#[quadrature(method = "lawson", q = 1, s = 2, pade = 2)]
fn decay_10(_t: f64, y: f64) -> f64 {
    -y
}

#[quadrature(method = "lawson", q = 2, s = 2)]
fn single(_t: f32, y: f32) -> f32 {
    -y
}

#[quadrature(method = "H1")]
fn large(_t: f64, y: SMatrix<f64, 9, 9>) -> SMatrix<f64, 9, 9> {
    -y
}

fn main() {}
