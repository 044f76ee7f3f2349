//! One recurrence for every order, in any algebra.

use num_rational::BigRational;
use num_traits::{One, Zero};

/// Sums and products that need not commute.
pub trait Algebra {
    type Element: Clone;

    /// Σ weight·element.
    fn combine(&mut self, terms: &[(BigRational, Self::Element)]) -> Self::Element;
    fn product(&mut self, left: &Self::Element, right: &Self::Element) -> Self::Element;
    /// Takes note of Uₖ.
    fn term_of_propagator(&mut self, _k: usize, term: Self::Element) -> Self::Element {
        term
    }
    /// Takes note of cₗ·Ãₗ.
    fn term_of_series(&mut self, _l: usize, term: Self::Element) -> Self::Element {
        term
    }
}

/// U₁ to U`degree` of the propagator Σ Uₖsᵏ, from the Taylor coefficients aⱼ of A: (k + 1)·Uₖ₊₁ = Σⱼ aⱼ·Uₖ₋ⱼ.
pub fn propagator<A: Algebra>(algebra: &mut A, jets: &[A::Element], degree: usize) -> Vec<A::Element> {
    let mut u: Vec<A::Element> = Vec::new();
    for k in 0..degree {
        let products = jets.iter().zip(u.iter().rev()).map(|(jet, u)| algebra.product(jet, u));
        let terms: Vec<_> =
            products.chain(jets.get(k).cloned()).map(|term| (BigRational::one(), term)).collect();
        let sum = algebra.combine(&terms);
        let term = algebra.combine(&[(BigRational::new(1.into(), (k + 1).into()), sum)]);
        u.push(algebra.term_of_propagator(k + 1, term));
    }
    u
}

/// The first `count` terms cₗ·Ãₗ, which are the odd part of U over its even part: Gₗ = U₂ₗ₊₁ − Σⱼ Gⱼ·U₂₍ₗ₋ⱼ₎.
pub fn series<A: Algebra>(algebra: &mut A, jets: &[A::Element], count: usize) -> Vec<A::Element> {
    let u = propagator(algebra, jets, (2 * count).saturating_sub(1));
    let mut g: Vec<A::Element> = Vec::new();
    for l in 0..count {
        let mut terms = vec![(BigRational::one(), u[2 * l].clone())];
        terms.extend((0..l).map(|j| (-BigRational::one(), algebra.product(&g[j], &u[2 * (l - j) - 1]))));
        let term = algebra.combine(&terms);
        g.push(algebra.term_of_series(l, term));
    }
    g
}

/// The first `count` coefficients of tanh, (3.11): the series of the number 1.
pub fn tanh(count: usize) -> Vec<BigRational> {
    series(&mut Numbers, &[BigRational::one()], count)
}

struct Numbers;

impl Algebra for Numbers {
    type Element = BigRational;

    fn combine(&mut self, terms: &[(BigRational, BigRational)]) -> BigRational {
        terms.iter().fold(BigRational::zero(), |sum, (weight, term)| sum + weight * term)
    }

    fn product(&mut self, left: &BigRational, right: &BigRational) -> BigRational {
        left * right
    }
}
