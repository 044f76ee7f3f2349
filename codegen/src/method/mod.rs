//! Descriptors of methods and their order checks. A method's numbers stand here and nowhere else.

pub mod butcher;
pub mod classical;
pub mod linear;
pub mod peer;
pub mod polynomial;
pub mod precise;
pub mod quadrature;
pub mod rational;
pub mod riccati;
