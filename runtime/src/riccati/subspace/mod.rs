//! The column space of (I; X): how it is written, how it moves, how far it may be off, and the way back to X.

mod accuracy;
mod bound;
mod carry;
mod chart;
mod direct;
mod motion;
mod readout;
mod state;

pub use accuracy::Allowance;
pub use bound::Source;
pub use readout::{Estimate, user_state};
pub use state::{Coordinates, Subspace};
