//! Approximations P(c, z)/Q(z) to e^(cz) with one denominator for every c (Iserles, section 4).
//!
//! Q is a Padé denominator, and P(c, z) is the Taylor polynomial of Q(z)e^(cz) of the same degree.

use num_complex::Complex;
use num_traits::{One, Zero};

use crate::method::polynomial::Polynomial;
use crate::method::precise::Precise;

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

/// A real and an imaginary part.
type Parts = (Precise, Precise);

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
        let (q, slope) = (&self.denominator.0, self.denominator.derivative().0);
        let inverse_factorial = |k: usize| Precise::ratio(1, (1..=k as i64).product());
        let half_step = (0..q.len()).map(|k| Precise::ratio(1, 1 << k) * inverse_factorial(k));
        let centred = self.denominator.times(&Polynomial(half_step.collect())).0;
        let polish = |root: Parts, _| {
            let correction = over(&at(q, &root), &at(&slope, &root));
            (root.0 - correction.0, root.1 - correction.1)
        };
        let pole = |rough: Complex<f64>| {
            let root = (0..3).fold((Precise::from_f64(rough.re)?, Precise::from_f64(rough.im)?), polish);
            let side = root.1.to_f64();
            let copies = if real_matrix && side != 0.0 { 2.0 } else { 1.0 };
            let coefficient = |j: usize| {
                let terms = centred[..q.len() - j].iter().map(|term| term * inverse_factorial(j));
                let numerator: Vec<_> = vec![Precise::zero(); j].into_iter().chain(terms).collect();
                rounded(&over(&at(&numerator, &root), &at(&slope, &root))) * copies
            };
            (!real_matrix || side >= 0.0)
                .then(|| Pole { root: rounded(&root), residue: (0..q.len()).map(coefficient).collect() })
        };
        rough_roots(q).into_iter().filter_map(pole).collect()
    }
}

/// Weierstrass' simultaneous iteration, from a spiral of the roots' size.
fn rough_roots(polynomial: &[Precise]) -> Vec<Complex<f64>> {
    let floats: Vec<f64> = polynomial.iter().map(Precise::to_f64).collect();
    let degree = floats.len() - 1;
    let mut roots: Vec<_> =
        (0..degree).map(|k| Complex::new(0.4, 0.9).powu(k as u32) * degree as f64).collect();
    for k in (0..degree).cycle().take(60 * degree) {
        let root = roots[k];
        let value = floats.iter().rev().fold(Complex::<f64>::zero(), |sum, term| sum * root + term);
        let others =
            (0..degree).filter(|&j| j != k).fold(Complex::<f64>::one(), |all, j| all * (root - roots[j]));
        roots[k] -= value / (others * floats[degree]);
    }
    roots
}

fn at(polynomial: &[Precise], (x, y): &Parts) -> Parts {
    let step = |(re, im): Parts, term: &Precise| (&re * x - &im * y + term, re * y + im * x);
    polynomial.iter().rev().fold(Parts::default(), step)
}

fn over((a, b): &Parts, (c, d): &Parts) -> Parts {
    let square = c * c + d * d;
    ((a * c + b * d) / &square, (b * c - a * d) / square)
}

fn rounded((re, im): &Parts) -> Complex<f64> {
    Complex::new(re.to_f64(), im.to_f64())
}
