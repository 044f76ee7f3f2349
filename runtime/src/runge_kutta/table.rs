//! The constants that the macro works out for a table. Loops over them unroll, and their zeros drop out.

use nalgebra::Complex;

use crate::linalg::Vector;
use crate::scalar::Real;

/// A solver whose method has `S` stages, not counting a [`Coupling::first`] one.
pub trait Method<const S: usize> {
    /// The type of time.
    type Real: Real;
    /// The method's table.
    const TABLE: &'static Table<Self::Real, S>;
}

/// A solver whose iteration matrix splits into `REAL` real and `PAIRS` complex N×N systems.
pub trait ImplicitMethod<const S: usize, const REAL: usize, const PAIRS: usize>: Method<S> {
    /// How to solve for the stages.
    const PLAN: &'static StagePlan<Self::Real, S, REAL, PAIRS>;
}

/// A Butcher table.
pub struct Table<R: 'static, const S: usize> {
    /// The order.
    pub order: u32,
    /// The nodes.
    pub c: [R; S],
    /// The matrix, by rows.
    pub a: [[R; S]; S],
    /// The weights.
    pub b: [R; S],
    /// For a table in which step doubling can overlook an error.
    pub edges: Option<Edges<R, S>>,
    /// For a pair.
    pub embedding: Option<Embedding<R, S>>,
}

impl<R: Real, const S: usize> Table<R, S> {
    /// The two sums of the stages' slopes that error control needs: a pair's estimates, or the table's edges.
    #[inline(always)]
    pub(super) fn sums<const N: usize>(&self, slopes: &[Vector<R, N>; S]) -> [Vector<R, N>; 2] {
        match (&self.embedding, &self.edges) {
            (Some(Embedding { errors: [first, second], .. }), _)
            | (_, Some(Edges { slopes: [first, second], .. })) => {
                [Vector::combine(first, slopes), Vector::combine(second, slopes)]
            }
            _ => [Vector::ZERO; 2],
        }
    }
}

/// What makes a table an embedded pair.
pub struct Embedding<R: 'static, const S: usize> {
    /// b − b̂, and the same for a cruder b̂ if the estimate is `tempered`.
    pub errors: [[R; S]; 2],
    /// b − b̂ of a [`Coupling::first`] stage.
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

/// How to extend the stages' slopes to the ends of the step.
pub struct Edges<R, const S: usize> {
    /// The weights for the start and for the end.
    pub slopes: [[R; S]; 2],
    /// The error that a mismatch of h·f there stands for.
    pub weight: R,
}

/// How to solve for the stages of an implicit table.
pub struct StagePlan<R, const S: usize, const REAL: usize, const PAIRS: usize> {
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
    /// Row k turns a step's increments Yᵢ − y into the coefficient of τᵏ⁺¹ in a guess at y(t + τh) − y.
    pub predictor: [[R; S]; S],
    /// Absent if the stages can be solved one after another.
    pub coupling: Option<Coupling<R, S>>,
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

/// Stages that depend on each other, with the increments Zᵢ = Yᵢ − y as unknowns.
pub struct Coupling<R, const S: usize> {
    /// The column of A for a first stage that is the start of the step.
    pub first: Option<[R; S]>,
    /// The largest row sum of |A|.
    pub norm: R,
    /// T in A = TΛT⁻¹, where Λ holds the real α and then the complex ones.
    pub t: [[R; S]; S],
    /// T⁻¹.
    pub t_inverse: [[R; S]; S],
    /// A⁻¹, if there is one.
    pub inverse: Option<[[R; S]; S]>,
    /// The weights in the step's result of h·f(t, y), and of the Zᵢ: bᵀA⁻¹. Unless A⁻¹ exists, the latter
    /// are the weights of the slopes.
    pub update: (R, [R; S]),
}
