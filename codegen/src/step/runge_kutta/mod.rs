//! A step by a Butcher table: its stages, and the closed programs that are made of them.

mod explicit;
mod implicit;
mod stages;
mod states;

pub use explicit::explicit_step;
pub use implicit::{Newton, implicit_step};
pub use stages::{corrections, diagonal, distinct_diagonal, explicit, finish, mixture, residuals};
