//! What every family shares: equal steps, a given mesh, error control, and output between steps.

mod adaptive;
mod check;
mod controller;
pub(crate) mod course;
mod events;
pub(crate) mod fixed;
mod options;
#[cfg(feature = "alloc")]
mod record;
mod run;
mod solver;
mod stepper;
pub(crate) mod tick;
mod time;
mod tolerance;

pub(crate) use adaptive::Driver;
pub use check::Check;
pub use events::{Event, Stop};
pub use options::Options;
#[cfg(feature = "alloc")]
pub(crate) use record::{Assured, Record};
pub(crate) use run::start;
#[cfg(feature = "alloc")]
pub use solver::Trajectory;
pub use solver::{Events, OneStep, Solution, Solver, Steps};
pub use stepper::{DenseOutput, Interpolant, Output, Stats, Stepper, Trial};
pub use time::Interval;
#[cfg(feature = "alloc")]
pub(crate) use time::inward;
pub use tolerance::{Effort, Tolerance, Tolerances};
