//! The explicit pairs of `#[runge_kutta]` on standard problems that are not stiff, beside those of other crates.

use std::hint::black_box;

use anadromic::prelude::*;
use anadromic_benches::{Entrant, cell, explicit, fastest, gain, print_head, race};

/// One function under each pair, and as the peers take it.
macro_rules! problem {
    ($name:literal, $size:literal, $start:expr, $end:expr, |$y:ident| $body:block) => {{
        #[runge_kutta(method = "tsit5")]
        fn five(_t: f64, $y: [f64; $size]) -> [f64; $size] $body
        #[runge_kutta(method = "dop853")]
        fn eight(_t: f64, $y: [f64; $size]) -> [f64; $size] $body
        #[runge_kutta(method = "verner9")]
        fn nine(_t: f64, $y: [f64; $size]) -> [f64; $size] $body
        #[inline(always)]
        fn plain($y: [f64; $size]) -> [f64; $size] $body

        let rhs = |_, y: &[f64], slope: &mut [f64]| {
            if let Some(&y) = y.first_chunk() {
                slope[..$size].copy_from_slice(&plain(y));
            }
        };
        let ours = [ours(Five::new(), $start, $end), ours(Eight::new(), $start, $end), ours(Nine::new(), $start, $end)];
        let entrants: Vec<_> = ours.into_iter().chain(explicit::all::<$size, $size>(rhs, $start, $end)).collect();
        report($name, &entrants, &explicit::reference(rhs, &$start, $end, 2_000_000));
    }};
}

fn ours<const N: usize>(
    solver: impl Solver<Real = f64, State = [f64; N]> + 'static,
    start: [f64; N],
    t1: f64,
) -> Entrant<'static> {
    Entrant::new("anadromic", move |tolerance, end| {
        let solution =
            solver.solve(0.0, black_box(t1), black_box(start), Tolerance::new(tolerance, tolerance)).ok()?;
        end.copy_from_slice(&solution.x);
        Some(solution.stats.evaluations)
    })
}

fn report(name: &str, entrants: &[Entrant<'_>], reference: &[f64]) {
    for target in [1e-6, 1e-10] {
        let timings = race(entrants, reference, target);
        let (ours, peers) = timings.split_at(3);
        let times: Vec<_> = ours.iter().copied().chain(explicit::by_crate(peers)).map(cell).collect();
        println!("| {name} | {target:e} | {} | {} |", times.join(" | "), gain(fastest(ours), peers));
    }
}

/// Positions and velocities of seven stars, x before y (Hairer, Nørsett and Wanner, *Solving Ordinary
/// Differential Equations I*).
#[rustfmt::skip]
const PLEIADES: [f64; 28] = [
    3.0, 3.0, -1.0, -3.0, 2.0, -2.0, 2.0,
    3.0, -3.0, 2.0, 0.0, 0.0, -4.0, 4.0,
    0.0, 0.0, 0.0, 0.0, 0.0, 1.75, -1.5,
    0.0, 0.0, 0.0, -1.25, 1.0, 0.0, 0.0,
];

fn main() {
    print_head(
        &[&["Problem", "Error", "tsit5", "dop853", "verner9"][..], &explicit::CRATES, &["Gain"]].concat(),
    );
    problem!("Kepler", 4, [0.5, 0.0, 0.0, 3_f64.sqrt()], 20.0, |y| {
        let square = y[0] * y[0] + y[1] * y[1];
        let pull = -1.0 / (square * square.sqrt());
        [y[2], y[3], pull * y[0], pull * y[1]]
    });
    problem!("Lorenz", 3, [1.0, 1.0, 1.0], 10.0, |y| {
        [10.0 * (y[1] - y[0]), y[0] * (28.0 - y[2]) - y[1], y[0] * y[1] - 8.0 / 3.0 * y[2]]
    });
    problem!("Pleiades", 28, PLEIADES, 3.0, |y| {
        let (mut slope, mass) = ([0.0; 28], [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);
        for i in 0..7 {
            (slope[i], slope[7 + i]) = (y[14 + i], y[21 + i]);
            for j in 0..i {
                let (dx, dy) = (y[j] - y[i], y[7 + j] - y[7 + i]);
                let square = dx * dx + dy * dy;
                let pull = 1.0 / (square * square.sqrt());
                slope[14 + i] += mass[j] * (pull * dx);
                slope[21 + i] += mass[j] * (pull * dy);
                slope[14 + j] -= mass[i] * (pull * dx);
                slope[21 + j] -= mass[i] * (pull * dy);
            }
        }
        slope
    });
}
