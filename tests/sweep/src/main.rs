//! Counts the verdicts on a range of seeds, or on the collections in a folder.
//!
//! It fails on any wrong `Ok`, on any needless error in a collection, and on too many among the seeds.

use std::collections::BTreeMap;
use std::error::Error;
use std::ops::Range;
use std::path::Path;

use anadromic_sweep::{Call, HARSH, Problem, Verdict, collections, judge};
use rayon::prelude::*;

const USAGE: &str = "usage: sweep seeds FIRST END | sweep show SEED | sweep about SEED COUNT | sweep regulators FILE | sweep carex FOLDER | sweep generated";

/// The share of seeds that may meet one of the documented limits, and get an error although they are well conditioned.
/// The second is that of the harsh seeds.
const NEEDLESS: [f64; 2] = [0.002, 0.05];

fn main() -> Result<(), Box<dyn Error>> {
    let mut counts = BTreeMap::<String, BTreeMap<Verdict, usize>>::new();
    let mut report = |group: &str, name: &str, verdict: Verdict, detail: String| {
        *counts.entry(group.to_owned()).or_default().entry(verdict).or_default() += 1;
        if verdict.is_fault() {
            println!("{verdict:?}: {group}, {name}: {detail}");
        }
    };
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["seeds", first, end] => seeded(first.parse()?..end.parse()?, Problem::seeded, &mut report),
        ["about", seed, count] => {
            let problem = Problem::seeded(seed.parse()?);
            seeded(0..count.parse()?, |seed| problem.with_motion(seed), &mut report);
        }
        ["show", seed] => {
            let problem = Problem::seeded(seed.parse()?);
            println!("{problem:?}");
            let found = problem.solve();
            println!("{found:?}\n{:?}", judge(&problem, &found));
        }
        #[cfg(feature = "generated")]
        ["generated"] => return Ok(anadromic_sweep::generated::sweep()?),
        ["regulators", file] => collections::regulators(Path::new(file), &mut report)?,
        ["carex", folder] => collections::carex(Path::new(folder), &mut report)?,
        _ => return Err(USAGE.into()),
    }
    counts.iter().for_each(|(group, counts)| println!("{group}: {counts:?}"));
    let count = |wanted: fn(Verdict) -> bool| -> usize {
        counts.values().flatten().filter(|(verdict, _)| wanted(**verdict)).map(|(_, count)| count).sum()
    };
    let share = match &arguments[..] {
        [command, first, _] if command == "seeds" => NEEDLESS[usize::from(first.parse::<u64>()? >= HARSH)],
        _ => 0.0,
    };
    let allowed = share * count(|_| true) as f64;
    let broken = count(|verdict| verdict == Verdict::Wrong) > 0 || count(Verdict::is_fault) as f64 > allowed;
    if broken { Err("the promise is broken".into()) } else { Ok(()) }
}

/// Judges the `problem` of each seed, on all cores.
fn seeded(seeds: Range<u64>, problem: impl Fn(u64) -> Problem + Sync, report: collections::Report<'_>) {
    let outcomes: Vec<_> = seeds.into_par_iter().map(|seed| (seed, outcome(&problem(seed)))).collect();
    for (seed, (group, verdict, detail)) in outcomes {
        report(&group, &format!("seed {seed}"), verdict, detail);
    }
}

/// The problem's group, its verdict, and the figures behind that.
fn outcome(problem: &Problem) -> (String, Verdict, String) {
    let found = problem.solve();
    let (verdict, [error, movement]) = judge(problem, &found);
    let group = format!(
        "{:?}, {}, {}",
        problem.kind,
        if problem.single { "f32" } else { "f64" },
        match problem.call {
            Call::SteadyState => "steady state",
            _ if problem.motion.is_some() => "varying",
            _ => "constant",
        }
    );
    let work = found.map(|end| end.stats.steps).map_err(|error| error.to_string());
    (group, verdict, format!("{error:.1e} tolerances off, moves by {movement:.1e}; {work:?}"))
}
