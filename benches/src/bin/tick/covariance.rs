//! The covariance of an inertial navigator, and that of a plant whose zeros the macro cannot see.

use std::hint::black_box;

use anadromic::prelude::*;

use crate::{rk4, row};

const PERIOD: f64 = 0.005;
const BIAS_TIME: f64 = 300.0;
/// The variances of position, velocity, attitude and the two biases, and the densities of their noise.
const VARIANCES: [f64; 5] = [10.0, 0.1, 1e-3, 1e-4, 1e-8];
const NOISE: [f64; 5] = [1e-6, 4e-4, 1e-6, 1e-8, 1e-10];

/// The errors of position, velocity and attitude.
#[anadromic(symmetric, order = 2, name = NineSecond)]
#[anadromic(symmetric, order = 4, name = NineFourth)]
#[anadromic(symmetric, name = NineBare)]
fn nine(
    _t: f64,
    p: &SMatrix<f64, 9, 9>,
    attitude: &Matrix3<f64>,
    force: &Vector3<f64>,
    rates: &Vector3<f64>,
    noise: &SVector<f64, 9>,
) -> SMatrix<f64, 9, 9> {
    let force = matrix![0.0, -force.z, force.y; force.z, 0.0, -force.x; -force.y, force.x, 0.0];
    let rates = matrix![0.0, -rates.z, rates.y; rates.z, 0.0, -rates.x; -rates.y, rates.x, 0.0];
    let mut f = SMatrix::<f64, 9, 9>::zeros();
    f.fixed_view_mut::<3, 3>(0, 3).copy_from(&Matrix3::identity());
    f.fixed_view_mut::<3, 3>(3, 6).copy_from(&(-attitude * force));
    f.fixed_view_mut::<3, 3>(6, 6).copy_from(&(-rates));
    f * p + p * f.transpose() + SMatrix::<f64, 9, 9>::from_diagonal(noise)
}

/// Those, and the biases of the accelerometers and the gyroscopes.
#[anadromic(symmetric, order = 2, name = FifteenSecond)]
#[anadromic(symmetric, order = 4, name = FifteenFourth)]
#[anadromic(symmetric, name = FifteenBare)]
fn fifteen(
    _t: f64,
    p: &SMatrix<f64, 15, 15>,
    attitude: &Matrix3<f64>,
    force: &Vector3<f64>,
    rates: &Vector3<f64>,
    noise: &SVector<f64, 15>,
) -> SMatrix<f64, 15, 15> {
    let force = matrix![0.0, -force.z, force.y; force.z, 0.0, -force.x; -force.y, force.x, 0.0];
    let rates = matrix![0.0, -rates.z, rates.y; rates.z, 0.0, -rates.x; -rates.y, rates.x, 0.0];
    let mut f = SMatrix::<f64, 15, 15>::zeros();
    f.fixed_view_mut::<3, 3>(0, 3).copy_from(&Matrix3::identity());
    f.fixed_view_mut::<3, 3>(3, 6).copy_from(&(-attitude * force));
    f.fixed_view_mut::<3, 3>(6, 6).copy_from(&(-rates));
    f.fixed_view_mut::<3, 3>(3, 9).copy_from(&(-attitude));
    f.fixed_view_mut::<3, 3>(6, 12).copy_from(&(-Matrix3::identity()));
    for i in 9..15 {
        f[(i, i)] = -1.0 / BIAS_TIME;
    }
    f * p + p * f.transpose() + SMatrix::<f64, 15, 15>::from_diagonal(noise)
}

/// The F of either, for the code by hand.
#[inline(always)]
fn plant<const N: usize>(
    attitude: &Matrix3<f64>,
    force: &Vector3<f64>,
    rates: &Vector3<f64>,
) -> SMatrix<f64, N, N> {
    let mut f = SMatrix::<f64, N, N>::zeros();
    f.fixed_view_mut::<3, 3>(0, 3).fill_with_identity();
    f.fixed_view_mut::<3, 3>(3, 6).copy_from(&(-attitude * force.cross_matrix()));
    f.fixed_view_mut::<3, 3>(6, 6).copy_from(&(-rates.cross_matrix()));
    if N == 15 {
        f.fixed_view_mut::<3, 3>(3, 9).copy_from(&(-attitude));
        f.fixed_view_mut::<3, 3>(6, 12).fill_diagonal(-1.0);
        f.fixed_view_mut::<6, 6>(9, 9).fill_diagonal(-1.0 / BIAS_TIME);
    }
    f
}

/// The rows of a navigator with so many states.
macro_rules! navigator {
    ($side:literal, $function:ident, $second:ident, $fourth:ident, $bare:ident) => {
        let attitude = *nalgebra::Rotation3::from_euler_angles(0.1, 0.2, 0.3).matrix();
        let (force, rates, noise) = (vector![0.3, -0.2, 9.8], vector![0.1, 0.2, -0.3], by_blocks(NOISE));
        let inputs = || black_box((&attitude, &force, &rates, &noise));
        let by_rk4 = |p| {
            let (attitude, force, rates, noise) = inputs();
            rk4(|t, p| $function(t, &p, attitude, force, rates, noise), black_box((0.0, PERIOD)), p)
        };
        let p = settled(by_rk4);
        let dense = || {
            let ((attitude, force, rates, noise), h) = (inputs(), black_box(PERIOD));
            let phi = SMatrix::<f64, $side, $side>::identity() + plant::<$side>(attitude, force, rates) * h;
            phi * black_box(&p) * phi.transpose() + SMatrix::from_diagonal(noise) * h
        };
        let name = |method| format!("Covariance {0}×{0}, {method}", $side);
        row([&name("order 2"), "ΦPΦᵀ + Q"], || tick!($second, inputs(), p, a, b, c, d), dense);
        row([&name("order 4"), "ΦPΦᵀ + Q"], || tick!($fourth, inputs(), p, a, b, c, d), dense);
        row([&name("bare"), "RK4"], || tick!($bare, inputs(), p, a, b, c, d), || by_rk4(*black_box(&p)));
    };
}

/// A step of a new solver from `$p`.
macro_rules! tick {
    ($solver:ident, $inputs:expr, $p:ident, $($name:ident),*) => {{
        let ($($name),*) = $inputs;
        $solver::new($($name),*).step(black_box(0.0), black_box(PERIOD), *black_box(&$p)).expect("it is symmetric")
    }};
}

#[anadromic(symmetric, order = 2, name = DenseSecond)]
#[anadromic(symmetric, order = 4, name = DenseFourth)]
#[anadromic(symmetric, name = DenseBare)]
fn dense(_t: f64, p: Matrix6<f64>, f: &Matrix6<f64>, q: &Matrix6<f64>) -> Matrix6<f64> {
    f * p + p * f.transpose() + q
}

fn by_blocks<const N: usize>(values: [f64; 5]) -> SVector<f64, N> {
    SVector::from_fn(|i, _| values[i / 3])
}

/// A covariance in which half a second has left its correlations.
fn settled<const N: usize>(step: impl Fn(SMatrix<f64, N, N>) -> SMatrix<f64, N, N>) -> SMatrix<f64, N, N> {
    let p = (0..100).fold(SMatrix::from_diagonal(&by_blocks(VARIANCES)), |p, _| step(p));
    (p + p.transpose()) / 2.0
}

pub fn run() {
    navigator!(9, nine, NineSecond, NineFourth, NineBare);
    navigator!(15, fifteen, FifteenSecond, FifteenFourth, FifteenBare);

    let f = Matrix6::from_fn(|i, j| ((3 * i + 5 * j * j) % 7) as f64 / 7.0 - if i == j { 1.5 } else { 0.4 });
    let q = Matrix6::from_diagonal(&by_blocks(NOISE));
    let inputs = || black_box((&f, &q));
    let by_rk4 = |p| {
        let (f, q) = inputs();
        rk4(|t, p| dense(t, p, f, q), black_box((0.0, PERIOD)), p)
    };
    let p = settled(by_rk4);
    let by_hand = || by_rk4(*black_box(&p));
    row(["Dense covariance 6×6, order 2", "RK4"], || tick!(DenseSecond, inputs(), p, f, q), by_hand);
    row(["Dense covariance 6×6, order 4", "RK4"], || tick!(DenseFourth, inputs(), p, f, q), by_hand);
    row(["Dense covariance 6×6, bare", "RK4"], || tick!(DenseBare, inputs(), p, f, q), by_hand);
}
