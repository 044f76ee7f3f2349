//! Steps that stability does not limit, and when to take them.

mod carry;
mod radau;
mod slope;
mod stages;
mod switch;
mod table;

pub use radau::{ERROR_POWER, Past, Radau};
pub use switch::{Switch, is_short_enough};
