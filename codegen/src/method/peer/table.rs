//! A peer method as it is written down.

use num_traits::One;

use crate::method::linear::Rows;
use crate::method::precise::Precise;

/// The formula that a table belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Implicit,
    Rosenbrock,
    ModifiedRosenbrock,
}

impl Form {
    pub const ALL: [Self; 3] = [Self::Implicit, Self::Rosenbrock, Self::ModifiedRosenbrock];

    /// The name that users write.
    pub fn name(self) -> &'static str {
        match self {
            Self::Implicit => "peer",
            Self::Rosenbrock => "rospeer",
            Self::ModifiedRosenbrock => "mrospeer",
        }
    }
}

/// Coefficients for equal steps, not yet checked.
#[derive(Clone, Debug)]
pub struct Table {
    pub form: Form,
    pub c: Vec<Precise>,
    pub g: Rows,
    pub b: Rows,
    /// When absent, it is the matrix that gives the highest stage order.
    pub a: Option<Rows>,
}

pub(super) fn old_nodes(c: &[Precise]) -> Vec<Precise> {
    c.iter().map(|node| node - Precise::one()).collect()
}
