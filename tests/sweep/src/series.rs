//! Fixed steps of Li and Kahan's series in high precision, from the recurrence for the propagator.

use anadromic::prelude::*;

use crate::big::Big;
use crate::problem::{Motion, Problem};

/// X after so many equal steps of this order. `a` is the paper's A at rest.
pub fn steps(
    problem: &Problem,
    (order, count): (usize, usize),
    a: &Big,
    mut x: Big,
    bits: usize,
) -> Option<Big> {
    let (n, m) = problem.start.shape();
    let (half, identity) = (problem.horizon / count as f64 / 2.0, Big::identity(m + n, bits));
    for step in 0..count {
        let jets = match &problem.motion {
            Some(motion) => jets(motion, a, (half * (2 * step + 1) as f64, half), order - 1, bits),
            None => vec![a.scaled(half, 1.0)],
        };
        let k = series(&jets, order, &identity);
        let phi = &(identity.clone() - &k).inverse()? * &(k + &identity);
        let image = |row, rows| &phi.block((row, m), (rows, n)) * &x + &phi.block((row, 0), (rows, m));
        x = &image(m, n) * &image(0, m).inverse()?;
    }
    Some(x)
}

/// K: the odd part of the propagator over its even part, cut term by term.
fn series(jets: &[Big], order: usize, identity: &Big) -> Big {
    let (zero, mut u) = (identity.scaled(0.0, 1.0), vec![identity.clone()]);
    for k in 1..order {
        let sum = jets.iter().zip(u.iter().rev()).fold(zero.clone(), |sum, (jet, u)| sum + &(jet * u));
        u.push(sum.scaled(1.0, k as f64));
    }
    let mut terms: Vec<Big> = Vec::new();
    for l in 0..order / 2 {
        terms.push((0..l).fold(u[2 * l + 1].clone(), |rest, j| rest - &(&terms[j] * &u[2 * (l - j)])));
    }
    terms.iter().fold(zero, |sum, term| sum + term)
}

/// The first Taylor coefficients of h·A(t + h·s) in s.
fn jets(motion: &Motion, a: &Big, (t, h): (f64, f64), count: usize, bits: usize) -> Vec<Big> {
    let Motion { frequency, swing, depths } = motion;
    let wave = |quarters: usize| -> Vec<f64> {
        let phase = |k: usize| frequency * t + (k + quarters) as f64 * std::f64::consts::FRAC_PI_2;
        let size = |k: usize| (1..=k).map(|j| frequency * h / j as f64).product::<f64>();
        (0..count).map(|k| size(k) * phase(k).sin()).collect()
    };
    let (sine, cosine, side) = (wave(0), wave(1), depths.len());
    // Coefficient k of (1 + swing·cos)·exp(depth·sin).
    let factor = |depth: f64, k: usize| {
        let mut power = vec![(depth * sine[0]).exp()];
        for l in 1..=k {
            power.push((1..=l).map(|j| j as f64 * depth * sine[j] * power[l - j]).sum::<f64>() / l as f64);
        }
        power[k] + swing * (0..=k).map(|j| cosine[j] * power[k - j]).sum::<f64>()
    };
    let jet = |k: usize| {
        let factors = DMatrix::from_fn(side, side, |i, j| factor(depths[i] - depths[j], k) - 1.0);
        let drift = DMatrix::from_diagonal(&(DVector::from_column_slice(depths) * *frequency * cosine[k]));
        (a.perturbed(&factors) + &Big::new(&drift, bits)).scaled(h, 1.0)
    };
    (0..count).map(jet).collect()
}
