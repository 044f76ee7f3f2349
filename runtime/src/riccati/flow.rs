//! The map of subspaces over one step.

use super::space::{BlockMatrix, Space};

/// P ↦ forward·back⁻¹·P. No inverse is formed: `back` acts on the rows that annihilate P, and may be singular.
#[derive(Clone)]
pub struct Flow<S: Space> {
    pub back: Option<BlockMatrix<S>>,
    pub forward: BlockMatrix<S>,
    /// Whether `forward` comes first (Li and Kahan, (3.16)).
    pub alternative: bool,
    /// The map is taken 2 to this power times over.
    pub doublings: u32,
}

impl<S: Space> Flow<S> {
    pub fn new(back: Option<BlockMatrix<S>>, forward: BlockMatrix<S>) -> Self {
        Self { back, forward, alternative: false, doublings: 0 }
    }
}
