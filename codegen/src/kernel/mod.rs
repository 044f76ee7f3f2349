//! The four attributes. Each reads its options, has its step printed, and joins that to the runtime's traits.

pub mod peer;
pub mod quadrature;
pub mod riccati;
pub mod runge_kutta;
pub mod stiff_schemes;
#[cfg(test)]
mod testing;

/// The most entries of a state whose step keeps several dense Jacobians on the stack.
const MOST_UNKNOWNS: usize = 64;
/// The most rows and columns together of a Riccati equation's state, whose step keeps a few dozen matrices
/// of that side on the stack.
const MOST_SIDES: usize = 48;
