//! What each family tells of a method.

use num_complex::Complex64;

use crate::method::polynomial::{Polynomial, horner};
use crate::method::precise::floats;

pub struct Facts {
    pub order: Option<usize>,
    pub properties: Vec<String>,
    pub amplification: Box<dyn Fn(Complex64) -> f64 + Send + Sync>,
}

pub fn a_stability(a_stable: bool) -> &'static str {
    if a_stable { "A-stable" } else { "not A-stable" }
}

/// The phrases that hold.
pub fn phrases<const N: usize>(candidates: [(bool, &str); N]) -> Vec<String> {
    candidates.into_iter().filter(|&(holds, _)| holds).map(|(_, phrase)| phrase.to_owned()).collect()
}

/// z ↦ |P(z)/Q(z)|.
pub fn quotient(numerator: &Polynomial, denominator: &Polynomial) -> impl Fn(Complex64) -> f64 + use<> {
    let [p, q] = [numerator, denominator].map(|polynomial| floats(&polynomial.0));
    move |z| modulus(horner(&p, z)) / modulus(horner(&q, z))
}

pub fn modulus(z: Complex64) -> f64 {
    z.re.hypot(z.im)
}
