//! `anadromic expand`, `methods` and `stability`, run as a user runs them.

mod expand;
mod methods;
mod stability;

use std::process::Command;

/// What the command prints: its output if it succeeds, and its complaint if not.
fn run(arguments: &[&str]) -> Result<String, String> {
    let output = Command::new(env!("CARGO_BIN_EXE_anadromic")).args(arguments).output().unwrap();
    match output.status.code() {
        Some(0) => Ok(String::from_utf8(output.stdout).unwrap()),
        Some(1 | 2) if output.stdout.is_empty() => Err(String::from_utf8(output.stderr).unwrap()),
        _ => panic!("the command crashed, or printed half a result: {output:?}"),
    }
}
