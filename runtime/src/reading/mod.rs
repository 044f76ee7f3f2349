//! The function is the judge: what the macro read from its text is confirmed by rustc, or by calling it.

mod check;
mod riccati;
mod system;

pub use check::Check;
pub use riccati::Blocks;
pub use system::{Checked, Read};
