//! `anadromic dre`, run as a user runs it.

mod files;
mod mat;
mod remarks;
mod runs;

use std::fs;
use std::process::Command;

use anadromic::dre::MatrixMarket;
use anadromic::nalgebra::DMatrix;
use tempfile::TempDir;

/// A working directory with a small model in it.
struct Folder(TempDir);

const MODEL: &str = "--a A.mtx --b B.mtx --c C.mtx --t1 1";

impl Folder {
    fn new() -> Self {
        let folder = Self(TempDir::new().unwrap());
        folder.array("A.mtx", 3, &[-2.0, 1.0, 0.0, 1.0, -3.0, 4.0, 0.0, 4.0, -9.0]);
        folder.array("B.mtx", 3, &[1.0, 0.0, 1.0]);
        folder.array("C.mtx", 1, &[0.0, 1.0, 2.0]);
        folder
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), contents).unwrap();
    }

    fn array(&self, name: &str, rows: usize, entries: &[f64]) {
        let lines: String = entries.iter().map(|entry| format!("{entry}\n")).collect();
        self.write(
            name,
            format!("%%MatrixMarket matrix array real general\n{rows} {}\n{lines}", entries.len() / rows),
        );
    }

    fn text(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn matrix(&self, name: &str) -> DMatrix<f64> {
        MatrixMarket::read(self.0.path().join(name)).unwrap().dense().unwrap()
    }

    /// X from the written factors.
    fn solution(&self) -> DMatrix<f64> {
        self.matrix("out/L.mtx") * self.matrix("out/D.mtx") * self.matrix("out/L.mtx").transpose()
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_anadromic"));
        command.current_dir(self.0.path()).args(["dre", "--out", "out"]).args(arguments.split(' '));
        command
    }

    /// What the command prints: its output if it succeeds, and its complaint if not.
    fn run(&self, arguments: &str) -> Result<String, String> {
        let output = self.command(arguments).output().unwrap();
        match output.status.code() {
            Some(0) => Ok(String::from_utf8(output.stdout).unwrap()),
            Some(1 | 2) => Err(String::from_utf8(output.stderr).unwrap()),
            _ => panic!("the command crashed: {output:?}"),
        }
    }
}
