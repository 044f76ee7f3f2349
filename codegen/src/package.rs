//! The files around a function, which tell the names that its package has given meanings of its own.

use std::cell::RefCell;
use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use crate::model::{Declarations, Surroundings};

/// The most files of a package that are read.
const MOST_FILES: usize = 2000;

thread_local! {
    /// The texts that earlier attributes have read.
    static READ: RefCell<HashMap<String, Declarations>> = RefCell::default();
}

/// Those of a function in `file`, if that can be read.
pub fn surroundings(file: &Path) -> Option<Surroundings> {
    let file = file.canonicalize().ok()?;
    // A crate's modules lie under one directory of its package, such as `src` or `tests`.
    let root = file.ancestors().skip(1).find(|directory| directory.parent().is_some_and(is_package));
    let own = declarations(&file, |_| true)?;
    let others = root.filter(|_| own.imports_unknown()).map(sources).unwrap_or_default().into_iter();
    let may_export =
        |text: &str| ["trait ", "macro_rules!", "mod libm"].iter().any(|word| text.contains(word));
    let others: Vec<_> =
        others.filter(|other| *other != file).filter_map(|other| declarations(&other, may_export)).collect();
    Some(Surroundings::new(&own, &others))
}

fn is_package(directory: &Path) -> bool {
    directory.join("Cargo.toml").is_file()
}

/// The Rust files under `root`. It follows no links.
fn sources(root: &Path) -> Vec<PathBuf> {
    let (mut files, mut pending) = (Vec::new(), vec![root.to_owned()]);
    while let Some(directory) = pending.pop().filter(|_| files.len() < MOST_FILES) {
        for entry in fs::read_dir(directory).into_iter().flatten().flatten() {
            let path = entry.path();
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                pending.extend((!is_package(&path) && entry.file_name() != "target").then_some(path));
            } else if path.extension().is_some_and(|extension| extension == "rs") {
                files.push(path);
            }
        }
    }
    files
}

/// Those of a file, unless its text shows that they do not `matter`.
fn declarations(file: &Path, matter: fn(&str) -> bool) -> Option<Declarations> {
    let text = fs::read_to_string(file).ok().filter(|text| matter(text))?;
    Some(
        READ.with_borrow_mut(|read| {
            read.entry(text).or_insert_with_key(|text| Declarations::of(text)).clone()
        }),
    )
}
