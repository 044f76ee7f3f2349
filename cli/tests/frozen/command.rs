//! Every flag of the command.

use std::path::Path;
use std::process::Command;

use anadromic::dre::MatrixMarket;
use anadromic::nalgebra::DMatrix;
use tempfile::TempDir;

use crate::{file, near};

/// It wrote `K.mtx`, `L.mtx` and `D.mtx` with `--t1 1`.
const MODEL: &str = "dre --a A.mtx --b B.mtx --c C.mtx --e E.mtx";

/// The exit status and the output of a run in the folder `files`. `OUT` stands for the folder `out`.
fn run(arguments: &str, out: &TempDir) -> (i32, String) {
    let arguments = arguments.split(' ').map(|word| word.replace("OUT", out.path().to_str().unwrap()));
    let output = Command::new(env!("CARGO_BIN_EXE_anadromic")).current_dir(file("")).args(arguments).output();
    let output = output.unwrap();
    (output.status.code().unwrap(), String::from_utf8(output.stdout).unwrap())
}

fn read(path: impl AsRef<Path>) -> DMatrix<f64> {
    MatrixMarket::read(path).unwrap().dense().unwrap()
}

/// The matrix of this name that a run of `dre` writes.
#[track_caller]
fn written(name: &str, arguments: &str) -> DMatrix<f64> {
    let out = TempDir::new().unwrap();
    assert_eq!(run(&format!("{arguments} --out OUT"), &out).0, 0);
    read(out.path().join(name))
}

#[test]
fn a_run_goes_on_from_old_factors() {
    let whole = format!("{MODEL} --t1 2 --tol 1e-10 --gains-at 0.5,1");
    near((written("K_t1.mtx", &whole) - read(file("K.mtx"))).norm(), 0.0, 1e-8);
    let gain = written("K.mtx", &whole);
    for rest in ["--t0 1 --t1 2", "--backward --t0 1 --t1 0", "--t1 1 --steps 40 --method bdf4 --scale 1+0*t"]
    {
        near((written("K.mtx", &format!("{MODEL} --l0 L.mtx --d0 D.mtx {rest}")) - &gain).norm(), 0.0, 1e-6);
    }
}

#[test]
fn the_built_in_model_needs_no_files() {
    let grid = "dre --grid 3 --convection 20,5 --t1 0.1";
    assert_eq!(written("L.mtx", grid).shape(), (9, written("D.mtx", grid).nrows()));
}

#[test]
fn the_tools_for_review_print_or_write() {
    let out = TempDir::new().unwrap();
    std::fs::write(out.path().join("model.rs"), "#[anadromic] fn decay(_t: f64, x: f64) -> f64 { -x }")
        .unwrap();
    for (arguments, status, text) in [
        ("expand OUT/model.rs", 0, "struct Decay"),
        ("methods", 0, "radau3"),
        ("stability euler --radius 3", 0, "</svg>"),
        ("stability euler --out OUT/long.svg", 0, ""),
        ("stability euler -o OUT/short.svg", 0, ""),
        ("--help", 0, "stability"),
        ("help dre", 0, "--gains-at"),
        ("dre -h", 0, "--gains-at"),
        ("--version", 0, "anadromic"),
        ("-V", 0, "anadromic"),
        ("expand missing.rs", 1, ""),
        ("dre --no-such-flag", 2, ""),
    ] {
        let found = run(arguments, &out);
        assert!(found.0 == status && found.1.contains(text), "{arguments}: {found:?}");
    }
    assert!(out.path().join("long.svg").exists() && out.path().join("short.svg").exists());
}
