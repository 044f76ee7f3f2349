//! What the solvers of [`#[runge_kutta]`](macro@crate::runge_kutta) return besides states.
//
// A table's generated stages and a system of `N` real numbers make a `Scheme`, which takes one step. An `Estimator`
// estimates the scheme's error, and the `RungeKutta` joins it to the drivers.

mod dominance;
mod doubling;
mod embedded;
mod equations;
mod estimator;
mod explicit;
mod implicit;
mod lambert_mcleod;
mod normalised;
mod pair;
mod parts;
mod scheme;
mod solver;
mod stepper;
mod table;

pub use dominance::Dominance;
pub use lambert_mcleod::LambertMcLeod;

/// What generated code calls.
#[doc(hidden)]
pub mod generated {
    pub use super::dominance::{Dominance, dominance};
    pub use super::doubling::Doubling;
    pub use super::embedded::Embedded;
    pub use super::explicit::Explicit;
    pub use super::implicit::Implicit;
    pub use super::lambert_mcleod::{LambertMcLeod, lambert_mcleod};
    pub use super::normalised::Normalised;
    pub use super::pair::Pair;
    pub use super::parts::Parts;
    pub use super::solver::{Blocks, StageSolver};
    pub use super::stepper::RungeKutta;
    pub use super::table::{Embedding, ExplicitMethod, ImplicitMethod, Iterations, Method, StagePlan, Table};
    pub use crate::error::Error;
    pub use crate::newton::Failure;
}
