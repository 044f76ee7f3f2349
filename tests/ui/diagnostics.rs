//! Every compile error points at the offending tokens, names the fix, and comes alone.
//!
//! Each `family/name.rs` must give the messages in `family/name.stderr`; `UPDATE_STDERR=1` rewrites those.
//! rustc is called on the runtime that cargo has just built, since trybuild would build it all again.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, thread};

fn files(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path())
}

/// rustc's messages on a file, without its summary.
fn compile(file: &Path) -> String {
    let dependencies = env::current_exe().unwrap().parent().unwrap().to_owned();
    // Builds with other features may lie beside this test's own, but none that is newer can be out of date.
    let is_runtime = |name: &str| name.starts_with("libanadromic-") && name.ends_with(".rlib");
    let builds = files(&dependencies).filter(|path| is_runtime(path.file_name().unwrap().to_str().unwrap()));
    let runtime = builds.max_by_key(|path| path.metadata().unwrap().modified().unwrap()).unwrap();
    let output = Command::new(env::var_os("RUSTC").unwrap_or("rustc".into()))
        .args(["--edition=2024", "--emit=metadata", "--verbose", "--diagnostic-width=140", "-Adead_code"])
        .args(["--out-dir", env!("CARGO_TARGET_TMPDIR")])
        .arg(format!("-Ldependency={}", dependencies.display()))
        .arg(format!("--extern=anadromic={}", runtime.display()))
        .arg(file)
        .output()
        .unwrap();
    assert!(!output.status.success(), "{} compiles", file.display());
    let text = String::from_utf8(output.stderr).unwrap();
    let summaries = ["error: aborting due to", "For more information about", "Some errors have detailed"];
    let mut in_own_file = true;
    let lines = text.lines().filter(|line| {
        // What is quoted from other crates changes with them.
        if let Some(place) = line.trim_start().strip_prefix("--> ").or(line.trim_start().strip_prefix("::: "))
        {
            in_own_file = place.starts_with(file.to_str().unwrap());
        } else if line.starts_with(char::is_alphabetic) || line.trim_start().starts_with('=') {
            in_own_file = true;
        }
        in_own_file && !summaries.iter().any(|summary| line.starts_with(summary))
    });
    lines.collect::<Vec<_>>().join("\n").trim_end().to_owned() + "\n"
}

#[test]
fn mistakes_give_their_messages() {
    let cases = files(Path::new(".")).flat_map(|family| files(family.strip_prefix(".").unwrap()));
    let cases: Vec<_> = cases.filter(|path| path.extension().is_some_and(|end| end == "rs")).collect();
    assert!(!cases.is_empty());
    thread::scope(|scope| {
        for case in &cases {
            scope.spawn(move || {
                let (found, path) = (compile(case), case.with_extension("stderr"));
                if env::var_os("UPDATE_STDERR").is_some() {
                    fs::write(&path, &found).unwrap();
                }
                // The margin is as wide as the greatest line number, even one in another crate.
                let expected = fs::read_to_string(&path).unwrap_or_default();
                let same = found.lines().map(str::trim_start).eq(expected.lines().map(str::trim_start));
                assert!(same, "{} should be:\n{found}", path.display());
            });
        }
    });
}
