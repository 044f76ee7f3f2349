//! Time to accuracy: the fastest solve whose error at the end meets a target.
//!
//! Each solver's tolerance is swept in quarter decades. The loosest few that meet the target are
//! timed in interleaved rounds, and the least time counts, which filters out other load.

pub mod explicit;
mod last;
pub mod stiff;

use std::hint::black_box;
use std::time::{Duration, Instant};

pub use last::Last;

/// How many of the tolerances that meet a target are timed.
const CANDIDATES: usize = 3;
/// A timed batch lasts at least this long, which is short enough to fit in one time slice.
const BATCH: Duration = Duration::from_micros(300);
/// Rounds go on for this long, and there are at least three.
const RACE: Duration = Duration::from_millis(700);

/// Solves at a tolerance and writes the final state. Gives its count of evaluations, or `None` if it fails.
type Solve<'a> = Box<dyn Fn(f64, &mut [f64]) -> Option<usize> + 'a>;

/// The microseconds of one solve in another process, from a tolerance and a number of repeats.
type Clock<'a> = Box<dyn Fn(f64, usize) -> Option<f64> + 'a>;

/// A solver set on one problem.
pub struct Entrant<'a> {
    /// Its name in a table.
    pub name: &'static str,
    solve: Solve<'a>,
    clock: Option<Clock<'a>>,
}

/// One timed solve.
#[derive(Clone, Copy, Debug)]
pub struct Timing {
    /// The tolerance that was asked for.
    pub tolerance: f64,
    /// The relative Frobenius error at the end.
    pub error: f64,
    /// Evaluations of the equation.
    pub evaluations: usize,
    /// The least time that it took.
    pub microseconds: f64,
}

impl<'a> Entrant<'a> {
    /// `solve` takes a tolerance, writes the final state, and gives its count of evaluations.
    pub fn new(name: &'static str, solve: impl Fn(f64, &mut [f64]) -> Option<usize> + 'a) -> Self {
        Self { name, solve: Box::new(solve), clock: None }
    }

    /// A solver in another process, whose `clock` takes a tolerance and a number of repeats, and gives the
    /// microseconds of one solve.
    pub fn timed_by(self, clock: impl Fn(f64, usize) -> Option<f64> + 'a) -> Self {
        Self { clock: Some(Box::new(clock)), ..self }
    }

    /// The untimed solves from a tolerance of 1e-1 to 1e-15, lazily.
    fn sweep(&self, reference: &[f64]) -> impl Iterator<Item = Timing> {
        (4..=60).filter_map(move |quarter| {
            let (tolerance, mut end) = (10_f64.powf(-0.25 * f64::from(quarter)), vec![0.0; reference.len()]);
            let evaluations = (self.solve)(tolerance, &mut end)?;
            Some(Timing {
                tolerance,
                error: relative_error(&end, reference),
                evaluations,
                microseconds: f64::INFINITY,
            })
        })
    }

    fn time(&self, timing: &mut Timing, end: &mut [f64]) {
        let repeats = (BATCH.as_secs_f64() * 1e6 / timing.microseconds).ceil().max(1.0);
        if let Some(clock) = &self.clock {
            let microseconds =
                clock(timing.tolerance, repeats as usize).expect("it solved at this tolerance");
            timing.microseconds = timing.microseconds.min(microseconds);
            return;
        }
        let start = Instant::now();
        for _ in 0..repeats as usize {
            black_box((self.solve)(black_box(timing.tolerance), black_box(&mut *end)));
        }
        timing.microseconds = timing.microseconds.min(start.elapsed().as_secs_f64() * 1e6 / repeats);
    }
}

/// ‖found − reference‖ / ‖reference‖.
pub fn relative_error(found: &[f64], reference: &[f64]) -> f64 {
    let error: f64 = found.iter().zip(reference).map(|(found, wanted)| (found - wanted).powi(2)).sum();
    (error / reference.iter().map(|wanted| wanted * wanted).sum::<f64>()).sqrt()
}

/// Each entrant's fastest solve with an error of at most `target`, if it has one.
pub fn race(entrants: &[Entrant<'_>], reference: &[f64], target: f64) -> Vec<Option<Timing>> {
    let candidates = |entrant: &Entrant<'_>| {
        entrant.sweep(reference).filter(|run| run.error <= target).take(CANDIDATES).collect()
    };
    let timed = time_all(entrants, entrants.iter().map(candidates).collect(), reference.len());
    timed
        .into_iter()
        .map(|runs| runs.into_iter().min_by(|a, b| a.microseconds.total_cmp(&b.microseconds)))
        .collect()
}

/// Each entrant's solves at every decade of tolerance, until its error is below `finest`.
pub fn work_precision(entrants: &[Entrant<'_>], reference: &[f64], finest: f64) -> Vec<Vec<Timing>> {
    let curve = |entrant: &Entrant<'_>| {
        let mut reached = false;
        let wanted = |run: &Timing| !std::mem::replace(&mut reached, run.error < finest);
        entrant.sweep(reference).step_by(4).take_while(wanted).collect()
    };
    time_all(entrants, entrants.iter().map(curve).collect(), reference.len())
}

fn time_all(entrants: &[Entrant<'_>], mut runs: Vec<Vec<Timing>>, entries: usize) -> Vec<Vec<Timing>> {
    let mut end = vec![0.0; entries];
    let mut round = || {
        for (entrant, runs) in entrants.iter().zip(&mut runs) {
            runs.iter_mut().for_each(|run| entrant.time(run, &mut end));
        }
    };
    // A peer may compile its code in the first.
    round();
    let start = Instant::now();
    (1..).take_while(|&done| done < 3 || start.elapsed() < RACE).for_each(|_| round());
    runs
}

/// The least time of each job in microseconds, over interleaved rounds.
pub fn least_times<const N: usize>(jobs: [&dyn Fn(); N]) -> [f64; N] {
    let time = |job: &dyn Fn()| {
        let start = Instant::now();
        job();
        start.elapsed().as_secs_f64() * 1e6
    };
    let start = Instant::now();
    (0..1000)
        .take_while(|&round| round < 3 || start.elapsed() < RACE)
        .fold([f64::INFINITY; N], |least, _| std::array::from_fn(|k| least[k].min(time(jobs[k]))))
}

/// The least of these times.
pub fn fastest(timings: &[Option<Timing>]) -> Option<Timing> {
    timings.iter().flatten().copied().min_by(|a, b| a.microseconds.total_cmp(&b.microseconds))
}

/// A table's cell: the fastest peer's time over ours.
pub fn gain(ours: Option<Timing>, peers: &[Option<Timing>]) -> String {
    let ratio = |(ours, peer): (Timing, Timing)| format!("{:.2}×", peer.microseconds / ours.microseconds);
    ours.zip(fastest(peers)).map_or_else(|| "–".to_owned(), ratio)
}

/// A table's cell: microseconds to three digits, or a dash where no tolerance met the target.
pub fn cell(timing: Option<Timing>) -> String {
    timing.map_or_else(
        || "–".to_owned(),
        |Timing { microseconds, .. }| {
            format!("{microseconds:.*}", (2.0 - microseconds.log10().floor()).max(0.0) as usize)
        },
    )
}

/// Prints the head of a Markdown table.
pub fn print_head(columns: &[&str]) {
    println!("\n| {} |\n| --- |{}", columns.join(" | "), " --: |".repeat(columns.len() - 1));
}
