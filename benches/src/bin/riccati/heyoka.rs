//! heyoka, which runs beside the benchmark in a Python process and takes its turn in each round.

use std::cell::RefCell;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::rc::Rc;

use anadromic_benches::Entrant;

struct Process(Child);

impl Process {
    /// The microseconds of one solve, and then the final state.
    fn ask(&mut self, problem: &str, tolerance: f64, repeats: usize) -> Option<Vec<f64>> {
        writeln!(self.0.stdin.as_mut()?, "{problem} {tolerance:e} {repeats}").ok()?;
        let answer = BufReader::new(self.0.stdout.as_mut()?).lines().next()?.ok()?;
        answer.split(' ').map(|number| number.parse().ok()).collect()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // Waiting closes its input, which ends it.
        _ = self.0.wait();
    }
}

/// The order of its Taylor series, which is all that the tolerance decides.
fn order(tolerance: f64) -> f64 {
    (1.0 - tolerance.ln() / 2.0).ceil()
}

/// It meets no target if it is not installed. `benches/run` installs it.
pub fn entrant(problem: &'static str) -> Entrant<'static> {
    let mut python = Command::new("python3");
    python
        .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/heyoka_peer.py"))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped());
    let process = Rc::new(RefCell::new(python.spawn().ok().map(Process)));
    let ask = move |tolerance, repeats| process.borrow_mut().as_mut()?.ask(problem, tolerance, repeats);
    let clock = ask.clone();
    let solve = move |tolerance: f64, end: &mut [f64]| {
        let is_new = order(tolerance) > order(tolerance * 10_f64.powf(0.25));
        end.copy_from_slice(&is_new.then(|| ask(tolerance, 0))??[1..]);
        Some(0)
    };
    Entrant::new("heyoka", solve)
        .timed_by(move |tolerance, repeats| Some(clock(tolerance, repeats.max(5))?[0]))
}
