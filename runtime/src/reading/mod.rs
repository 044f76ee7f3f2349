//! The function is the judge: what the macro read from its text is confirmed by rustc, or by calling it.

mod check;
mod guess;
mod layout;
mod leaf;
mod origin;
mod probe;
mod riccati;
mod system;

pub use guess::{
    Argument, Guess, Kept, MacroMustNotReturn, Verdict, Witness, Yes, by_type, holds, never, tie,
};
pub use layout::{Entry, Given, Layout, NoState, Of, Transposed, evaluate, evaluate_matrix};
pub use leaf::Leaf;
pub use origin::{choose_origin, nonzero};
pub use probe::{or_undefined, probe};
pub use riccati::Blocks;
pub use system::{Checked, Read, compare, slope};

/// Whether solves compare the reading with the function in any build.
pub const STD: bool = cfg!(feature = "std");
