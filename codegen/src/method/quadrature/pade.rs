//! Approximations P(c, z)/Q(z) to e^(cz) with one denominator for every c (Iserles, section 4).
//!
//! Q is a Padé denominator, and P(c, z) is the Taylor polynomial of Q(z)e^(cz) of the same degree.

use num_complex::Complex;
use num_traits::Zero;

use crate::method::polynomial::{Parts, Polynomial, rounded};
use crate::method::precise::Precise;
use crate::method::rational::factorial;

/// A Padé approximation to e^z.
#[derive(Clone, Debug)]
pub struct Pade {
    pub numerator: Polynomial,
    pub denominator: Polynomial,
}

/// A root r of Q, and the residue of P(c, z)/Q(z) there.
#[derive(Clone, Debug)]
pub struct Pole {
    pub root: Complex<f64>,
    /// A polynomial in c − ½, in which its terms cancel least, from the constant upward.
    pub residue: Vec<Complex<f64>>,
}

impl Pade {
    pub(super) fn new(above: usize, below: usize) -> Self {
        let side = |degree: usize, sign: i64| {
            let factor =
                |k: usize| Precise::ratio(sign * (degree - k) as i64, ((above + below - k) * (k + 1)) as i64);
            Polynomial((0..=degree).map(|power| (0..power).map(factor).product()).collect())
        };
        Self { numerator: side(above, 1), denominator: side(below, -1) }
    }

    /// The partial fractions. For a real matrix the real part of the sum is taken, so one pole of
    /// each conjugate pair stands for both, with twice its residue.
    pub fn poles(&self, real_matrix: bool) -> Vec<Pole> {
        let (q, slope) = (&self.denominator, self.denominator.derivative());
        let inverse_factorial = |k: usize| Precise::from(&factorial(k).recip());
        let half_step = (0..q.0.len()).map(|k| Precise::ratio(1, 1 << k) * inverse_factorial(k));
        let centred = self.denominator.times(&Polynomial(half_step.collect())).0;
        let polish = |root: Parts, _| {
            let correction = over(&q.at_complex(&root), &slope.at_complex(&root));
            (root.0 - correction.0, root.1 - correction.1)
        };
        let pole = |rough: Complex<f64>| {
            let root = (0..3).fold((Precise::from_f64(rough.re)?, Precise::from_f64(rough.im)?), polish);
            let side = root.1.to_f64();
            let copies = if real_matrix && side != 0.0 { 2.0 } else { 1.0 };
            let coefficient = |j: usize| {
                let terms = centred[..q.0.len() - j].iter().map(|term| term * inverse_factorial(j));
                let numerator = Polynomial(vec![Precise::zero(); j].into_iter().chain(terms).collect());
                rounded(&over(&numerator.at_complex(&root), &slope.at_complex(&root))) * copies
            };
            (!real_matrix || side >= 0.0)
                .then(|| Pole { root: rounded(&root), residue: (0..q.0.len()).map(coefficient).collect() })
        };
        q.complex_roots(2.0 * q.0.len() as f64).into_iter().filter_map(pole).collect()
    }
}

fn over((a, b): &Parts, (c, d): &Parts) -> Parts {
    let square = c * c + d * d;
    ((a * c + b * d) / &square, (b * c - a * d) / square)
}
