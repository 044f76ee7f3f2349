use anadromic::prelude::*;

#[derive(Clone, Copy)]
struct Phase {
    x: f64,
    v: f64,
}

#[runge_kutta]
fn own_state(_t: f64, y: Phase) -> Phase {
    Phase { x: y.v, v: -y.x }
}

type Single = Vector2<f32>;

#[peer]
fn mixed(_t: f64, y: Single) -> Single {
    -y
}

type Tall = Matrix3x2<f64>;

#[anadromic(symmetric)]
fn oblong(_t: f64, x: Tall) -> Tall {
    -x
}

const N: usize = 30;

#[anadromic]
fn large(_t: f64, x: SMatrix<f64, N, N>) -> SMatrix<f64, N, N> {
    x * x
}

fn main() {
    let _ = OwnState::new().solve(0.0, 1.0, Phase { x: 1.0, v: 0.0 }, Tolerance::new(1e-6, 1e-6));
}
