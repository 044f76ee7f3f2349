//! The column space of (I; X): how it is written, how it moves, and the way back to X.

mod accuracy;
mod chart;
mod motion;
mod readout;

pub use motion::Subspace;
