//! `#[runge_kutta]`, as a user meets it.

mod control;
mod cooper;
mod failures;
mod fixed_steps;
mod kernels;
mod knee;
mod obstacles;
mod pairs;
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
