//! Model × method → operations, with one module for each family.

pub mod peer;
pub mod quadrature;
pub mod riccati;
pub mod runge_kutta;
pub mod stiff_schemes;

/// Reads the function's body. A family calls it once its options are known to be sound.
pub type Read<'a> = &'a dyn Fn() -> syn::Result<crate::emit::Emitter>;
