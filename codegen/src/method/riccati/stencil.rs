//! Derivatives of A at the midpoint from its values. Times are in half steps from the midpoint.

use num_rational::BigRational;
use num_traits::One;

use super::free::Words;
use crate::method::polynomial::{Polynomial, jacobi_nodes, lobatto_nodes};
use crate::method::precise::Precise;
use crate::method::rational::factorial;

/// Taylor coefficients as weighted sums of samples.
pub struct Stencil {
    pub nodes: Vec<Precise>,
    /// A row for each coefficient, with a weight for each node.
    pub weights: Vec<Vec<Precise>>,
    /// The nodes and weights of an independent rule for the mean over the step.
    pub check: Vec<(Precise, Precise)>,
}

/// A derivative as (Σ weight·A(node) + Σ weight·A′(node))/denominator.
#[derive(Clone, Copy)]
pub struct Difference {
    pub values: &'static [(i64, i64)],
    pub slopes: &'static [(i64, i64)],
    pub denominator: i64,
}

/// The formulas for A₀, A₁, ….
#[derive(Clone)]
pub struct Differences(pub Vec<Difference>);

impl Stencil {
    /// The polynomial through `count` Gauss nodes, which keeps the order 2·`count`. Lobatto's rule checks it.
    pub fn gauss(count: usize) -> Self {
        let centred =
            |nodes: Vec<Precise>| nodes.iter().map(|node| node + node - Precise::one()).collect::<Vec<_>>();
        let nodes = centred(jacobi_nodes(count, 0, 0));
        let bases = Polynomial::lagrange(&nodes);
        let weights = (0..count).map(|j| bases.iter().map(|basis| basis.0[j].clone()).collect()).collect();
        let lobatto = lobatto_nodes(count + 1, 0);
        let means =
            Polynomial::lagrange(&lobatto).into_iter().map(|basis| basis.integral().at(&Precise::one()));
        Self { nodes, weights, check: centred(lobatto).into_iter().zip(means).collect() }
    }
}

impl Differences {
    /// The stencil on the values of A.
    pub fn values(&self) -> Stencil {
        self.stencil(|difference| difference.values)
    }

    /// The stencil on the values of h·A′, if there is one.
    pub fn slopes(&self) -> Option<Stencil> {
        Some(self.stencil(|difference| difference.slopes)).filter(|stencil| !stencil.nodes.is_empty())
    }

    /// What each formula makes of the first `count` true derivatives.
    pub(super) fn expanded(&self, count: usize) -> Vec<Words> {
        let moment = |samples: &[(i64, i64)], power: usize| {
            let sum: i64 = samples.iter().map(|(node, weight)| weight * node.pow(power as u32)).sum();
            BigRational::from_integer(sum.into()) / factorial(power)
        };
        let expand = |difference: &Difference| {
            let mut words = Words::default();
            for j in 0..count {
                let slopes =
                    j.checked_sub(1).map(|power| moment(difference.slopes, power)).unwrap_or_default();
                words.add(
                    vec![j as u8],
                    (moment(difference.values, j) + slopes)
                        / num_bigint::BigInt::from(difference.denominator),
                );
            }
            words
        };
        self.0.iter().map(expand).collect()
    }

    fn stencil(&self, samples: fn(&Difference) -> &'static [(i64, i64)]) -> Stencil {
        let mut nodes: Vec<i64> = self.0.iter().flat_map(samples).map(|&(node, _)| node).collect();
        nodes.sort_unstable();
        nodes.dedup();
        let row = |(j, difference): (usize, &Difference)| {
            let weight = |node| {
                samples(difference).iter().find(|sample| sample.0 == node).map_or(0, |sample| sample.1)
            };
            nodes
                .iter()
                .map(|&node| {
                    Precise::ratio(weight(node), difference.denominator) / Precise::from(&factorial(j))
                })
                .collect()
        };
        let weights = self.0.iter().enumerate().map(row).collect();
        Stencil { nodes: nodes.into_iter().map(Precise::from).collect(), weights, check: Vec::new() }
    }
}
