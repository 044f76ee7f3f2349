//! The exact flow of constant coefficients: Li and Kahan's (3.18) with all of its terms.
//!
//! It starts from the propagator over a short time, and doubles that time. The propagator itself
//! is squared while it is well conditioned, which is quickest. A stiff or a long flow is doubled
//! in a form that does not grow.

mod doubling;
mod flow;
mod near;
mod series;
mod travel;
mod zeros;

pub use doubling::paths;
pub use flow::ExactFlow;
pub use travel::travel;
#[cfg(feature = "large")]
pub use {flow::ladder, travel::reach};
