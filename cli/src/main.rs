//! The `anadromic` command.

mod dre;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// What a subcommand reports when it fails.
type Failure = Box<dyn std::error::Error>;

/// Solvers for Riccati and other differential equations.
#[derive(Parser)]
#[command(name = "anadromic", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Solve a large differential Riccati or Lyapunov equation from Matrix Market files
    Dre(Box<dre::Arguments>),
}

fn main() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Dre(arguments) => dre::run(&arguments),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            eprintln!("error: {failure}");
            ExitCode::FAILURE
        }
    }
}
