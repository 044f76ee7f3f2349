//! One-step Rosenbrock methods.

use num_traits::{One, Zero};

use crate::method::linear::{self, Rows};
use crate::method::precise::Precise;

/// A Rosenbrock method in the variables that need no product with the Jacobian J:
///
/// (I/(γτ) − J)uᵢ = F(t + nodeᵢ·τ, X + Σⱼ aᵢⱼuⱼ) + Σⱼ cᵢⱼuⱼ/τ + dᵢτ·∂F/∂t, and X₊ = X + Σᵢ mᵢuᵢ.
#[derive(Clone, Debug)]
pub struct Rosenbrock {
    pub order: usize,
    pub gamma: Precise,
    pub nodes: Vec<Precise>,
    /// Row i has i entries.
    pub a: Rows,
    /// Row i has i entries.
    pub c: Rows,
    pub d: Vec<Precise>,
    pub m: Vec<Precise>,
    /// Σᵢ eᵢuᵢ estimates the error of a step. Empty if the method has no estimate.
    pub e: Vec<Precise>,
}

fn ratios(pairs: &[(i64, i64)]) -> Vec<Precise> {
    pairs.iter().map(|&(above, below)| Precise::ratio(above, below)).collect()
}

impl Rosenbrock {
    /// Ros1, Ros2 or Ros4, once it has passed its order conditions.
    pub fn of_order(order: usize) -> Option<Self> {
        let method = match order {
            1 => Self::linearly_implicit_euler(),
            2 => Self::l_stable_two()?,
            4 => Self::shampine(),
            _ => return None,
        };
        (method.checked_order()? >= order).then_some(method)
    }

    /// Without ∂F/∂t, which order 1 does not need.
    fn linearly_implicit_euler() -> Self {
        let (zero, one, empty) = (vec![Precise::zero()], Precise::one(), vec![Vec::new()]);
        let (nodes, a, m) = (zero.clone(), empty.clone(), vec![one.clone()]);
        Self { order: 1, gamma: one, nodes, a, c: empty, d: zero, m, e: Vec::new() }
    }

    /// γ = 1 + 1/√2.
    fn l_stable_two() -> Option<Self> {
        let gamma = Precise::one() + Precise::ratio(1, 2).root(2)?;
        let over_gamma = |pairs: &[_]| ratios(pairs).iter().map(|ratio| ratio / &gamma).collect::<Vec<_>>();
        Some(Self {
            order: 2,
            nodes: ratios(&[(0, 1), (1, 1)]),
            a: vec![Vec::new(), over_gamma(&[(1, 1)])],
            c: vec![Vec::new(), over_gamma(&[(-2, 1)])],
            d: vec![gamma.clone(), -&gamma],
            m: over_gamma(&[(3, 2), (1, 2)]),
            e: Vec::new(),
            gamma,
        })
    }

    /// Shampine's method of order 4, with an estimate of order 3.
    fn shampine() -> Self {
        Self {
            order: 4,
            gamma: Precise::ratio(1, 2),
            nodes: ratios(&[(0, 1), (1, 1), (3, 5), (3, 5)]),
            a: [&[][..], &[(2, 1)], &[(48, 25), (6, 25)], &[(48, 25), (6, 25), (0, 1)]].map(ratios).to_vec(),
            c: [&[][..], &[(-8, 1)], &[(372, 25), (12, 5)], &[(-112, 125), (-54, 125), (-2, 5)]]
                .map(ratios)
                .to_vec(),
            d: ratios(&[(1, 2), (-3, 2), (121, 50), (29, 250)]),
            m: ratios(&[(19, 9), (1, 2), (25, 108), (125, 108)]),
            e: ratios(&[(17, 54), (7, 36), (0, 1), (125, 108)]),
        }
    }

    /// The order, up to 4. With Γ = (I/γ − C)⁻¹, the stages see α = AΓ, the weights are mᵀΓ, and the
    /// conditions are those of a Runge–Kutta method with α + Γ in place of α below an only child.
    fn checked_order(&self) -> Option<usize> {
        let size = self.m.len();
        let full =
            |rows: &Rows| linear::from_fn(size, size, |i, j| rows[i].get(j).cloned().unwrap_or_default());
        let (c, unit) = (full(&self.c), linear::identity(size));
        let gamma =
            linear::inverse(&linear::from_fn(size, size, |i, j| &unit[i][j] / &self.gamma - &c[i][j]))?;
        let alpha = linear::product(&full(&self.a), &gamma);
        let beta = linear::from_fn(size, size, |i, j| &alpha[i][j] + &gamma[i][j]);
        let weights = linear::apply(&linear::transpose(&gamma), &self.m);

        let ones = vec![Precise::one(); size];
        let equal = |x: &[Precise], y: &[Precise]| x.iter().zip(y).all(|(x, y)| (x - y).is_negligible());
        let times = |x: &[Precise], y: &[Precise]| x.iter().zip(y).map(|(x, y)| x * y).collect::<Vec<_>>();
        let sees_time = equal(&self.nodes, &linear::apply(&alpha, &ones))
            && equal(&self.d, &linear::apply(&gamma, &ones));
        let (chain, fork) = (linear::apply(&beta, &ones), times(&self.nodes, &self.nodes));
        let long_chain = linear::apply(&beta, &chain);
        let trees = [
            (1, 1, ones),
            (2, 2, chain.clone()),
            (3, 3, fork.clone()),
            (3, 6, long_chain.clone()),
            (4, 4, times(&fork, &self.nodes)),
            (4, 8, times(&self.nodes, &linear::apply(&alpha, &chain))),
            (4, 12, linear::apply(&beta, &fork)),
            (4, 24, linear::apply(&beta, &long_chain)),
        ];
        let fails = |(order, density, tree): &&(usize, i64, Vec<Precise>)| {
            (*order > 1 && !sees_time)
                || !(linear::dot(&weights, tree) - Precise::ratio(1, *density)).is_negligible()
        };
        Some(trees.iter().find(fails).map_or(4, |(order, ..)| order - 1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_method_has_exactly_its_order() {
        for order in [1, 2, 4] {
            assert_eq!(Rosenbrock::of_order(order).unwrap().checked_order(), Some(order));
        }
    }

    #[test]
    fn the_embedded_method_has_order_three() {
        let mut method = Rosenbrock::shampine();
        method.m = method.m.iter().zip(&method.e).map(|(m, e)| m - e).collect();
        assert_eq!(method.checked_order(), Some(3));
    }
}
