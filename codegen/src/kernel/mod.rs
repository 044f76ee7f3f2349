//! Model × method → operations, with one module for each family.

pub mod peer;
pub mod quadrature;
pub mod riccati;
pub mod runge_kutta;
pub mod stiff_schemes;
