//! What the schemes need from a representation of X. Dense and low-rank matrices each provide it.

use alloc::rc::Rc;
use alloc::vec::Vec;

use super::error::Fault;
use super::projection::Task;
use super::sum::Sum;
use super::{Dense, Solution};
use crate::ErrorKind;

/// A, B and Cᵀ, as a form works with them.
pub struct System<F: Form> {
    pub a: F::Matrix,
    pub b: Dense,
    pub ct: Dense,
}

/// The coefficients at one time: those of `system`, with A multiplied by `scale`.
pub struct Frozen<F: Form> {
    pub system: Rc<System<F>>,
    pub scale: f64,
}

impl<F: Form> Clone for Frozen<F> {
    fn clone(&self) -> Self {
        Self { system: self.system.clone(), scale: self.scale }
    }
}

/// The map U ↦ EᵀUE − weight·J(U) of a stage, where J(U) = ÂᵀUE + EᵀUÂ and Â = A − B·feedbackᵀ.
pub struct Operator<F: Form> {
    pub at: Frozen<F>,
    /// EᵀXB for the X at which the equation is linearised.
    pub feedback: Dense,
    pub weight: f64,
}

/// A linear combination of symmetric matrices.
pub type Mix<F> = Vec<(f64, Rc<<F as Form>::Value>)>;

/// How well to compute a matrix: to this share of the larger of its own size and that of `reference`.
pub struct Accuracy<'a, F: Form> {
    pub share: f64,
    pub reference: &'a F::Value,
}

/// The linear algebra of one solve. It owns E and whatever factorisations it keeps.
pub trait Form: Sized {
    /// The type of A.
    type Matrix: PartialEq;
    /// The type of X.
    type Value;
    /// The finest relative accuracy of a value.
    const FINEST: f64;

    /// Checks the user's matrices, and brings them to the coordinates that the form works in.
    fn system(&self, a: &Self::Matrix, b: &Dense, c: &Dense) -> Result<System<Self>, ErrorKind>;

    /// EᵀXB in working coordinates.
    fn feedback(&self, x: &Self::Value, b: &Dense) -> Dense;

    /// The gain BᵀXE that belongs to a feedback.
    fn gain(&self, feedback: &Dense) -> Dense;

    /// The Frobenius norm, or an estimate of it if there are several terms.
    fn norm(&self, mix: &[(f64, Rc<Self::Value>)]) -> f64;

    /// The size of EᵀXE in working coordinates, against which residuals are measured.
    fn mass_norm(&self, x: &Self::Value) -> f64;

    /// The number of columns that X is stored in.
    fn columns(x: &Self::Value) -> usize;

    /// Adds up a combination.
    fn combine(&mut self, mix: &Mix<Self>, accuracy: Accuracy<Self>) -> Result<Self::Value, Fault>;

    /// guess + Δ, where `operator` maps Δ to `residual`.
    fn correct(
        &mut self,
        operator: &Rc<Operator<Self>>,
        guess: &Mix<Self>,
        residual: &Sum<Self>,
        accuracy: Accuracy<Self>,
    ) -> Result<Self::Value, Fault>;

    /// Lets the form rid the values of a step, which were computed to `share`, of noise that costs it time.
    fn purge(&mut self, _values: &mut [&mut Rc<Self::Value>], _share: f64) -> Result<(), Fault> {
        Ok(())
    }

    /// Whether X has no negative eigenvalue beyond rounding errors.
    fn is_semidefinite(x: &Self::Value) -> bool;

    /// Solves an equation with constant coefficients by the exact flow of a projection.
    fn project(&mut self, task: &Task<Self>) -> Result<Solution<Self::Value>, Fault>;

    /// The number of matrices factorised so far.
    fn factorisations(&self) -> usize;
}
