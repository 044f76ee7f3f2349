//! runge_kutta

/// What generated code calls.
#[doc(hidden)]
pub mod generated {}
