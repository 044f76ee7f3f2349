//! Writes random functions with their attributes. `BODIES=10..20` chooses other seeds than the usual ones.

mod forms;
mod writer;

use std::path::Path;
use std::{env, fs};

use writer::Writer;

const USUAL: &str = "0..48";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let seeds = env::var("BODIES").unwrap_or_else(|_| USUAL.to_owned());
    let (first, end) = seeds.split_once("..").ok_or("BODIES is a range of seeds, such as 10..20")?;
    let (mut source, mut checks) = (String::new(), String::new());
    for seed in first.parse::<u64>()?..end.parse()? {
        source += &format!("mod seed{seed} {{\nuse super::*;\n{}}}\n", Writer::new(seed).module());
        checks += &format!("({seed}, seed{seed}::subject),\n");
    }
    source += &format!("const SUBJECTS: &[(u64, fn() -> Subject)] = &[\n{checks}];\n");
    fs::write(Path::new(&env::var("OUT_DIR")?).join("bodies.rs"), source)?;
    println!("cargo::rerun-if-changed=grammar\ncargo::rerun-if-env-changed=BODIES");
    Ok(())
}
