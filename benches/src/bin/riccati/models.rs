//! The equations X′ = aᵀX + Xa − X·b·bᵀ·X + I, as a user of each solver would write them.

use std::hint::black_box;

use anadromic::prelude::*;
use anadromic::riccati::Lqr;
use anadromic_benches::explicit::Rhs;

use crate::{Case, END, heyoka, ours};

/// An entry of a = (0, I; −K, −0.1·K) for `k` masses, with K = tridiag(−1, 2, −1).
pub fn chain_entry(k: usize, i: usize, j: usize) -> f64 {
    let stiffness = [2.0, -1.0, 0.0][(i % k).abs_diff(j % k).min(2)];
    if i < k { f64::from(j == i + k) } else { -stiffness * if j < k { 1.0 } else { 0.1 } }
}

pub fn swing(t: f64) -> f64 {
    1.0 + 0.5 * (2.0 * t).sin()
}

/// The chain's a(t), behind a call that neither side can see into.
#[inline(never)]
fn hidden<const N: usize>(a: &SMatrix<f64, N, N>, t: f64) -> SMatrix<f64, N, N> {
    swing(t) * a
}

/// The peers' right-hand side. With X symmetric, `scale`·aᵀX is its one n×n product.
///
/// Plain loops over whole arrays, not inlined, are twice as fast in Dop853 as iterators over slices.
#[inline(never)]
#[allow(clippy::needless_range_loop)]
fn flat<const N: usize, const G: usize>(
    scale: f64,
    columns: &[[f64; N]; N],
    gains: &[[f64; N]; G],
    x: &[[f64; N]; N],
    slope: &mut [[f64; N]; N],
) {
    let mut product = [[0.0; N]; N];
    for i in 0..N {
        let mut sum = [0.0; N];
        for k in 0..N {
            for j in 0..N {
                sum[j] += columns[i][k] * x[k][j];
            }
        }
        product[i] = sum;
    }
    for i in 0..N {
        for j in 0..N {
            slope[i][j] = scale * (product[i][j] + product[j][i]);
            for gain in gains {
                slope[i][j] -= gain[i] * gain[j];
            }
        }
        slope[i][i] += 1.0;
    }
}

/// [`flat`] on a solver's slices, with the gains b·X from `gains`.
#[inline(always)]
fn on_slices<const N: usize, const G: usize>(
    scale: f64,
    a: &SMatrix<f64, N, N>,
    gains: impl Fn(&[[f64; N]; N]) -> [[f64; N]; G],
    x: &[f64],
    slope: &mut [f64],
) {
    if let (Some(x), Some(slope)) = (x.as_chunks().0.first_chunk(), slope.as_chunks_mut().0.first_chunk_mut())
    {
        flat(scale, &a.data.0, &gains(x), x, slope);
    }
}

pub fn chain_matrix<const N: usize>() -> SMatrix<f64, N, N> {
    black_box(SMatrix::from_fn(|i, j| chain_entry(N / 2, i, j)))
}

fn flat_chain<const N: usize>(scale: impl Fn(f64) -> f64 + Copy + 'static) -> impl Rhs {
    let a = chain_matrix::<N>();
    move |t, x: &[f64], slope: &mut [f64]| on_slices(scale(t), &a, |x| [x[N - 1]], x, slope)
}

/// Two solvers of one function, and the case that races them against `$rhs`.
macro_rules! case {
    ($name:literal, $n:literal, $varies:expr, $values:tt, $rhs:expr, fn $arguments:tt $body:block) => {{
        #[anadromic]
        fn bare $arguments -> SMatrix<f64, $n, $n> $body
        #[anadromic(order = 6)]
        fn sixth $arguments -> SMatrix<f64, $n, $n> $body
        Case::new::<$n, { $n * $n }, { $n * $n + $varies as usize }>($name, Bare::new $values, Sixth::new $values, $rhs)
    }};
}

macro_rules! chain {
    ($name:literal, $n:literal, $k:literal, $swing:literal, $scale:expr) => {
        case!($name, $n, $swing != 0.0, (), flat_chain::<$n>($scale), fn(t: f64, x: SMatrix<f64, $n, $n>) {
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
    move |t, x: &[f64], slope: &mut [f64]| on_slices(1.0, &a(t), |x| (Matrix6::from(*x) * b).data.0, x, slope)
}

pub fn constant_cases() -> [Case; 4] {
    let (a, _, b) = dense();
    [
        chain!("chain-4", 4, 2, 0.0, |_| 1.0),
        chain!("chain-6", 6, 3, 0.0, |_| 1.0),
        chain!("chain-12", 12, 6, 0.0, |_| 1.0),
        case!("dense-6", 6, false, (a, b), flat_dense(move |_| a, b), fn(_t: f64, x: Matrix6<f64>, a: Matrix6<f64>, b: Matrix6x2<f64>) {
            a.transpose() * x + x * a - x * b * b.transpose() * x + Matrix6::identity()
        }),
    ]
}

pub fn varying_cases() -> [Case; 4] {
    let (a, d, b) = dense();
    [
        chain!("chain-4-varying", 4, 2, 0.5, swing).with(heyoka::entrant),
        chain!("chain-6-varying", 6, 3, 0.5, swing).with(heyoka::entrant),
        chain!("chain-12-varying", 12, 6, 0.5, swing).with(heyoka::entrant),
        case!(
            "dense-6-varying",
            6, true,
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
        let rhs = move |t, x: &[f64], slope: &mut [f64]| on_slices(1.0, &hidden(&a, t), |x| [x[$n - 1]], x, slope);
        case!($name, $n, true, (a), rhs, fn(t: f64, x: SMatrix<f64, $n, $n>, plan: SMatrix<f64, $n, $n>) {
            let a: SMatrix<f64, $n, $n> = hidden(&plan, t);
            let mut b = SVector::<f64, $n>::zeros();
            b[$n - 1] = 1.0;
            a.transpose() * x + x * a - x * b * b.transpose() * x + SMatrix::<f64, $n, $n>::identity()
        })
        .with(|_| {
            // A regulator is solved backward, so its time is what is left.
            let b = SVector::<f64, $n>::ith($n - 1, 1.0);
            let lqr = Lqr::new(move |t: f64| hidden(&a, END - t), b, SMatrix::<f64, $n, $n>::identity(), 1.0);
            ours("Lqr", lqr, [END, 0.0])
        })
    }};
}

pub fn opaque_cases() -> [Case; 3] {
    [opaque!("chain-4-opaque", 4), opaque!("chain-6-opaque", 6), opaque!("chain-12-opaque", 12)]
}
