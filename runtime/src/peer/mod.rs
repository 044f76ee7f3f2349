//! Benner and Lang, "Peer methods for the solution of large-scale differential matrix equations",
//! for states of a fixed size.

mod either;
mod implicit;
mod method;
mod problem;
mod riccati;
mod rosenbrock;
mod step;
mod stepper;
mod sylvester;

/// What generated code calls.
#[doc(hidden)]
pub mod generated {
    pub use super::either::Either;
    pub use super::implicit::Implicit;
    pub use super::method::{ByRatio, Equations, Formulas, Method, Starter};
    pub use super::riccati::{Coefficients, Riccati};
    pub use super::rosenbrock::Rosenbrock;
    pub use super::stepper::Peer;
    pub use crate::newton::Failure;
}
