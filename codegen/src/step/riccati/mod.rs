//! A step of Li and Kahan: a formula in the jets of A, and then two solves.

mod formula;
mod solves;

pub use formula::{Formula, formula};
pub use solves::{Blocks, solves};
