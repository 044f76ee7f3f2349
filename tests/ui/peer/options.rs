use anadromic::prelude::*;

#[peer(method = "rosenbrock")]
fn unknown(_t: f64, y: f64) -> f64 {
    -y
}

#[peer(stages = 5)]
fn many(_t: f64, y: f64) -> f64 {
    -y
}

#[peer(order = 3)]
fn ordered(_t: f64, y: f64) -> f64 {
    -y
}

#[peer(c = [1], g = [[1]], order = 1)]
fn incomplete(_t: f64, y: f64) -> f64 {
    -y
}

#[peer(c = [1], g = [[1]], b = [[1]], order = 2)]
fn boastful(_t: f64, y: f64) -> f64 {
    -y
}

#[peer(c = [1 / 2, 1], g = [[1, 0], [1, 1]], b = [[-1, 2], [1, 0]], order = 1)]
fn unstable(_t: f64, y: f64) -> f64 {
    -y
}

#[peer(c = [1 / 2, 1], g = [[1], [1, 1]], b = [[0, 1], [0, 1]], order = 1)]
fn ragged(_t: f64, y: f64) -> f64 {
    -y
}

#[peer(symmetric)]
fn cubic(_t: f64, x: Matrix2<f64>) -> Matrix2<f64> {
    x - x * x * x
}

#[peer]
fn unpromised(_t: f64, x: SMatrix<f64, 9, 9>) -> SMatrix<f64, 9, 9> {
    x - x.transpose() * x
}

#[peer]
fn large(_t: f64, x: SMatrix<f64, 25, 25>) -> SMatrix<f64, 25, 25> {
    -x
}

fn main() {}
