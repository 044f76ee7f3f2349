//! What a solver needs beside the table: starting values, and a check of each step.

use num_traits::{One, Zero};

use super::{Peer, check};
use crate::method::linear::Rows;
use crate::method::polynomial::Polynomial;
use crate::method::precise::Precise;

/// The highest order of the starting values. Beyond it extrapolation cancels too many digits.
const MOST_START_ORDER: usize = 8;

/// A quadrature from 0 to each node, of the slopes at the nodes and at 0.
pub struct Integrals {
    pub c: Vec<Precise>,
    /// For each node, the weight of the slope at 0.
    pub origin: Vec<Precise>,
    /// For each node, the weights of the slopes at the nodes.
    pub weights: Rows,
    /// The power of the step in the difference between the method and this rule.
    pub power: usize,
}

impl Peer {
    /// The rule that a step is checked against. It is more accurate than the stages, so that the
    /// difference is their error. If it cannot be, it is made less accurate, lest the two be the same.
    pub fn step_rule(&self) -> Integrals {
        let (one, full) = (Precise::one(), Integrals::new(self.c.clone(), 0));
        let orders = check::orders(self.form, &self.c, &self.g, &self.b.at(&one), &self.a.at(&one), 1);
        if orders.is_ok_and(|(stage_order, _)| stage_order + 1 < full.power) {
            Integrals { power: self.stage_order + 1, ..full }
        } else {
            Integrals::new(self.c.clone(), 1)
        }
    }

    /// The factor by which the starting nodes are drawn together, so that none lies before the start.
    pub fn start_stretch(&self) -> Precise {
        Precise::one() - self.c.iter().fold(Precise::zero(), |least, node| least.min(node.clone()))
    }

    /// The nodes of the starting values, with the rule that they are checked against.
    pub fn start_rule(&self) -> Integrals {
        let (one, stretch) = (Precise::one(), self.start_stretch());
        Integrals::new(self.c.iter().map(|node| &one + (node - &one) / &stretch).collect(), 0)
    }

    /// The weights that extrapolate 1, 2, … Euler steps to the method's order.
    pub fn start_weights(&self) -> Vec<Precise> {
        let counts = 1..=self.order.min(MOST_START_ORDER) as i64;
        let lengths: Vec<_> = counts.map(|count| Precise::ratio(1, count)).collect();
        Polynomial::lagrange(&lengths).iter().map(|basis| basis.at(&Precise::zero())).collect()
    }
}

impl Integrals {
    /// The interpolatory rule on the nodes and 0, but for the first `skipped` of those points.
    fn new(c: Vec<Precise>, skipped: usize) -> Self {
        let origin = (!c.iter().any(Precise::is_negligible)).then(Precise::zero);
        let points: Vec<_> = origin.into_iter().chain(c.iter().cloned()).skip(skipped).collect();
        let primitives: Vec<_> = Polynomial::lagrange(&points).iter().map(Polynomial::integral).collect();
        let unused = vec![Precise::zero(); c.len() + 1 - points.len()];
        let row =
            |end: &Precise| unused.iter().cloned().chain(primitives.iter().map(|p| p.at(end))).collect();
        let mut weights: Rows = c.iter().map(row).collect();
        let origin = weights.iter_mut().map(|row| row.remove(0)).collect();
        Self { c, origin, weights, power: points.len() + 1 }
    }
}
