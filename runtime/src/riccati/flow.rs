//! The map of subspaces over one step.

use super::space::{BlockMatrix, Extended, Space};
use crate::linalg::Double;

/// P ↦ forward·back⁻¹·P. No inverse is formed: `back` acts on the rows that annihilate P, and may be singular.
#[derive(Clone)]
pub struct Flow<S: Space> {
    pub back: Option<BlockMatrix<S>>,
    pub forward: BlockMatrix<S>,
    /// Whether `forward` comes first (Li and Kahan, (3.16)).
    pub alternative: bool,
}

impl<S: Space> Flow<S> {
    pub fn new(back: Option<BlockMatrix<S>>, forward: BlockMatrix<S>) -> Self {
        Self { back, forward, alternative: false }
    }

    /// The flow in the working precision.
    pub fn rounded(flow: &Flow<Extended<S>>) -> Self {
        let round = |half: &BlockMatrix<Extended<S>>| half.map(Double::high);
        Self::new(flow.back.as_ref().map(round), round(&flow.forward))
    }
}
