//! The poles of the rational Krylov space, as shifts of G = ½ − span·N.
//!
//! They are the Leja points of the Ritz values of G: each goes where the ADI iteration with all earlier
//! shifts would be slowest.

use alloc::vec::Vec;

use faer::c64;

use crate::dre::Dense;
use crate::dre::lowrank::kernels::{eigenvalues, view};
use crate::dre::lowrank::pool::distance;
use crate::dre::lowrank::shifts::real_if_near;

/// A round covers the spectrum if its shifts shrink every eigenvector by this factor.
const COVERED: f64 = 0.35;
/// Poles keep this slope from the imaginary axis. Nearer ones would each resolve a single oscillation, as
/// only an endless interval needs.
const DAMPING: f64 = 0.7;

#[derive(Default)]
pub struct KrylovPoles {
    used: Vec<c64>,
    /// The shifts before this one belong to earlier rounds.
    round: usize,
    ritz: Vec<c64>,
}

impl KrylovPoles {
    /// Starts a round, for the projection of span·N.
    pub fn begin(&mut self, projected: &Dense) {
        let mirrored = |value: c64| c64::new(0.5 + value.re.abs().max(DAMPING * value.im), value.im);
        self.ritz =
            eigenvalues(view(projected)).into_iter().filter(|value| value.im >= 0.0).map(mirrored).collect();
        self.round = self.used.len();
    }

    pub fn next(&self) -> c64 {
        let rated = self.ritz.iter().map(|&value| (value, log_contraction(&self.used, value)));
        rated.max_by(|x, y| x.1.total_cmp(&y.1)).map_or(c64::from(0.5), |(value, _)| real_if_near(value))
    }

    pub fn record(&mut self, shift: c64) {
        self.used.push(shift);
    }

    pub fn cover_the_spectrum(&self) -> bool {
        self.ritz.iter().all(|&value| log_contraction(&self.used[self.round..], value) <= COVERED.ln())
    }
}

/// A shift that hits a Ritz value has not removed the eigenvalues near it, so its credit is bounded.
fn log_contraction(shifts: &[c64], value: c64) -> f64 {
    shifts.iter().map(|&shift| distance(shift, value).max(0.05).ln()).sum()
}
