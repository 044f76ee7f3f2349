//! What the macro reads from a function is what the function computes.

mod random;
mod styles;
