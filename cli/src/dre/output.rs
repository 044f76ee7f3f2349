//! Writes a run's files beside the earlier ones, and replaces those only when all are whole.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process;
use std::sync::{Arc, Mutex, PoisonError};

use anadromic::nalgebra::DMatrix;
use tempfile::TempDir;

use crate::text::{Failure, cannot_write, remark};

/// The exit status of a program that Ctrl-C has stopped.
const INTERRUPTED: i32 = 130;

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
        // Ctrl-C removes the staged files, but waits while a file is made or the earlier ones are replaced.
        let busy = Arc::new(Mutex::new(None::<PathBuf>));
        let (shared, lock) = (busy.clone(), || busy.lock().unwrap_or_else(PoisonError::into_inner));
        // It fails where the signal is ignored, as it then should be.
        let _ = ctrlc::try_set_handler(move || {
            let staged = shared.lock().unwrap_or_else(PoisonError::into_inner);
            let _ = staged.as_ref().map(fs::remove_dir_all);
            process::exit(INTERRUPTED);
        });
        let mut staged = lock();
        let staging = self.staging().map_err(|error| cannot_write(self.folder, error))?;
        *staged = Some(staging.path().into());
        drop(staged);
        for (name, matrix) in &files {
            let target = self.folder.join(name);
            if target.is_dir() {
                return Err(cannot_write(&target, io::ErrorKind::IsADirectory.into()));
            }
            let file = (lock(), File::create(staging.path().join(name))).1;
            file.and_then(|file| write(file, matrix)).map_err(|error| cannot_write(&target, error))?;
        }
        let _replacing = lock();
        for name in files.keys() {
            let target = self.folder.join(name);
            fs::rename(staging.path().join(name), &target).map_err(|error| cannot_write(&target, error))?;
        }
        self.name_older_gains(|name| files.contains_key(name));
        Ok(())
    }

    /// The gains of an earlier run are the user's to keep, but must not pass for those of this one.
    fn name_older_gains(&self, is_new: impl Fn(&str) -> bool) {
        let entries = fs::read_dir(self.folder).into_iter().flatten().flatten();
        let names = entries.filter_map(|entry| entry.file_name().into_string().ok());
        let mut older: Vec<String> =
            names.filter(|name| name.starts_with("K_t") && name.ends_with(".mtx") && !is_new(name)).collect();
        older.sort();
        if !older.is_empty() {
            let (folder, older) = (self.folder.display(), older.join(", "));
            remark(format_args!("note: {folder} also holds gains of an earlier run: {older}"));
        }
    }
}

/// A Matrix Market array, with every digit that a float needs.
fn write(file: File, matrix: &DMatrix<f64>) -> io::Result<()> {
    let (mut file, (rows, columns)) = (BufWriter::new(file), matrix.shape());
    // SciPy cannot read an array with no entries, but reads the same as coordinates.
    let (format, count) = if matrix.is_empty() { ("coordinate", " 0") } else { ("array", "") };
    writeln!(file, "%%MatrixMarket matrix {format} real general\n{rows} {columns}{count}")?;
    matrix.iter().try_for_each(|entry| writeln!(file, "{entry:e}"))?;
    file.into_inner()?.sync_all()
}
