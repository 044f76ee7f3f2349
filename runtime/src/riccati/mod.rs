//! Riccati equations, X′ = A₂₁ − X·A₁₁ + A₂₂·X − X·A₁₂·X, with X of n rows and m columns.
//!
//! The methods are those of Li and Kahan, *A family of anadromic numerical methods for matrix
//! Riccati differential equations*. They move the column space of (I; X), which passes smoothly
//! through the poles of X.
//!
//! An equation comes from [`#[anadromic]`](macro@crate::anadromic), from a control problem
//! ([`Lqr`], [`KalmanBucy`]), or from a matrix A whose size is known only at run time
//! (`Equation`). Each is a [`Solver`](crate::Solver), and has the further methods of [`Riccati`].

mod calls;
mod choice;
mod coefficients;
mod complementary;
mod control;
#[cfg(feature = "alloc")]
mod equation;
mod exact;
mod expansion;
mod extended;
#[cfg(feature = "alloc")]
pub(crate) mod factored;
mod flow;
mod forecast;
mod interpolant;
mod kernel;
mod method;
mod pass;
mod poles;
mod polynomial;
#[cfg(feature = "std")]
mod precompiled;
mod prepared;
mod sampled;
mod semidefinite;
mod solver;
mod solves;
mod space;
mod stability;
mod stepper;
mod stiff;
mod subspace;
mod symmetry;
mod transition;
mod verdict;

/// The [`Method`] that these options of [`#[anadromic]`](macro@crate::anadromic) choose, for an
/// equation whose size is known only at run time.
///
/// ```
/// use anadromic::riccati::{Method, method};
///
/// const SIXTH: Method = method!(order = 6);
/// const DIFFERENCES: Method = method!(method = "odr6b");
/// ```
pub use anadromic_macros::riccati_method as method;
pub use calls::Riccati;
pub use complementary::Complementary;
pub use control::{Coefficient, KalmanBucy, Lqr};
#[cfg(feature = "alloc")]
pub use control::{Regulator, Tracker};
#[cfg(feature = "alloc")]
pub use equation::Equation;
pub use method::Method;
pub use poles::{Pole, Poles};
pub use prepared::Prepared;
pub use stability::StepCheck;

/// What generated code calls.
#[doc(hidden)]
pub mod generated {
    pub use super::choice::{Automatic, Named, terms};
    pub use super::expansion::*;
    pub use super::kernel::Kernel;
    pub use super::method::{Form, Method, Stencil, Word};
    pub use super::semidefinite::kept_semidefinite;
    pub use super::solver::compare;
    pub use super::solves::{Sides, Solves};
    pub use super::space::{Block, BlockMatrix, Fixed};
    pub use super::symmetry::Symmetry;
    pub use crate::linalg::Involution;
}
