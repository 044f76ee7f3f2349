//! Iserles, "Quadrature methods for stiff ordinary differential systems".

mod collocation;
mod exact;
mod exponential;
mod interpolate;
mod method;
mod pade;
mod step;
mod stepper;

/// What generated code calls.
#[doc(hidden)]
pub mod generated {
    pub use super::exact::Exact;
    pub use super::exponential::Root;
    pub use super::method::{Approximation, Equation, Method, Parts};
    pub use super::pade::Pade;
    pub use super::stepper::Quadrature;
}
