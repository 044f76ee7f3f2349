//! Errors of an independent dense implementation of each scheme, against reference solutions.

use anadromic::dre::Method::{self, Bdf, Midpoint, Peer, RosPeer, Rosenbrock, Trapezoid};

/// Of X and of K at t = 0.5 after 800 steps, on the time-varying model of Benner and Lang, section 4.2.
pub const CD81: [(Method, f64, f64); 17] = [
    (Bdf(1), 2.94e-3, 2.17e-2),
    (Bdf(2), 1.24e-4, 4.43e-4),
    (Bdf(3), 6.20e-6, 4.88e-5),
    (Bdf(4), 4.58e-7, 2.94e-6),
    (Rosenbrock(1), 1.81e-2, 1.65e-2),
    (Rosenbrock(2), 5.94e-4, 2.11e-3),
    (Rosenbrock(4), 5.11e-7, 2.53e-7),
    (Midpoint, 6.52e-5, 1.63e-4),
    (Trapezoid, 3.07e-5, 1.09e-4),
    (Peer(1), 2.94e-3, 2.17e-2),
    (Peer(2), 4.72e-7, 3.81e-6),
    (Peer(3), 8.28e-8, 5.17e-7),
    (Peer(4), 1.72e-9, 8.34e-9),
    (RosPeer(1), 1.81e-2, 1.65e-2),
    (RosPeer(2), 1.80e-4, 4.76e-4),
    (RosPeer(3), 1.34e-5, 3.63e-5),
    (RosPeer(4), 2.32e-7, 1.48e-6),
];

/// Of K, on the same model with B a thousand times as large, where the quadratic term matters.
pub const CD81_STRONG: [(Method, f64); 6] = [
    (Peer(2), 3.98e-6),
    (Peer(3), 3.10e-7),
    (Peer(4), 1.46e-8),
    (RosPeer(2), 1.79e-4),
    (RosPeer(3), 8.73e-5),
    (RosPeer(4), 1.03e-6),
];

/// Whether an error is at most twice the known one, or too small to compare.
pub fn matches(found: f64, known: f64) -> bool {
    found <= (2.0 * known).max(1e-9)
}

/// The factor of A in both models.
pub fn pulse(t: f64) -> f64 {
    1.0 + 0.75 * (8.0 * std::f64::consts::PI * t).sin()
}
