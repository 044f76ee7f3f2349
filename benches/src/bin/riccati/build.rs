//! What one equation adds to a user's build, in a new crate with cargo's default profiles.

use std::error::Error;
use std::path::Path;
use std::process::Command;
use std::time::Instant;
use std::{env, fs};

use anadromic_benches::print_head;

use crate::models::chain_entry;

pub fn report() -> Result<(), Box<dyn Error>> {
    let (folder, workspace) =
        (env::current_exe()?.with_file_name("probe"), Path::new(env!("CARGO_MANIFEST_DIR")).join(".."));
    fs::create_dir_all(folder.join("src"))?;
    let package = "[package]\nname = \"probe\"\nedition = \"2024\"\n[workspace]\n[dependencies]";
    fs::write(
        folder.join("Cargo.toml"),
        format!("{package}\nanadromic.path = {:?}\n", workspace.join("runtime")),
    )?;
    fs::copy(workspace.join("Cargo.lock"), folder.join("Cargo.lock"))?;
    let seconds = |source: &str, arguments: &[&str]| -> Result<f64, Box<dyn Error>> {
        fs::write(folder.join("src/main.rs"), source)?;
        let mut cargo = Command::new(env!("CARGO"));
        cargo
            .args(arguments)
            .arg("--quiet")
            .current_dir(&folder)
            .env("CARGO_TARGET_DIR", "target")
            .env("CARGO_INCREMENTAL", "0");
        let start = Instant::now();
        if cargo.status()?.success() {
            Ok(start.elapsed().as_secs_f64())
        } else {
            Err("the probe did not build".into())
        }
    };

    print_head(&["Seconds, beyond the dependencies", "bare", "order 6"]);
    for (n, arguments) in [(4, &["check"][..]), (4, &["build"]), (12, &["build", "--release"])] {
        seconds("fn main() {}", arguments)?;
        let [bare, sixth] = ["", "order = 6"].map(|options| seconds(&program(n, options), arguments));
        println!("| chain-{n}-varying, `cargo {}` | {:.2} | {:.2} |", arguments.join(" "), bare?, sixth?);
    }
    Ok(())
}

fn program(n: usize, options: &str) -> String {
    let row = |i| (0..n).map(|j| format!("{:?}", chain_entry(n / 2, i, j))).collect::<Vec<_>>().join(", ");
    let (a, b) = ((0..n).map(row).collect::<Vec<_>>().join("; "), "0.0, ".repeat(n - 1) + "1.0");
    format!(
        "use anadromic::prelude::*;
        #[anadromic({options})]
        fn chain(t: f64, x: SMatrix<f64, {n}, {n}>) -> SMatrix<f64, {n}, {n}> {{
            let (a, b) = ((1.0 + 0.5 * (2.0 * t).sin()) * matrix![{a}], vector![{b}]);
            a.transpose() * x + x * a - x * b * b.transpose() * x + SMatrix::<f64, {n}, {n}>::identity()
        }}
        fn main() {{
            println!(\"{{:?}}\", Chain::new().solve(0.0, 5.0, SMatrix::zeros(), Tolerance::new(1e-8, 1e-8)));
        }}"
    )
}
