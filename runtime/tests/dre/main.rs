//! The run-time-sized solvers, in dense and in low-rank form, on generated models.

mod equations;
mod errors;
mod failures;
mod model;
mod tables;
mod tolerances;
