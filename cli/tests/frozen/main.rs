//! Programs written against the releases. They use each of their public functions, types, attribute
//! options and flags, and open files that their command wrote.
//!
//! Add to them, but never edit them: a change that breaks one breaks a user's program.

mod attributes;
mod codegen;
mod command;
mod dre;
mod riccati;
mod second_release;
mod solving;

/// A file in the folder `files`.
fn file(name: &str) -> String {
    format!("{}/tests/frozen/files/{name}", env!("CARGO_MANIFEST_DIR"))
}

#[track_caller]
fn near(found: f64, expected: f64, bound: f64) {
    assert!((found - expected).abs() <= bound, "{found} is not within {bound:e} of {expected}");
}
