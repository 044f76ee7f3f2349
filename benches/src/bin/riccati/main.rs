//! `#[anadromic]` beside the general solvers of other crates, and what it costs to compile.
//!
//! With an argument it runs one part: `fixed`, `opaque`, `run-time`, `outputs`, `build`, or `plot`.

mod build;
mod models;
mod outputs;
mod peers;
mod run_time;

use std::error::Error;
use std::hint::black_box;

use anadromic::prelude::*;
use anadromic_benches::{Entrant, Timing, cell, print_head, race, work_precision};
use anadromic_examples::Plot;

use crate::models::*;

const END: f64 = 5.0;

fn main() -> Result<(), Box<dyn Error>> {
    let part = std::env::args().nth(1);
    let wanted = |name: &str| part.as_deref().is_none_or(|part| part == name);
    if wanted("fixed") {
        let peers = ["Dop853", "differential-equations", "diffsol"];
        print_head(
            &[&["Case", "Error", "bare", "order 6"][..], &peers, &["Gain, bare", "Gain, order 6"]].concat(),
        );
        constant_cases().iter().chain(&varying_cases()).for_each(report);
    }
    if wanted("opaque") {
        print_head(&["Case", "Error", "bare", "calls", "order 6", "calls", "Dop853", "calls", "Gain, bare"]);
        opaque_cases().iter().for_each(report_calls);
    }
    if wanted("run-time") {
        run_time::report();
    }
    if wanted("outputs") {
        outputs::report();
    }
    if wanted("build") {
        build::report()?;
    }
    if part.as_deref() == Some("plot") {
        plot(&varying_cases()[1])?;
    }
    Ok(())
}

/// One equation for all solvers: ours bare and of order 6, and then the peers.
pub struct Case {
    name: &'static str,
    entrants: Vec<Entrant<'static>>,
    reference: Vec<f64>,
}

impl Case {
    /// `FLAT` is N², or one more if the peers must carry time as a state.
    fn new<const N: usize, const FLAT: usize>(
        name: &'static str,
        bare: impl Solver<Real = f64, State = SMatrix<f64, N, N>> + 'static,
        sixth: impl Solver<Real = f64, State = SMatrix<f64, N, N>> + 'static,
        rhs: impl peers::Rhs,
    ) -> Self {
        let entrants = [ours("anadromic", bare), ours("anadromic, order 6", sixth)];
        let entrants = entrants.into_iter().chain(peers::all::<FLAT>(rhs)).collect();
        Self { name, entrants, reference: peers::reference(rhs, N * N) }
    }
}

fn ours<const N: usize>(
    name: &'static str,
    solver: impl Solver<Real = f64, State = SMatrix<f64, N, N>> + 'static,
) -> Entrant<'static> {
    Entrant::new(name, move |tolerance, end| {
        let (start, tolerance) = (black_box(SMatrix::zeros()), Tolerance::new(tolerance, tolerance));
        let solution = black_box(&solver).solve(0.0, black_box(END), start, tolerance).ok()?;
        end.copy_from_slice(solution.x.as_slice());
        Some(solution.stats.evaluations)
    })
}

/// The fastest peer's time over ours.
fn gain(ours: Option<Timing>, peers: &[Option<Timing>]) -> String {
    let fastest = peers.iter().flatten().map(|peer| peer.microseconds).fold(f64::INFINITY, f64::min);
    ours.map_or_else(|| "–".to_owned(), |ours| format!("{:.2}×", fastest / ours.microseconds))
}

fn report(case: &Case) {
    for target in [1e-6, 1e-10] {
        let timings = race(&case.entrants, &case.reference, target);
        let times: Vec<_> = timings.iter().copied().map(cell).collect();
        let gains = [0, 1].map(|ours| gain(timings[ours], &timings[2..]));
        println!("| {} | {target:e} | {} | {} |", case.name, times.join(" | "), gains.join(" | "));
    }
}

fn report_calls(case: &Case) {
    for target in [1e-6, 1e-10] {
        let timings = race(&case.entrants[..3], &case.reference, target);
        let pair = |timing: &Option<Timing>| {
            format!("{} | {}", cell(*timing), timing.map_or(0, |timing| timing.evaluations))
        };
        let pairs: Vec<_> = timings.iter().map(pair).collect();
        println!(
            "| {} | {target:e} | {} | {} |",
            case.name,
            pairs.join(" | "),
            gain(timings[0], &timings[2..])
        );
    }
}

fn plot(case: &Case) -> Result<(), Box<dyn Error>> {
    let mut plot = Plot::new(case.name, "correct digits at the end", "log₁₀ of the time in µs");
    for (entrant, runs) in case.entrants.iter().zip(work_precision(&case.entrants, &case.reference, 1e-12)) {
        let runs = runs.iter().filter(|run| run.error < 1e-2);
        plot = plot.curve(entrant.name, runs.map(|run| (-run.error.log10(), run.microseconds.log10())));
    }
    plot.save("work-precision.svg")
}
