//! What the macro writes for a table: its stages as functions, and the numbers that error control needs.

use nalgebra::Complex;

use super::solver::StageSolver;
use crate::linalg::Vector;
use crate::newton::Failure;
use crate::scalar::Real;

/// A method of `S` stages on `N` real numbers. Coupled stages do not count a first one that is the start of the step.
pub trait Method<R: Real, const N: usize, const S: usize> {
    /// The method's numbers.
    const TABLE: &'static Table<R, S>;

    /// The two sums of the stages' slopes that error control needs: a pair's estimates, or else the slopes
    /// extended to the start and to the end of the step, if the table has an edge weight.
    #[inline(always)]
    fn sums(_slopes: &[Vector<R, N>; S]) -> [Vector<R, N>; 2] {
        [Vector::ZERO; 2]
    }
}

/// A method whose stages need no iteration.
pub trait ExplicitMethod<R: Real, const N: usize, const S: usize>: Method<R, N, S> {
    /// The end of a step of `h` from `y`, where the slope is `k1`, and the slopes at its stages.
    fn step(
        h: R,
        y: &Vector<R, N>,
        k1: &Vector<R, N>,
        f: impl FnMut(R, &Vector<R, N>) -> Vector<R, N>,
    ) -> (Vector<R, N>, [Vector<R, N>; S]);
}

/// A method whose iteration matrix splits into `REAL` real and `PAIRS` complex N×N systems.
pub trait ImplicitMethod<R: Real, const N: usize, const S: usize, const REAL: usize, const PAIRS: usize>:
    Method<R, N, S>
{
    /// How to solve for the stages.
    const PLAN: &'static StagePlan<R, REAL, PAIRS>;

    /// Gives `solver` the equations of the increments zᵢ = Yᵢ − y, in a step from a point with the slope `k0`.
    fn stages(h: R, k0: &Vector<R, N>, solver: &mut impl StageSolver<R, N, S>) -> Result<(), Failure>;

    /// The change of y, and h·f at each stage. Stages that were solved in turn have left that in `hk`.
    fn finish(
        h: R,
        k0: &Vector<R, N>,
        z: &[Vector<R, N>; S],
        hk: &[Vector<R, N>; S],
        slopes: impl FnOnce() -> [Vector<R, N>; S],
    ) -> (Vector<R, N>, [Vector<R, N>; S]);

    /// The coefficients of τ, τ², … in a guess at y(t + τh) − y.
    fn predictor(z: &[Vector<R, N>; S]) -> [Vector<R, N>; S];
}

/// The numbers of a Butcher table that its stages do not hold.
pub struct Table<R: 'static, const S: usize> {
    /// The order.
    pub order: u32,
    /// The nodes.
    pub c: [R; S],
    /// For a table in which step doubling can overlook an error: the error that a mismatch of h·f at an
    /// end of the step stands for.
    pub edge_weight: Option<R>,
    /// For a pair.
    pub embedding: Option<Embedding<R, S>>,
}

/// What makes a table an embedded pair.
pub struct Embedding<R: 'static, const S: usize> {
    /// b − b̂ of a first stage that is the start of the step, and is not counted.
    pub first: R,
    /// Whether the estimate is e₁²/√(e₁² + e₂²/100), as in DOP853.
    pub tempered: bool,
    /// The power of h that the estimate grows with.
    pub power: u32,
    /// Whether the last stage is the end of the step.
    pub ends_on_a_stage: bool,
    /// Nodes of an explicit table's interpolant, each with the weights of the stages and of f at the end.
    pub inside: &'static [(R, [R; S], R)],
}

/// How to solve for the stages of an implicit table.
pub struct StagePlan<R, const REAL: usize, const PAIRS: usize> {
    /// How far to iterate.
    pub iterations: Iterations,
    /// Whether the first stage is the start of the step.
    pub starts_explicitly: bool,
    /// The real α whose I − αhJ are factored.
    pub real: [R; REAL],
    /// One α of each complex pair.
    pub complex: [Complex<R>; PAIRS],
    /// The hλ that the guard allows.
    pub pole: R,
    /// For a table that does not damp transients, unless it is to conserve: the factor that turns a damped
    /// mismatch at the end of the step into the change of y that removes the transient.
    pub settling: Option<R>,
}

/// How far the stages are iterated.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Iterations {
    /// To the tolerance if there is one, and else to rounding.
    Usual,
    /// Always to rounding, which an invariant needs.
    Rounding,
    /// To the tolerance if there is one, and else this many times.
    Count(usize),
}
