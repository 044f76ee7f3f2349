//! Polynomials on a step, as series of Legendre's P₀, P₁, … in x = 2θ − 1.

use core::array;

use num_traits::Float;

use crate::linalg::Vector;
use crate::scalar::{Real, Scalar};

/// The nodes of Gauss's rule, and the degree of a series.
pub const NODES: usize = 10;

type Series<T, const N: usize> = [Vector<T, N>; NODES + 1];

/// A node of Gauss's rule on [0, 1].
#[derive(Clone, Copy)]
pub struct Node<R> {
    pub theta: R,
    weight: R,
    /// P₀, P₁, … there. The next one is zero.
    legendre: [R; NODES],
}

impl<R: Real> Node<R> {
    pub fn value<T: Scalar<Real = R>, const N: usize>(&self, series: &Series<T, N>) -> Vector<T, N> {
        self.legendre.iter().zip(series).fold(Vector::ZERO, |sum, (&p, &term)| sum + term * p)
    }
}

pub fn gauss<R: Real>() -> [Node<R>; NODES] {
    let of = R::of;
    let upper = [
        (of(0.148_874_338_981_631_2), of(0.147_762_112_357_376_44)),
        (of(0.433_395_394_129_247_2), of(0.134_633_359_654_998_2)),
        (of(0.679_409_568_299_024_4), of(0.109_543_181_257_991_02)),
        (of(0.865_063_366_688_984_5), of(0.074_725_674_575_290_3)),
        (of(0.973_906_528_517_171_7), of(0.033_335_672_154_344_07)),
    ];
    array::from_fn(|i| {
        let (x, weight) = if i < 5 { (-upper[4 - i].0, upper[4 - i].1) } else { upper[i - 5] };
        let mut p = [R::one(); NODES];
        p[1] = x;
        for k in 2..NODES {
            p[k] = (R::count(2 * k - 1) * x * p[k - 1] - R::count(k - 1) * p[k - 2]) / R::count(k);
        }
        Node { theta: (R::one() + x) * of(0.5), weight, legendre: p }
    })
}

/// The polynomial of the least degree with these values at the nodes.
pub fn project<T: Scalar, const N: usize>(
    rule: &[Node<T::Real>; NODES],
    values: &[Vector<T, N>; NODES],
) -> Series<T, N> {
    let mut series = [Vector::ZERO; NODES + 1];
    for (node, value) in rule.iter().zip(values) {
        for (k, &p) in node.legendre.iter().enumerate() {
            series[k].add_scaled(T::Real::count(2 * k + 1) * node.weight * p, value);
        }
    }
    series
}

/// The polynomial with the same values at the nodes that is zero at θ = 0, where Pₖ is (−1)ᵏ.
pub fn from_zero<T: Scalar, const N: usize>(mut series: Series<T, N>) -> Series<T, N> {
    series[NODES] = series[..NODES].iter().fold(Vector::ZERO, |sum, &term| term - sum);
    series
}

/// By θ.
pub fn derivative<T: Scalar, const N: usize>(series: &Series<T, N>) -> Series<T, N> {
    let (mut result, mut sums) = ([Vector::ZERO; NODES + 1], [Vector::ZERO; 2]);
    for k in (0..NODES).rev() {
        sums[k % 2] += series[k + 1];
        result[k] = sums[k % 2] * T::Real::count(4 * k + 2);
    }
    result
}

/// By θ, from 0.
pub fn integral<T: Scalar, const N: usize>(series: &Series<T, N>) -> Series<T, N> {
    let mut result = [Vector::ZERO; NODES + 1];
    result[0] = series[0] * T::Real::of(0.5);
    result[1] = result[0];
    for k in 1..NODES {
        let term = series[k] * T::Real::count(4 * k + 2).recip();
        result[k + 1] += term;
        result[k - 1] = result[k - 1] - term;
    }
    result
}
