//! A step of Li and Kahan: a formula in the jets of A, and then two solves.
//!
//! The jets, the formula and the solves are routines that a step under error control shares with the fixed one.

mod blocks;
mod coefficients;
mod equation;
mod exact;
mod formula;
mod jets;
mod layout;
mod linear;
mod quadratic;
mod solves;
mod symmetry;
mod tick;

pub use coefficients::Coefficients;
pub use equation::{Equation, Layout};
pub use exact::exact_step;
pub use jets::{Jets, Source, are_symbolic, varying};
pub use layout::{MOST_UNROLLED, Series, Shape};
pub use solves::Solves;
pub use symmetry::{Involution, Symmetry};
pub use tick::series_step;
