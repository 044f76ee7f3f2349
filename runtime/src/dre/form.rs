//! What the schemes need from a representation of X. Dense and low-rank matrices each provide it.

use alloc::rc::Rc;
use alloc::vec::Vec;

use super::error::Fault;
use super::flow::Task;
use super::probes::probes;
use super::sum::Sum;
use super::{Dense, Solution};
use crate::ErrorKind;
use crate::scalar::all_finite;

/// A negative eigenvalue below this share of the matrix, or so little asymmetry, is taken for rounding.
pub const ROUNDED: f64 = 1e-10;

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

/// Checks that A, B and C fit an n×n X and are finite.
pub fn check_system(n: usize, a: ((usize, usize), &[f64]), b: &Dense, c: &Dense) -> Result<(), ErrorKind> {
    if n == 0 || a.0 != (n, n) {
        Err(ErrorKind::ShapeMismatch("A must be square, not empty, and of the size of X"))
    } else if b.nrows() != n {
        Err(ErrorKind::ShapeMismatch("B must have as many rows as A"))
    } else if c.ncols() != n {
        Err(ErrorKind::ShapeMismatch("C must have as many columns as A"))
    } else if [a.1, b.as_slice(), c.as_slice()].into_iter().all(all_finite) {
        Ok(())
    } else {
        Err(ErrorKind::BadArgument("A, B or C holds a NaN or an infinity"))
    }
}

/// Checks that E fits an n×n X and is finite.
pub fn check_mass(n: usize, shape: (usize, usize), entries: &[f64]) -> Result<(), ErrorKind> {
    if shape != (n, n) {
        Err(ErrorKind::ShapeMismatch("E must be square and of the size of X"))
    } else if all_finite(entries) {
        Ok(())
    } else {
        Err(ErrorKind::BadArgument("E holds a NaN or an infinity"))
    }
}

/// Checks that `solve` undoes `times`, the product with E. If E is singular but for rounding, a
/// random vector is not in its range. Rows are scaled by their own size, so that units do not matter.
pub fn check_inverse(
    times: impl Fn(&Dense) -> Dense,
    solve: impl Fn(&Dense) -> Dense,
    n: usize,
) -> Result<(), Fault> {
    let probes = probes(n, 4);
    let images = times(&probes);
    let row_sizes = Dense::from_fn(n, 1, |i, _| images.row(i).amax());
    let target = probes.columns(0, 1).component_mul(&row_sizes);
    let residual =
        (times(&solve(&target)) - target).component_div(&row_sizes).norm() / probes.column(0).norm();
    if residual < 1e-5 { Ok(()) } else { Err(Fault::singular("E", residual)) }
}

/// Checks that a matrix is square, finite, and symmetric but for rounding.
pub fn check_symmetric(matrix: &Dense, name: &'static str) -> Result<(), ErrorKind> {
    if !matrix.is_square() {
        Err(ErrorKind::NotSymmetric(name))
    } else if !all_finite(matrix.as_slice()) {
        Err(ErrorKind::NonFiniteInput)
    } else if (matrix - matrix.transpose()).norm() > ROUNDED * matrix.norm() {
        Err(ErrorKind::NotSymmetric(name))
    } else {
        Ok(())
    }
}
