//! The `anadromic` command.

mod dre;
mod review;
mod text;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Solvers for Riccati and other differential equations.
#[derive(Parser)]
#[command(name = "anadromic", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Solve a large differential Riccati or Lyapunov equation from .mat or Matrix Market files
    Dre(Box<dre::Arguments>),
    /// Print the solvers that the attributes in a Rust file generate, each with its cost
    Expand {
        /// A Rust source file
        file: PathBuf,
    },
    /// List every method with its order and properties
    Methods,
    /// Draw a method's stability region as an SVG
    Stability(review::stability::Arguments),
}

fn main() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Dre(arguments) => dre::run(&arguments),
        Command::Expand { file } => review::expand(&file),
        Command::Methods => review::methods(),
        Command::Stability(arguments) => review::stability::run(&arguments),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            text::remark(format_args!("error: {failure}"));
            ExitCode::FAILURE
        }
    }
}
