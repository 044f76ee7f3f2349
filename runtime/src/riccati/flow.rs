//! The map of subspaces over one step.

use super::space::{Space, Whole};

/// P ↦ forward·back⁻¹·P. No inverse is formed: `back` acts on the rows that annihilate P, and may be singular.
#[derive(Clone)]
pub struct Flow<S: Space> {
    pub back: Option<Whole<S>>,
    pub forward: Whole<S>,
    /// Whether `forward` comes first (Li and Kahan, (3.16)).
    pub alternative: bool,
    /// The map is taken 2 to this power times over.
    pub doublings: u32,
}

impl<S: Space> Flow<S> {
    pub fn new(back: Option<Whole<S>>, forward: Whole<S>) -> Self {
        Self { back, forward, alternative: false, doublings: 0 }
    }
}
