//! What the subcommands read and print.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use anadromic_codegen::Method;

/// What a subcommand reports when it fails.
pub type Failure = Box<dyn std::error::Error>;

pub fn order(method: &Method) -> String {
    method.order().map_or("∞".to_owned(), |order| order.to_string())
}

/// A reader that stops early, such as `head`, is no failure.
pub fn print(text: &str) -> Result<(), Failure> {
    match io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("cannot print: {error}").into())
        }
        _ => Ok(()),
    }
}

/// Tells the user something beside the result, unless standard error is closed.
pub fn remark(text: impl Display) {
    let _ = writeln!(io::stderr(), "{text}");
}

pub fn cannot_write(path: &Path, error: io::Error) -> Failure {
    format!("cannot write {}: {error}", path.display()).into()
}

pub fn finite(text: &str) -> Result<f64, &'static str> {
    text.trim().parse().ok().filter(|number: &f64| number.is_finite()).ok_or("expected a finite number")
}
