//! Dense linear algebra for the inside of a step, written once for fixed and run-time sizes.
//!
//! nalgebra is what users see. Its factorisations need trait bounds that generic code cannot
//! meet for every size, and its small products do not use FMA in a default build.

mod cpu;
#[cfg(feature = "alloc")]
mod heap;
mod lu;
mod mat;
mod mirror;
mod pivots;
mod product;
mod scales;
mod schur;
mod size;
mod unroll;
mod vector;

pub use cpu::{Cpu, VECTORS, dispatch};
pub use lu::Lu;
pub use mat::{Mat, Square};
pub use mirror::Mirror;
pub use pivots::{is_positive_definite, pivots_are_positive};
pub use product::has_piece;
pub use scales::{Scales, rate};
pub use schur::{Schur, eigenvalues};
pub use size::{Buffer, Size};
pub use unroll::unroll;
pub use vector::Vector;
