//! Writes a run's files beside the earlier ones, and replaces those only when all are whole.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use anadromic::nalgebra::DMatrix;
use tempfile::TempDir;

use crate::text::Failure;

pub struct Output<'a> {
    folder: &'a Path,
}

impl<'a> Output<'a> {
    /// Makes the folder and tries it, so that a long solve is not lost to a bad path.
    pub fn new(folder: &'a Path) -> Result<Self, Failure> {
        let output = Self { folder };
        fs::create_dir_all(folder)
            .and_then(|()| output.staging())
            .map_err(|error| cannot_write(folder, error))?;
        Ok(output)
    }

    fn staging(&self) -> io::Result<TempDir> {
        TempDir::with_prefix_in(".anadromic-", self.folder)
    }

    pub fn replace(&self, files: BTreeMap<String, &DMatrix<f64>>) -> Result<(), Failure> {
        let staging = self.staging().map_err(|error| cannot_write(self.folder, error))?;
        for (name, matrix) in &files {
            let target = self.folder.join(name);
            if target.is_dir() {
                return Err(cannot_write(&target, io::ErrorKind::IsADirectory.into()));
            }
            write(&staging.path().join(name), matrix).map_err(|error| cannot_write(&target, error))?;
        }
        for name in files.keys() {
            let target = self.folder.join(name);
            fs::rename(staging.path().join(name), &target).map_err(|error| cannot_write(&target, error))?;
        }
        Ok(())
    }
}

fn cannot_write(path: &Path, error: io::Error) -> Failure {
    format!("cannot write {}: {error}", path.display()).into()
}

/// A Matrix Market array, with every digit that a float needs.
fn write(path: &Path, matrix: &DMatrix<f64>) -> io::Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    writeln!(file, "%%MatrixMarket matrix array real general\n{} {}", matrix.nrows(), matrix.ncols())?;
    matrix.iter().try_for_each(|entry| writeln!(file, "{entry:e}"))?;
    file.into_inner()?.sync_all()
}
