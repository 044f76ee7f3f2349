//! `#[quadrature]` as a user meets it.

mod orders;
mod solve;
mod states;
mod tables;

/// Runs a macro for each of the paper's methods.
macro_rules! for_named_methods {
    ($run:ident) => {
        [
            $run!("L1"),
            $run!("H1"),
            $run!("L2"),
            $run!("H2"),
            $run!("QL1"),
            $run!("QH1"),
            $run!("QL2"),
            $run!("QH2"),
        ]
    };
}
use for_named_methods;

/// Declares `Liniger::new(b, c)`, the paper's Problem 2 with a = 0.2.
macro_rules! liniger {
    ($($option:tt)*) => {
        #[quadrature($($option)*)]
        fn liniger(t: f64, y: Vector2<f64>, b: f64, c: f64) -> Vector2<f64> {
            let (slow, fast) = ((2.0 * y.x + y.y) / 5.0, (2.0 * y.y - y.x) / 5.0);
            vector![2.0, 1.0] * (-0.2 * slow - c * (0.2 * t).exp() * slow * slow) + vector![1.0, -2.0] * (b * fast)
        }
    };
}
use liniger;

/// The solution of Problem 2 for d = 0.
fn liniger_solution(t: f64, c: f64) -> anadromic::prelude::Vector2<f64> {
    anadromic::prelude::Vector2::new(2.0, 1.0) * (-0.2 * t).exp() / (1.0 + c * t)
}
