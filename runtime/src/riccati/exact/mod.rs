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

pub use flow::ExactFlow;
#[cfg(feature = "large")]
pub use travel::reach;
pub use travel::travel;
