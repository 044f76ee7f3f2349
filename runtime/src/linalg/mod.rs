//! Dense linear algebra for the inside of a step, written once for fixed and run-time sizes.
//!
//! nalgebra is what users see. Its factorisations need trait bounds that generic code cannot
//! meet for every size, and its small products do not use FMA in a default build.

mod cpu;
mod double;
mod envelope;
#[cfg(feature = "alloc")]
mod heap;
mod inverse;
mod involution;
mod lanes;
mod lu;
mod mat;
mod pack;
mod pivots;
mod product;
mod rank;
mod rows;
mod scalar;
mod scales;
mod schur;
#[cfg(feature = "std")]
mod scratch;
mod sign;
mod size;
mod staircase;
mod sylvester;
mod terms;
mod unroll;
mod vector;

#[cfg(feature = "std")]
pub use cpu::on_baseline;
pub use cpu::{Cpu, VECTORS, dispatch, dispatch_for, on_avx512};
pub use double::Double;
pub use envelope::Envelope;
pub use inverse::{Inverse, invert};
pub use involution::Involution;
pub use lanes::{Batch, Lanes};
pub use lu::Lu;
pub use mat::{Mat, Square};
pub use pack::Place;
pub(crate) use pack::by_packs;
pub use pivots::{is_positive_definite, pivots_are_positive};
pub use scales::{Scales, rate};
pub use schur::eigenvalues;
#[cfg(feature = "std")]
pub use scratch::{Lent, Scratch};
pub use sign::{sign, stable_graph};
pub use size::{Buffer, Dimension, Size, both};
pub use staircase::{Part, unreachable_part};
pub use sylvester::Sylvester;
pub use terms::{I, Transposed, Weighted, slope};
pub use unroll::{each, each_place, unroll};
pub use vector::Vector;
