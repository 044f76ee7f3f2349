//! What the schemes need from a representation of X. Dense and low-rank matrices each provide it.

use alloc::rc::Rc;
use alloc::vec::Vec;

use super::error::Fault;
use super::sum::Sum;
use super::system::{Operator, System};
use super::task::ProjectionTask;
use super::{Dense, Solution};
use crate::ErrorKind;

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
    fn system(&self, a: &Self::Matrix, b: &Dense, c: &Dense) -> Result<System<Self::Matrix>, ErrorKind>;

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
        operator: &Rc<Operator<Self::Matrix>>,
        guess: &Mix<Self>,
        residual: &Sum<Self::Matrix, Self::Value>,
        accuracy: Accuracy<Self>,
    ) -> Result<Self::Value, Fault>;

    /// Lets the form rid the values of a step, which were computed to `share`, of noise that costs it time.
    fn purge(&mut self, _values: &mut [&mut Rc<Self::Value>], _share: f64) -> Result<(), Fault> {
        Ok(())
    }

    /// Whether X has no negative eigenvalue beyond rounding errors.
    fn is_semidefinite(x: &Self::Value) -> bool;

    /// How far growing modes magnify an error in the forcing or in `x0`, if the system were constant.
    fn magnification(&self, system: &System<Self::Matrix>, x0: &Self::Value, span: f64)
    -> Result<f64, Fault>;

    /// Solves the task by projection, onto a part of the space or the whole of it.
    fn project(
        &mut self,
        task: &ProjectionTask<Self::Matrix, Self::Value>,
    ) -> Result<Solution<Self::Value>, Fault>;

    /// The number of matrices factorised so far.
    fn factorisations(&self) -> usize;
}
