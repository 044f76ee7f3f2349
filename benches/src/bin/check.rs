//! What it costs that each solve compares the macro's reading with the function.

use std::hint::black_box;

use anadromic::prelude::*;
use anadromic_benches::{Entrant, cell, print_head, race};

/// The runtime as generated code sees it without `std`, where a release build leaves the comparison out.
mod unchecked {
    pub mod __private {
        pub use anadromic::__private::*;
        pub const STD: bool = false;
    }
}

fn entrant(
    name: &'static str,
    solver: impl Solver<Real = f64, State = Matrix4<f64>> + 'static,
) -> Entrant<'static> {
    Entrant::new(name, move |tolerance, end| {
        let solution = black_box(&solver)
            .solve(0.0, 5.0, black_box(Matrix4::zeros()), Tolerance::new(tolerance, tolerance))
            .ok()?;
        end.copy_from_slice(solution.x.as_slice());
        Some(solution.stats.evaluations)
    })
}

/// `chain-4`, whose plant swings by this much, with the comparison and without.
macro_rules! chain {
    ($swing:literal) => {
        [chain!("with", $swing, anadromic), chain!("without", $swing, crate::unchecked)]
    };
    ($name:literal, $swing:literal, $runtime:path) => {{
        #[anadromic(crate = $runtime)]
        fn chain(t: f64, x: Matrix4<f64>) -> Matrix4<f64> {
            let a = matrix![0.0, 0.0, 1.0, 0.0; 0.0, 0.0, 0.0, 1.0; -2.0, 1.0, -0.2, 0.1; 1.0, -2.0, 0.1, -0.2];
            let (a, b) = ((1.0 + $swing * (2.0 * t).sin()) * a, Vector4::w());
            a.transpose() * x + x * a - x * b * b.transpose() * x + Matrix4::identity()
        }
        (entrant($name, Chain::new()), Chain::new().solve(0.0, 5.0, Matrix4::zeros(), Tolerance::new(1e-14, 1e-14)))
    }};
}

fn main() -> Result<(), anadromic::Error> {
    print_head(&["Case", "Error", "With, µs", "Without, µs", "Added"]);
    for (name, [(with, reference), (without, _)]) in
        [("chain-4", chain!(0.0)), ("chain-4-varying", chain!(0.5))]
    {
        let (entrants, reference) = ([with, without], reference?.x);
        for target in [1e-6, 1e-10] {
            if let [Some(with), Some(without)] = race(&entrants, reference.as_slice(), target)[..] {
                let added = 100.0 * (with.microseconds / without.microseconds - 1.0);
                println!(
                    "| {name} | {target:e} | {} | {} | {added:.0}% |",
                    cell(Some(with)),
                    cell(Some(without))
                );
            }
        }
    }
    Ok(())
}
