//! The tables that have names.

use std::ops::RangeInclusive;

use num_traits::{One, Zero};

use super::Table;
use super::published::{DOP853, TSIT5, VERNER9};
use crate::method::linear;
use crate::method::polynomial::{Polynomial, jacobi_nodes, lobatto_nodes};
use crate::method::precise::Precise;

/// Collocation methods have up to this many stages.
const MOST_STAGES: usize = 9;

/// A family of collocation methods, with one for each number of stages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Collocation {
    Gauss,
    Radau,
    Lobatto,
}

impl Collocation {
    pub const ALL: [Self; 3] = [Self::Gauss, Self::Radau, Self::Lobatto];

    /// The name that users write.
    pub fn name(self) -> &'static str {
        match self {
            Self::Gauss => "gauss",
            Self::Radau => "radau",
            Self::Lobatto => "lobatto",
        }
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Gauss => "the Gauss method",
            Self::Radau => "Radau IIA",
            Self::Lobatto => "Lobatto IIIA",
        }
    }

    /// The numbers of stages on offer.
    pub fn stages(self) -> RangeInclusive<usize> {
        (if self == Self::Lobatto { 2 } else { 1 })..=MOST_STAGES
    }

    /// aᵢⱼ and bⱼ integrate the j-th Lagrange polynomial of the nodes, up to cᵢ and up to 1.
    pub fn table(self, stages: usize) -> Table {
        let nodes = match self {
            Self::Gauss => jacobi_nodes(stages, 0, 0),
            Self::Radau => [jacobi_nodes(stages - 1, 1, 0), vec![Precise::one()]].concat(),
            Self::Lobatto => lobatto_nodes(stages, 0),
        };
        let integrals: Vec<_> = Polynomial::lagrange(&nodes).iter().map(Polynomial::integral).collect();
        let up_to = |end: &Precise| integrals.iter().map(|integral| integral.at(end)).collect();
        Table::new(nodes.iter().map(up_to).collect(), up_to(&Precise::one()))
    }
}

/// A single table.
#[derive(Clone, Copy)]
pub struct Named {
    /// The name that users write.
    pub name: &'static str,
    pub title: &'static str,
    pub table: fn() -> Table,
}

impl Named {
    pub const ALL: &[Self] = &[
        Self { name: "euler", title: "Euler's method", table: || explicit(&[], &[(1, 1)]) },
        Self {
            name: "heun3",
            title: "Heun's method of order 3",
            table: || explicit(&[(1, 3), (2, 3)], &[(1, 4), (0, 1), (3, 4)]),
        },
        Self {
            name: "rk4",
            title: "the classical Runge–Kutta method",
            table: || explicit(&[(1, 2), (1, 2), (1, 1)], &[(1, 6), (1, 3), (1, 3), (1, 6)]),
        },
        Self { name: "tsit5", title: "Tsitouras' pair", table: || TSIT5.table() },
        Self { name: "dop853", title: "Dormand and Prince's DOP853", table: || DOP853.table() },
        Self { name: "verner9", title: "Verner's pair", table: || VERNER9.table() },
        Self {
            name: "backward_euler",
            title: "the backward Euler method",
            table: || Collocation::Radau.table(1),
        },
        Self { name: "midpoint", title: "the implicit midpoint rule", table: || Collocation::Gauss.table(1) },
        Self { name: "trapezoid", title: "the trapezoidal rule", table: || Collocation::Lobatto.table(2) },
        Self {
            name: "cooper2",
            title: "Cooper's two half steps of the midpoint rule",
            table: || midpoint_steps(vec![Precise::ratio(1, 2); 2]),
        },
        Self {
            name: "cooper3",
            title: "Cooper's three steps of the midpoint rule",
            table: || triple_jump(2),
        },
        Self {
            name: "cooper4",
            title: "Cooper's three steps of the midpoint rule, in symmetric order",
            table: || triple_jump(1),
        },
        Self {
            name: "cooper_sdirk",
            title: "Cooper's method for normalised systems",
            table: normalised_sdirk,
        },
    ];
}

/// An explicit table in which each stage uses only the one before.
fn explicit(nodes: &[(i64, i64)], weights: &[(i64, i64)]) -> Table {
    let ratio = |&(numerator, denominator): &(i64, i64)| Precise::ratio(numerator, denominator);
    let entry = |i, j| if i == j + 1 { ratio(&nodes[j]) } else { Precise::zero() };
    Table::new(linear::from_fn(weights.len(), weights.len(), entry), weights.iter().map(ratio).collect())
}

/// Steps of the midpoint rule with these lengths, one after another.
fn midpoint_steps(lengths: Vec<Precise>) -> Table {
    let entry = |i: usize, j: usize| &lengths[j] * Precise::ratio(1 - j.cmp(&i) as i64, 2);
    Table::new(linear::from_fn(lengths.len(), lengths.len(), entry), lengths)
}

/// Two steps of length a, the real root of 6a³ − 12a² + 6a − 1, and one of 1 − 2a at this place.
fn triple_jump(place: usize) -> Table {
    let a = Polynomial::of_integers(&[-1, 6, -12, 6]).root_near(135);
    let mut lengths = vec![a.clone(); 3];
    lengths[place] = Precise::one() - &a - &a;
    midpoint_steps(lengths)
}

/// The last array of Cooper's section 4.
fn normalised_sdirk() -> Table {
    let polynomial = Polynomial::of_integers;
    let (p, q) = (polynomial(&[1, 0, -6, 6]), polynomial(&[1, -2]));
    let (pp, qq) = (p.times(&p), q.times(&q));
    // 4p⁴ − 12x·q²p² − 6(1 − x)q²p + 3q³
    let terms = [
        polynomial(&[4]).times(&pp).times(&pp),
        polynomial(&[0, -12]).times(&qq).times(&pp),
        polynomial(&[-6, 6]).times(&qq).times(&p),
        polynomial(&[3]).times(&qq).times(&q),
    ];
    let coefficient = |k: usize| terms.iter().filter_map(|term| term.0.get(k).cloned()).sum();
    let c = Polynomial((0..=12).map(coefficient).collect()).root_near(53);
    let half = Precise::ratio(1, 2);
    let b = &half * q.at(&c) / p.at(&c);
    let weights = vec![b.clone(), c.clone(), Precise::one() - b - c];
    let a = half * linear::dot(&weights, &weights);
    let entry = |i: usize, j: usize| match j {
        j if j < i => weights[j].clone(),
        j if j == i => a.clone(),
        _ => Precise::zero(),
    };
    Table::new(linear::from_fn(3, 3, entry), weights)
}
