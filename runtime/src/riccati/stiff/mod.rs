//! Steps that stability does not limit, and when to take them.

mod radau;
mod slope;
mod switch;

pub use radau::{ERROR_POWER, Radau};
pub use switch::Switch;
