use anadromic::prelude::*;

#[runge_kutta]
fn any_size<const N: usize>(_t: f64, y: SVector<f64, N>) -> SVector<f64, N> {
    -y
}

#[runge_kutta]
fn any_scalar<T: nalgebra::RealField + Copy>(_t: T, y: Vector2<T>) -> Vector2<T> {
    -y
}

struct Spring(f64);

impl Spring {
    #[runge_kutta]
    fn method(&self, _t: f64, y: f64) -> f64 {
        -self.0 * y
    }
}

#[runge_kutta]
fn in_place(_t: f64, y: &Vector2<f64>, slope: &mut Vector2<f64>) {
    *slope = -y;
}

#[peer]
fn pair(_t: f64, (x, v): (f64, f64)) -> (f64, f64) {
    (v, -x)
}

#[runge_kutta]
fn timeless(y: Vector2<f64>, rate: f64) -> Vector2<f64> {
    rate * y
}

#[runge_kutta]
fn spring(_t: f64, y: f64, spring: &Spring) -> f64 {
    -spring.0 * y
}

#[runge_kutta(name = "Flow")]
fn quoted(_t: f64, y: f64) -> f64 {
    y
}

type Position = Vector2<f64>;

#[quadrature(method = "QH2")]
fn unread(_t: f64, y: Position) -> Position {
    -y
}

fn main() {}
