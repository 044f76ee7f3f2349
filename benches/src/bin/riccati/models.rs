//! The equations X′ = aᵀX + Xa − X·b·bᵀ·X + I, as a user of each solver would write them.

use std::array::from_fn;
use std::hint::black_box;

use anadromic::prelude::*;

use crate::Case;
use crate::peers::Rhs;

/// An entry of a = (0, I; −K, −0.1·K) for `k` masses, with K = tridiag(−1, 2, −1).
pub fn chain_entry(k: usize, i: usize, j: usize) -> f64 {
    let stiffness = [2.0, -1.0, 0.0][(i % k).abs_diff(j % k).min(2)];
    if i < k { f64::from(j == i + k) } else { -stiffness * if j < k { 1.0 } else { 0.1 } }
}

fn swing(t: f64) -> f64 {
    1.0 + 0.5 * (2.0 * t).sin()
}

/// The chain's a(t), behind a call that neither side can see into.
#[inline(never)]
fn hidden<const N: usize>(a: &SMatrix<f64, N, N>, t: f64) -> SMatrix<f64, N, N> {
    swing(t) * a
}

/// The peers' right-hand side. With X symmetric, `scale`·aᵀX is its one n×n product.
#[inline(always)]
fn flat<const N: usize>(
    scale: f64,
    columns: &[[f64; N]; N],
    gains: &[[f64; N]],
    x: &[f64],
    slope: &mut [f64],
) {
    let (x, slope) = (&x.as_chunks::<N>().0[..N], &mut slope.as_chunks_mut::<N>().0[..N]);
    let mut product = [[0.0; N]; N];
    for (sum, column) in product.iter_mut().zip(columns) {
        for (weight, row) in column.iter().zip(x) {
            sum.iter_mut().zip(row).for_each(|(sum, entry)| *sum += weight * entry);
        }
    }
    for (i, row) in slope.iter_mut().enumerate() {
        *row = from_fn(|j| {
            scale * (product[i][j] + product[j][i]) - gains.iter().map(|k| k[i] * k[j]).sum::<f64>()
        });
        row[i] += 1.0;
    }
}

fn chain_matrix<const N: usize>() -> SMatrix<f64, N, N> {
    black_box(SMatrix::from_fn(|i, j| chain_entry(N / 2, i, j)))
}

fn flat_chain<const N: usize>(scale: impl Fn(f64) -> f64 + Copy + 'static) -> impl Rhs {
    let a = chain_matrix::<N>();
    move |t, x: &[f64], slope: &mut [f64]| flat(scale(t), &a.data.0, &x.as_chunks().0[N - 1..N], x, slope)
}

/// Two solvers of one function, and the case that races them against `$rhs`.
macro_rules! case {
    ($name:literal, $n:literal, $values:tt, $rhs:expr, fn $arguments:tt $body:block) => {{
        #[anadromic]
        fn bare $arguments -> SMatrix<f64, $n, $n> $body
        #[anadromic(order = 6)]
        fn sixth $arguments -> SMatrix<f64, $n, $n> $body
        Case::new::<$n, { $n * $n + 1 }>($name, Bare::new $values, Sixth::new $values, $rhs)
    }};
}

macro_rules! chain {
    ($name:literal, $n:literal, $k:literal, $swing:literal, $scale:expr) => {
        case!($name, $n, (), flat_chain::<$n>($scale), fn(t: f64, x: SMatrix<f64, $n, $n>) {
            let mut a = SMatrix::<f64, $n, $n>::zeros();
            for i in 0..$k {
                (a[(i, $k + i)], a[($k + i, i)], a[($k + i, $k + i)]) = (1.0, -2.0, -0.2);
            }
            for i in 1..$k {
                (a[($k + i, i - 1)], a[($k + i, $k + i - 1)]) = (1.0, 0.1);
                (a[($k + i - 1, i)], a[($k + i - 1, $k + i)]) = (1.0, 0.1);
            }
            let mut b = SVector::<f64, $n>::zeros();
            b[$n - 1] = 1.0;
            let a = (1.0 + $swing * (2.0 * t).sin()) * a;
            a.transpose() * x + x * a - x * b * b.transpose() * x + SMatrix::<f64, $n, $n>::identity()
        })
    };
}

/// A plant with no zeros, whose numbers are known only at run time, and with two inputs.
fn dense() -> (Matrix6<f64>, Matrix6<f64>, Matrix6x2<f64>) {
    let wave =
        |seed: f64| move |i: usize, j: usize| 0.7 * (seed * ((7 * i + j * j + 1) * (i + 2)) as f64).sin();
    black_box((Matrix6::from_fn(wave(1.0)), Matrix6::from_fn(wave(2.0)), Matrix6x2::from_fn(wave(3.0))))
}

fn flat_dense(a: impl Fn(f64) -> Matrix6<f64> + Copy + 'static, b: Matrix6x2<f64>) -> impl Rhs {
    move |t, x: &[f64], slope: &mut [f64]| {
        let gains = Matrix6::from_column_slice(&x[..36]) * b;
        flat(1.0, &a(t).data.0, &gains.data.0, x, slope);
    }
}

pub fn constant_cases() -> [Case; 4] {
    let (a, _, b) = dense();
    [
        chain!("chain-4", 4, 2, 0.0, |_| 1.0),
        chain!("chain-6", 6, 3, 0.0, |_| 1.0),
        chain!("chain-12", 12, 6, 0.0, |_| 1.0),
        case!("dense-6", 6, (a, b), flat_dense(move |_| a, b), fn(_t: f64, x: Matrix6<f64>, a: Matrix6<f64>, b: Matrix6x2<f64>) {
            a.transpose() * x + x * a - x * b * b.transpose() * x + Matrix6::identity()
        }),
    ]
}

pub fn varying_cases() -> [Case; 4] {
    let (a, d, b) = dense();
    [
        chain!("chain-4-varying", 4, 2, 0.5, swing),
        chain!("chain-6-varying", 6, 3, 0.5, swing),
        chain!("chain-12-varying", 12, 6, 0.5, swing),
        case!(
            "dense-6-varying",
            6,
            (a, d, b),
            flat_dense(move |t| a + (2.0 * t).sin() * d, b),
            fn(t: f64, x: Matrix6<f64>, a: Matrix6<f64>, d: Matrix6<f64>, b: Matrix6x2<f64>) {
                let a = a + (2.0 * t).sin() * d;
                a.transpose() * x + x * a - x * b * b.transpose() * x + Matrix6::identity()
            }
        ),
    ]
}

macro_rules! opaque {
    ($name:literal, $n:literal) => {{
        let a = chain_matrix::<$n>();
        let rhs = move |t, x: &[f64], slope: &mut [f64]| flat(1.0, &hidden(&a, t).data.0, &x.as_chunks().0[$n - 1..$n], x, slope);
        case!($name, $n, (a), rhs, fn(t: f64, x: SMatrix<f64, $n, $n>, plan: SMatrix<f64, $n, $n>) {
            let a: SMatrix<f64, $n, $n> = hidden(&plan, t);
            let mut b = SVector::<f64, $n>::zeros();
            b[$n - 1] = 1.0;
            a.transpose() * x + x * a - x * b * b.transpose() * x + SMatrix::<f64, $n, $n>::identity()
        })
    }};
}

pub fn opaque_cases() -> [Case; 3] {
    [opaque!("chain-4-opaque", 4), opaque!("chain-6-opaque", 6), opaque!("chain-12-opaque", 12)]
}
