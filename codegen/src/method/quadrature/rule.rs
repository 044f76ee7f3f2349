//! Rules on [0, 1] for the weight (1 − x)ⁿ⁻¹/(n − 1)! of the convolution formula.

use crate::method::polynomial::{Polynomial, jacobi_nodes, lobatto_nodes};
use crate::method::precise::Precise;

/// Where a rule has its nodes (Iserles, section 4).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Nodes {
    /// Gauss–Jacobi: the fewest for a degree.
    Gauss,
    /// Gauss–Jacobi–Lobatto: both ends are nodes.
    Lobatto,
    /// Closed Newton–Cotes: equally spaced.
    NewtonCotes,
}

impl Nodes {
    /// Each kind with the name that users write.
    pub const NAMED: [(&str, Self); 3] =
        [("gauss", Self::Gauss), ("lobatto", Self::Lobatto), ("newton-cotes", Self::NewtonCotes)];

    pub(super) fn fewest(self) -> usize {
        if self == Self::Gauss { 1 } else { 2 }
    }

    pub(super) fn points(self, count: usize, n: usize) -> Vec<Precise> {
        match self {
            Self::Gauss => jacobi_nodes(count, n - 1, 0),
            Self::Lobatto => lobatto_nodes(count, n - 1),
            Self::NewtonCotes => (0..count as i64).map(|k| Precise::ratio(k, count as i64 - 1)).collect(),
        }
    }
}

/// Nodes, each with its weight. A node whose weight vanishes is left out.
#[derive(Clone, Debug, Default)]
pub struct Rule(pub Vec<(Precise, Precise)>);

impl Rule {
    /// The interpolatory rule.
    pub(super) fn new(nodes: Nodes, count: usize, n: usize) -> Self {
        let points = nodes.points(count, n);
        let integral = |basis: Polynomial| basis.0.iter().enumerate().map(|(k, a)| a * moment(k, n)).sum();
        let weights: Vec<Precise> = Polynomial::lagrange(&points).into_iter().map(integral).collect();
        Self(points.into_iter().zip(weights).filter(|(_, weight)| !weight.is_negligible()).collect())
    }

    /// The rule with the fewest nodes that is exact to this degree.
    pub(super) fn of_degree(nodes: Nodes, degree: usize, n: usize) -> Self {
        (nodes.fewest()..=degree)
            .map(|count| Self::new(nodes, count, n))
            .find(|rule| rule.degree(n) >= degree)
            .unwrap_or_else(|| Self::new(nodes, degree + 1, n))
    }

    /// The highest degree of polynomial that the rule integrates exactly.
    pub(super) fn degree(&self, n: usize) -> usize {
        let sum = |k: usize| self.0.iter().map(|(node, weight)| node.pow(k) * weight).sum::<Precise>();
        (1..2 * self.0.len()).take_while(|&k| (sum(k) - moment(k, n)).is_negligible()).count()
    }
}

/// The weighted integral of xᵏ, which is k!/(k + n)!.
fn moment(k: usize, n: usize) -> Precise {
    Precise::ratio(1, (k + 1..=k + n).product::<usize>() as i64)
}
