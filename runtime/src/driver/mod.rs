//! The drivers that every family shares: equal steps, a given mesh, and error control.

mod adaptive;
mod controller;
mod fixed;
mod options;
mod solver;
mod stepper;
mod steps;
mod tolerance;
#[cfg(feature = "alloc")]
mod trajectory;

pub(crate) use adaptive::{March, inward};
pub use options::Options;
pub use solver::{OneStep, Solution, Solver, Stats};
pub use stepper::{Stepper, Trial, Unwritten};
pub use steps::Steps;
pub use tolerance::{Tolerance, Tolerances};
#[cfg(feature = "alloc")]
pub use trajectory::Trajectory;
