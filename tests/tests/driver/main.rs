//! What the drivers promise for every family.

mod between_steps;
mod crossings;
mod events;
mod time;

use anadromic::prelude::*;

/// Calls `check` with the solver of one equation under each attribute, as `new` makes it.
macro_rules! under_each {
    ($check:ident, $new:expr, $function:item $(#[$($attribute:tt)*])*) => {$({
        #[$($attribute)*]
        $function
        println!("{}", stringify!($($attribute)*));
        $check($new);
    })*};
}
use under_each;

/// The error of `found` in tolerances.
fn tolerances(found: f64, exact: f64, tolerance: Tolerance) -> f64 {
    (found - exact).abs() / (tolerance.atol() + tolerance.rtol() * exact.abs())
}
