//! One tick of a control loop: closed programs, prepared steps and the gains of a regulator.

mod control;
mod guards;
mod interpreted;

use anadromic::prelude::*;

/// The largest difference of an entry, as a share of the largest entry of `wanted`.
fn distance(found: &[f64], wanted: &[f64]) -> f64 {
    let [found, wanted] = [found, wanted].map(DVector::from_column_slice);
    assert!(found.iter().all(|entry| entry.is_finite()), "{found}");
    (found - &wanted).amax() / wanted.amax()
}

/// The largest difference of an entry, as a share of the standard deviations of its row and column.
fn scaled_distance<const N: usize>(found: &SMatrix<f64, N, N>, wanted: &SMatrix<f64, N, N>) -> f64 {
    assert!(found.iter().all(|entry| entry.is_finite()), "{found}");
    (found - wanted).map_with_location(|i, j, gap| gap / wanted[(i, i)].sqrt() / wanted[(j, j)].sqrt()).amax()
}

/// A matrix with entries between −1 and 1.
fn random<const R: usize, const C: usize>(rng: &mut fastrand::Rng) -> SMatrix<f64, R, C> {
    SMatrix::from_fn(|_, _| 2.0 * rng.f64() - 1.0)
}

/// A covariance whose correlations are not close to 1.
fn covariance<const N: usize>(rng: &mut fastrand::Rng) -> SMatrix<f64, N, N> {
    let root = random::<N, N>(rng);
    root * root.transpose() + 0.1 * SMatrix::<f64, N, N>::identity()
}
