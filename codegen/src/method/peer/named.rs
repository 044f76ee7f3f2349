//! The methods that have names.

use num_traits::{One, Zero};

use super::{Form, Peer, Table, ratio};
use crate::method::linear;
use crate::method::polynomial::Polynomial;
use crate::method::precise::{Precise, decimals};

/// Each form has a named method for every number of stages from 1 to this.
pub const MOST_STAGES: usize = 4;

/// An implicit method with B = 1·bᵀ. The order conditions give A.
struct Implicit {
    c: &'static str,
    b: &'static str,
    gamma: &'static str,
    /// G below its diagonal, row by row.
    lower: &'static str,
}

/// Two stages: Benner and Lang, Table 2. Three and four stages are ours: with c, b and the short
/// entries of G chosen, the long ones solve bᵀd₍ₛ₊₁₎ = 0 (order s + 1) and (G⁻¹A)ˢ = 0 (L-stability).
const IMPLICIT: [Implicit; MOST_STAGES] = [
    Implicit { c: "1", b: "1", gamma: "1", lower: "" },
    Implicit {
        c: "0.483163247594392 1",
        b: "-0.304540768504859 1.304540768504859",
        gamma: "0.258418376202804",
        lower: "0.437600171244875",
    },
    Implicit {
        c: "0.082 0.846 1",
        b: "0.612 0.815 -0.427",
        gamma: "0.3738178562744773514149644955980567580258821916795101",
        lower: "0.677633508164893030347942045598902669335851627555191
                0.7083562944865800717939170684090078480343012297763528
                0.08494421197805199897695665741043205333415851013216384",
    },
    Implicit {
        c: "0.0815 0.546 0.8726 1",
        b: "-0.2488 0.9104 0.9152 -0.5768",
        gamma: "0.2142124099010721507662642296923610803864011953287631",
        lower: "0.4005888137827775176678829665826095067629970886369556
                0.4016 0.2576436574585389157639504237501335489454844022188214
                0.474 0.129481086128556933950603698027551504967843262101858
                0.1391377703264500976867616594268963580171455062827413",
    },
];

/// For each Rosenbrock method, the polynomial in γ that lifts its order to s, and the root of it
/// that we take, in hundredths rounded down.
const ROSENBROCK: [(&[i64], i64); MOST_STAGES - 1] =
    [(&[1, -4, 2], 29), (&[-7, 48, -72, 24], 67), (&[29, -324, 972, -864, 216], 33)];

impl Peer {
    /// The named method of this form, if it has one with so many stages.
    pub fn named(form: Form, stages: usize) -> Option<Self> {
        let implicit = IMPLICIT.get(stages.checked_sub(1)?)?;
        let (table, order) = match form {
            _ if stages == 1 => (implicit.table(form), 1),
            Form::Implicit => (implicit.table(form), stages + 1),
            _ => (rosenbrock(form, stages)?, stages),
        };
        Self::new(table, order).ok()
    }
}

impl Implicit {
    fn table(&self, form: Form) -> Table {
        let (c, gamma, lower) = (decimals(self.c), decimals(self.gamma), decimals(self.lower));
        let g = linear::from_fn(c.len(), c.len(), |i, j| match j {
            _ if j < i => lower[i * (i - 1) / 2 + j].clone(),
            _ if j == i => gamma[0].clone(),
            _ => Precise::zero(),
        });
        Table { form, b: vec![decimals(self.b); c.len()], c, g, a: None }
    }
}

/// Equidistant nodes from 0 to 1. With 1/(s − 1) below the diagonal of G, B has the eigenvalues
/// 1, 0, …, 0 in a basis that does not depend on σ, so every sequence of steps is zero-stable.
fn rosenbrock(form: Form, stages: usize) -> Option<Table> {
    let (coefficients, root) = ROSENBROCK[stages - 2];
    let gamma = Polynomial::of_integers(coefficients).root_near(root);
    let gap = Precise::one() / Precise::from(stages as i64 - 1);
    let c: Vec<_> = (0..stages as i64).map(|i| Precise::ratio(i, stages as i64 - 1)).collect();
    let g = linear::from_fn(stages, stages, |i, j| match j {
        _ if j < i => gap.clone(),
        _ if j == i => gamma.clone(),
        _ => Precise::zero(),
    });
    Some(Table { form, b: ratio::best_b(&c, &g).ok()?, c, g, a: None })
}
