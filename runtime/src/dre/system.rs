//! The coefficients in working coordinates, with A of the type `M`.

use alloc::rc::Rc;

use super::Dense;
use crate::ErrorKind;

/// A, B and Cᵀ, as a form works with them.
pub struct System<M> {
    pub a: M,
    pub b: Dense,
    pub ct: Dense,
}

/// Checks the user's A, B and C, and brings them to working coordinates.
pub type Prepare<'a, M> = &'a dyn Fn(&M, &Dense, &Dense) -> Result<System<M>, ErrorKind>;

/// The coefficients at one time: those of `system`, with A multiplied by `scale`.
pub struct Frozen<M> {
    pub system: Rc<System<M>>,
    pub scale: f64,
}

impl<M> Clone for Frozen<M> {
    fn clone(&self) -> Self {
        Self { system: self.system.clone(), scale: self.scale }
    }
}

/// The map U ↦ EᵀUE − weight·J(U) of a stage, where J(U) = ÂᵀUE + EᵀUÂ and Â = A − B·feedbackᵀ.
pub struct Operator<M> {
    pub at: Frozen<M>,
    /// EᵀXB for the X at which the equation is linearised.
    pub feedback: Dense,
    pub weight: f64,
}
