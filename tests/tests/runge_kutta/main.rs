//! `#[runge_kutta]`, as a user meets it.

mod control;
mod cooper;
mod failures;
mod fixed_steps;
mod kernels;
mod knee;
mod obstacles;
mod states;
mod stiff;
mod tables;

use anadromic::prelude::*;

/// A solver of real equations for the state `X`.
trait Solves<X>: OneStep<Real = f64, State = X> {}

impl<X, S: OneStep<Real = f64, State = X>> Solves<X> for S {}

/// One equation under several tables, each in a module with the given name.
macro_rules! under_tables {
    ($($table:ident: ($($options:tt)*),)* => $function:item) => {$(
        pub mod $table {
            use anadromic::prelude::*;

            #[runge_kutta($($options)*)]
            $function
        }
    )*};
}
use under_tables;

/// Uniform numbers from 0 to 1, the same in every run.
fn random(mut seed: u64) -> impl FnMut() -> f64 {
    move || {
        seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (seed >> 11) as f64 / (1_u64 << 53) as f64
    }
}
