//! Writes the solvers to a file, where a reviewer, a debugger and a coverage tool can read them.

use std::error::Error;
use std::path::Path;
use std::{env, fs};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=equations.rs");
    let source = fs::read_to_string("equations.rs")?;
    let code =
        anadromic_codegen::expand_in_place(&source).map_err(|error| format!("equations.rs:{error}"))?;
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("solvers.rs"), code)?)
}
