//! The run-time-sized solvers, in dense and in low-rank form, on generated models.

mod equations;
mod errors;
mod failures;
mod growth;
mod model;
mod sweep;
mod tables;
mod tolerances;
