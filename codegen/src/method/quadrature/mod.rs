//! Iserles, "Quadrature methods for stiff ordinary differential systems".
//!
//! With A the Jacobian, Z = hA and Gₖ = (d/dt − A)ᵏy, the convolution formula (3′) and a rule
//! (cⱼ, wⱼ) for the weight (1 − x)ⁿ⁻¹/(n − 1)! give the method (4):
//!
//! y₁ = e^Z Σₖ<ₙ hᵏGₖ(t₀, y₀)/k! + hⁿ Σⱼ wⱼ e^((1−cⱼ)Z) Gₙ(t₀ + cⱼh, u(cⱼ)).
//!
//! The first approximation u, (6) or (8), uses s derivatives at q + 1 points and has order
//! m = (q + 1)s. By Theorem 2 the method has order n + m.

mod pade;
mod rule;
#[cfg(test)]
mod tests;

use std::fmt;

pub use pade::{Pade, Pole};
pub use rule::{Nodes, Rule};

use super::polynomial::Polynomial;
use super::precise::Precise;

/// The highest derivative of y that a method may use.
const MOST_DERIVATIVES: usize = 3;
/// The highest order of a first approximation, and the highest degree of a Padé denominator.
const MOST_DEGREE: usize = 9;
/// The most nodes of a rule.
const MOST_NODES: usize = 12;

/// The explicit method that gives the values at the nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Approximation {
    /// (6): interpolates the derivative of e^(−tA)y.
    Lawson,
    /// (8): interpolates y′ − Ay.
    Hermite,
}

/// What stands for the exponential of a matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exponential {
    /// The diagonal Padé approximation: of this degree, or of the least that keeps the order.
    Pade(Option<usize>),
    Exact,
}

/// The choices that make a method, not yet checked.
#[derive(Clone, Copy, Debug)]
pub struct Family {
    pub approximation: Approximation,
    /// Past points that the first approximation uses.
    pub q: usize,
    /// Derivatives of y that it uses at each point.
    pub s: usize,
    /// The convolution formula. With 0 the first approximation is the method.
    pub n: usize,
    pub nodes: Nodes,
    /// When absent, the fewest nodes that keep the order.
    pub count: Option<usize>,
    pub exponential: Exponential,
}

impl Family {
    /// The methods of the paper's section 5, in the order of its tables.
    pub const NAMED: [(&str, Self); 8] = [
        ("L1", Self::one_step(Approximation::Lawson, 1, 0)),
        ("H1", Self::one_step(Approximation::Hermite, 1, 0)),
        ("L2", Self::one_step(Approximation::Lawson, 2, 0)),
        ("H2", Self::one_step(Approximation::Hermite, 2, 0)),
        ("QL1", Self::one_step(Approximation::Lawson, 1, 1)),
        ("QH1", Self::one_step(Approximation::Hermite, 1, 1)),
        ("QL2", Self::one_step(Approximation::Lawson, 2, 2)),
        ("QH2", Self::one_step(Approximation::Hermite, 2, 2)),
    ];

    /// The defaults of the general family.
    pub const GENERAL: Self = Self { nodes: Nodes::Gauss, ..Self::one_step(Approximation::Lawson, 1, 1) };

    const fn one_step(approximation: Approximation, s: usize, n: usize) -> Self {
        let exponential = Exponential::Pade(None);
        Self { approximation, q: 0, s, n, nodes: Nodes::NewtonCotes, count: None, exponential }
    }

    /// m, the order of the first approximation.
    pub fn first_order(&self) -> usize {
        self.q.saturating_add(1).saturating_mul(self.s)
    }

    /// The highest derivative of y that a step needs.
    pub fn derivatives(&self) -> usize {
        self.s.max(self.n)
    }
}

/// Why a choice is refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    Range { option: &'static str, least: usize, most: usize },
    FirstOrder,
    PadeOrder { order: usize, least: usize },
}

impl Fault {
    /// The option to blame.
    pub fn option(self) -> &'static str {
        match self {
            Self::Range { option, .. } => option,
            Self::FirstOrder => "q",
            Self::PadeOrder { .. } => "pade",
        }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Range { option, least, most } => write!(f, "`{option}` must be from {least} to {most}"),
            Self::FirstOrder => {
                write!(f, "(q + 1)·s, the order of the first approximation, must be at most {MOST_DEGREE}")
            }
            Self::PadeOrder { order, least } => write!(
                f,
                "order {order} needs `pade = {least}` or more, by conditions (iii) and (iv) of Iserles' \
                 Theorem 2"
            ),
        }
    }
}

/// A method with its nodes, weights and order.
#[derive(Clone, Debug)]
pub struct Quadrature {
    pub family: Family,
    /// Empty when n = 0.
    pub rule: Rule,
    /// The degree of the diagonal Padé approximation, unless the exponential is exact.
    pub degree: Option<usize>,
    /// The order, for any matrix A.
    pub order: usize,
}

impl Quadrature {
    pub fn new(family: Family) -> Result<Self, Fault> {
        let within = |option, value: usize, least, most| {
            (least..=most).contains(&value).then_some(value).ok_or(Fault::Range { option, least, most })
        };
        within("s", family.s, 1, MOST_DERIVATIVES)?;
        let (n, m) = (within("n", family.n, 0, MOST_DERIVATIVES)?, family.first_order());
        if m > MOST_DEGREE {
            return Err(Fault::FirstOrder);
        }
        let fewest = family.nodes.fewest();
        let rule = match family.count {
            _ if n == 0 => Rule::default(),
            Some(count) => Rule::new(family.nodes, within("nodes", count, fewest, MOST_NODES)?, n),
            None => Rule::of_degree(family.nodes, m, n),
        };
        let order = if n == 0 { m } else { n + m.min(rule.degree(n)) };
        // P(c, z)/Q(z) has order 2d at c = 1, and d at other points.
        let inner = if n == 0 && family.q == 0 { 0 } else { m };
        let least = inner.max(order.div_ceil(2));
        let degree = match family.exponential {
            Exponential::Exact => None,
            Exponential::Pade(None) => Some(least.max(2)),
            Exponential::Pade(Some(degree)) if degree < least => {
                return Err(Fault::PadeOrder { order, least });
            }
            Exponential::Pade(Some(degree)) => Some(within("pade", degree, least, MOST_DEGREE)?),
        };
        Ok(Self { family, rule, degree, order })
    }

    /// What a step uses for e^(cZ), unless that is exact.
    pub fn pade(&self) -> Option<Pade> {
        self.degree.map(|degree| Pade::new(degree, degree))
    }

    /// The numerator and denominator of the stability function, unless that is e^z itself.
    ///
    /// On y′ = Ay every Gₖ but G₀ vanishes, so a step multiplies y by what stands for e^Z.
    pub fn stability_function(&self) -> Option<(Polynomial, Polynomial)> {
        self.pade().map(|pade| (pade.numerator, pade.denominator))
    }

    /// The nodes of the collocation that checks a step: Lobatto's, for at least two orders more.
    pub fn check_nodes(&self) -> Vec<Precise> {
        Nodes::Lobatto.points(self.check_count(), 1)
    }

    /// What that collocation uses for e^(cZ). It is L-stable and of higher order than the
    /// method's own, so the errors of the two do not cancel at either end of the spectrum.
    pub fn check_pade(&self) -> Option<Pade> {
        self.degree.map(|degree| degree.max(self.check_count() - 2)).map(|above| Pade::new(above, above + 1))
    }

    /// With n = 1 both rules are symmetric. If they were the same they would agree on every f(t),
    /// and with even counts they would agree on a jump near the middle of the step.
    fn check_count(&self) -> usize {
        let (least, own) = (self.order.div_ceil(2) + 2, self.rule.0.len());
        let blind = self.family.n == 1 && (least == own || (least | own).is_multiple_of(2));
        least + usize::from(blind)
    }
}
