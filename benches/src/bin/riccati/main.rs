//! `#[anadromic]` beside the general solvers of other crates, and what it costs to compile.
//!
//! With an argument it runs one part: `constant`, `varying`, `opaque`, `run-time`, `outputs`, `build`, or `plot`.

mod build;
mod heyoka;
mod models;
mod outputs;
mod run_time;

use std::error::Error;
use std::hint::black_box;
use std::ops::Range;

use anadromic::prelude::*;
use anadromic_benches::{Entrant, Timing, cell, explicit, fastest, gain, print_head, race, work_precision};
use anadromic_examples::Plot;

use crate::models::*;

const END: f64 = 5.0;

fn main() -> Result<(), Box<dyn Error>> {
    let part = std::env::args().nth(1);
    let wanted = |name: &str| part.as_deref().is_none_or(|part| part == name);
    let head = |rest: &[&str]| {
        print_head(&[&["Case", "Error", "bare", "order 6"][..], &explicit::CRATES, rest].concat())
    };
    if wanted("constant") {
        head(&["Gain, bare", "Gain, order 6"]);
        constant_cases().iter().for_each(|case| case.report(|_, _| String::new()));
    }
    if wanted("varying") {
        head(&["Gain, bare", "Gain, order 6", "heyoka", "Gain on heyoka"]);
        let heyoka = |timings: &[_], last| format!(" {} | {} |", cell(last), gain(timings[0], &[last]));
        varying_cases().iter().for_each(|case| case.report(heyoka));
    }
    if wanted("opaque") {
        print_head(&[
            "Case",
            "Error",
            "bare",
            "calls",
            "`Lqr`",
            "calls",
            "Fastest crate",
            "calls",
            "Gain, bare",
            "Gain, `Lqr`",
        ]);
        opaque_cases().iter().for_each(Case::report_calls);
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

/// One equation for all solvers: ours bare and of order 6, the Rust crates, and perhaps one more.
pub struct Case {
    name: &'static str,
    entrants: Vec<Entrant<'static>>,
    reference: Vec<f64>,
}

/// The places of the crates among the entrants.
const CRATES: Range<usize> = 2..9;

impl Case {
    /// `ENTRIES` is N², and `FLAT` is one more if a peer must carry time as a state.
    fn new<const N: usize, const ENTRIES: usize, const FLAT: usize>(
        name: &'static str,
        bare: impl Solver<Real = f64, State = SMatrix<f64, N, N>> + 'static,
        sixth: impl Solver<Real = f64, State = SMatrix<f64, N, N>> + 'static,
        rhs: impl explicit::Rhs,
    ) -> Self {
        let entrants = [ours("anadromic", bare, [0.0, END]), ours("anadromic, order 6", sixth, [0.0, END])];
        let entrants =
            entrants.into_iter().chain(explicit::all::<ENTRIES, FLAT>(rhs, [0.0; _], END)).collect();
        Self { name, entrants, reference: explicit::reference(rhs, &[0.0; ENTRIES], END, 20_000) }
    }

    fn with(mut self, last: impl FnOnce(&'static str) -> Entrant<'static>) -> Self {
        self.entrants.push(last(self.name));
        self
    }

    /// `rest` makes the last cells of a row, from all timings and that of the added entrant.
    fn report(&self, rest: impl Fn(&[Option<Timing>], Option<Timing>) -> String) {
        for target in [1e-6, 1e-10] {
            let timings = race(&self.entrants, &self.reference, target);
            let times = timings[..2].iter().copied().chain(explicit::by_crate(&timings[CRATES])).map(cell);
            let cells: Vec<_> =
                times.chain([0, 1].map(|ours| gain(timings[ours], &timings[CRATES]))).collect();
            let rest = rest(&timings, timings.get(CRATES.end).copied().flatten());
            println!("| {} | {target:e} | {} |{rest}", self.name, cells.join(" | "));
        }
    }

    fn report_calls(&self) {
        for target in [1e-6, 1e-10] {
            let timings = race(&self.entrants, &self.reference, target);
            let pair = |timing| {
                format!("{} | {}", cell(timing), timing.map_or(0, |timing: Timing| timing.evaluations))
            };
            let (bare, lqr) = (timings[0], timings[CRATES.end]);
            let pairs = [bare, lqr, fastest(&timings[CRATES])].map(pair).join(" | ");
            let gains = [bare, lqr].map(|ours| gain(ours, &timings[CRATES])).join(" | ");
            println!("| {} | {target:e} | {pairs} | {gains} |", self.name);
        }
    }
}

fn ours<const N: usize>(
    name: &'static str,
    solver: impl Solver<Real = f64, State = SMatrix<f64, N, N>> + 'static,
    span: [f64; 2],
) -> Entrant<'static> {
    Entrant::new(name, move |tolerance, end| {
        let (start, tolerance) = (black_box(SMatrix::zeros()), Tolerance::new(tolerance, tolerance));
        let solution =
            black_box(&solver).solve(black_box(span[0]), black_box(span[1]), start, tolerance).ok()?;
        end.copy_from_slice(solution.x.as_slice());
        Some(solution.stats.evaluations)
    })
}

fn plot(case: &Case) -> Result<(), Box<dyn Error>> {
    let mut plot = Plot::new(case.name, "correct digits at the end", "log₁₀ of the time in µs");
    let entrants = &case.entrants[..CRATES.start + 4];
    for (entrant, runs) in entrants.iter().zip(work_precision(entrants, &case.reference, 1e-12)) {
        let runs = runs.iter().filter(|run| run.error < 1e-2);
        plot = plot.curve(entrant.name, runs.map(|run| (-run.error.log10(), run.microseconds.log10())));
    }
    plot.save("work-precision.svg")
}
