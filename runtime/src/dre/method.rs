//! The methods, by name.

use core::fmt;
use core::str::FromStr;

use crate::ErrorKind;

/// A method of Benner and Lang, "Peer methods for the solution of large-scale differential matrix
/// equations", or projection. It prints and parses as `rospeer3`, `bdf2`, `projection` and so on.
///
/// In the formulas, a step of length τ computes s stages Xᵢ from the stages X̃ⱼ of the step before,
/// R̃ⱼ is the right-hand side at X̃ⱼ, and J is its Jacobian at the start of the step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// (4), with 1 to 4 stages and order 1, 3, 4, 5: Xᵢ = Σⱼ bᵢⱼX̃ⱼ + τ Σⱼ aᵢⱼR̃ⱼ + τ Σⱼ≤ᵢ gᵢⱼR(tⱼ, Xⱼ).
    Peer(usize),
    /// (7), with 1 to 4 stages and that order:
    /// (I − τγJ)Xᵢ = Σⱼ bᵢⱼX̃ⱼ + τ Σⱼ aᵢⱼ(R̃ⱼ − JX̃ⱼ) + τJ Σⱼ<ᵢ gᵢⱼXⱼ.
    /// From 2 stages it can follow a tolerance.
    RosPeer(usize),
    /// (14): [`RosPeer`](Self::RosPeer), solved for Yᵢ = Σⱼ≤ᵢ gᵢⱼXⱼ.
    ModifiedRosPeer(usize),
    /// The backward differentiation formula of order 1 to 4.
    Bdf(usize),
    /// The one-step Rosenbrock method of order 1, 2 or 4.
    Rosenbrock(usize),
    /// X₊ = X + τR(t + τ/2, (X + X₊)/2).
    Midpoint,
    /// X₊ = X + τ(R(t, X) + R(t + τ, X₊))/2.
    Trapezoid,
    /// For a tolerance: the equation is projected onto a rational Krylov space, which grows until the
    /// residual is small. In dense form the space is whole. The small equation takes the exact flow, or
    /// the steps of the Riccati solver if its coefficients vary.
    Projection,
}

impl Method {
    /// Every method, in the order of the paper's tables.
    pub fn all() -> impl Iterator<Item = Self> {
        let family = |method: fn(usize) -> Self| (1..=4).map(method);
        family(Self::Bdf)
            .chain([1, 2, 4].map(Self::Rosenbrock))
            .chain([Self::Midpoint, Self::Trapezoid])
            .chain([Self::Peer, Self::RosPeer, Self::ModifiedRosPeer].into_iter().flat_map(family))
            .chain([Self::Projection])
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&match self {
            Self::Peer(stages) => alloc::format!("peer{stages}"),
            Self::RosPeer(stages) => alloc::format!("rospeer{stages}"),
            Self::ModifiedRosPeer(stages) => alloc::format!("mrospeer{stages}"),
            Self::Bdf(order) => alloc::format!("bdf{order}"),
            Self::Rosenbrock(order) => alloc::format!("ros{order}"),
            Self::Midpoint => "midpoint".into(),
            Self::Trapezoid => "trapezoid".into(),
            Self::Projection => "projection".into(),
        })
    }
}

/// The complaint about a method that does not exist.
pub(super) const UNKNOWN: ErrorKind = ErrorKind::BadArgument(
    "the methods are peer1 to peer4, rospeer1 to rospeer4, mrospeer1 to mrospeer4, bdf1 to bdf4, \
     ros1, ros2, ros4, midpoint, trapezoid and projection",
);

impl FromStr for Method {
    type Err = super::Error;

    /// Takes any letter case, and the paper's spellings such as `RosPeer(3)`, `Mid` and `Trap`.
    fn from_str(name: &str) -> Result<Self, super::Error> {
        let name = name.to_ascii_lowercase().replace(['(', ')'], "");
        let found = match name.as_str() {
            "mid" => Some(Self::Midpoint),
            "trap" => Some(Self::Trapezoid),
            _ => Self::all().find(|method| alloc::format!("{method}") == name),
        };
        found.ok_or(super::error::Fault::from(UNKNOWN).at(0, 0.0))
    }
}
