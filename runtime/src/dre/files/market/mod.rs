//! Matrix Market files, as programs and editors save them.
//!
//! Nothing is allocated on the word of a header: memory grows with the entries that a file holds.

mod header;
mod text;

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;
use std::collections::HashSet;
use std::io;
use std::path::Path;

use nalgebra::DMatrix;

use super::unpack;
use crate::dre::lowrank::{Sparse, memory};
use header::{Complaint, Header, Layout, Storage};

/// Rows, columns and values, counted from 0.
pub type Entries = Vec<(usize, usize, f64)>;

/// The contents of a Matrix Market file, or a matrix from a [`MatFile`](super::MatFile).
///
/// It prints as the place and shape that begin a message: `A.mtx, line 2: a 3 by 4 matrix`.
///
/// ```no_run
/// # use anadromic::dre::MatrixMarket;
/// let a = MatrixMarket::read("A.mtx")?.sparse()?;
/// let b = MatrixMarket::read("B.mtx")?.dense()?;
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct MatrixMarket {
    rows: usize,
    columns: usize,
    /// With both triangles. Repeated entries are to be summed.
    entries: Entries,
    /// The file, and where in it the size stands.
    place: String,
}

impl MatrixMarket {
    pub(super) fn new(place: String, (rows, columns): (usize, usize), entries: Entries) -> Self {
        Self { rows, columns, entries, place }
    }

    /// Reads a real, integer or pattern matrix in coordinate or array format, with general, symmetric
    /// or skew-symmetric storage, in UTF-8 or UTF-16, and packed by gzip or not. An error names the
    /// file and the line.
    pub fn read(path: impl AsRef<Path>) -> io::Result<Self> {
        let (path, name) = (path.as_ref(), path.as_ref().display());
        let text = text::read(path).map_err(|error| unpack::cannot_read(path, &error))?;
        let parse = || {
            let mut lines = (1..).zip(text.lines());
            let header = Header::read(&mut lines)?;
            let entries = entries(&header, lines)?;
            let Header { rows, columns, size_line, .. } = header;
            Ok(Self::new(format!("{name}, line {size_line}"), (rows, columns), entries))
        };
        parse().map_err(|(line, text): Complaint| {
            io::Error::new(io::ErrorKind::InvalidData, format!("{name}, line {line}: {text}"))
        })
    }

    /// Rows and columns.
    pub fn shape(&self) -> (usize, usize) {
        (self.rows, self.columns)
    }

    /// The matrix as A or E. Fails if no solve of this size fits in memory.
    pub fn sparse(&self) -> io::Result<Sparse> {
        self.reserve(self.rows.max(self.columns) as f64 * memory::PER_STATE)?;
        Sparse::from_entries(self.rows, self.columns, self.entries.iter().copied()).map_err(io::Error::other)
    }

    /// The matrix with all its zeros. Fails if the few copies that a solve makes do not fit in memory.
    pub fn dense(&self) -> io::Result<DMatrix<f64>> {
        const COPIES: f64 = 4.0;
        self.reserve(8.0 * COPIES * self.rows as f64 * self.columns as f64)?;
        let mut matrix = DMatrix::zeros(self.rows, self.columns);
        self.entries.iter().for_each(|&(i, j, value)| matrix[(i, j)] += value);
        Ok(matrix)
    }

    fn reserve(&self, bytes: f64) -> io::Result<()> {
        memory::check(bytes)
            .map_err(|why| io::Error::new(io::ErrorKind::OutOfMemory, format!("{self} {why}")))
    }
}

impl fmt::Display for MatrixMarket {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { rows, columns, place, .. } = self;
        write!(f, "{place}: a {rows} by {columns} matrix")
    }
}

fn entries<'a>(header: &Header, lines: impl Iterator<Item = (usize, &'a str)>) -> Result<Entries, Complaint> {
    let mut store = Store { header, entries: Vec::new(), count: 0, places: HashSet::new() };
    let first_row = |j| match header.symmetry {
        Storage::General => 0,
        Storage::Symmetric | Storage::SkewWithDiagonal => j,
        Storage::Skew => j + 1,
    };
    let mut places = (0..header.columns).flat_map(|j| (first_row(j)..header.rows).map(move |i| (i, j)));
    let mut last = header.size_line;
    for (line, words) in text::data(lines) {
        last = line;
        let mut read = || match (header.layout, &words[..]) {
            (Layout::Coordinate, [i, j, value]) => store.add(header.place(i, j)?, text::number(value)?),
            (Layout::Pattern, [i, j]) => store.add(header.place(i, j)?, 1.0),
            // Several numbers on a line could be a row of the matrix, or a part of a column.
            (Layout::Array, values) if values.len() == 1 || header.rows.min(header.columns) == 1 => {
                values.iter().try_for_each(|value| {
                    let place = if store.count < header.count { places.next() } else { None };
                    store.add(place.unwrap_or_default(), text::number(value)?)
                })
            }
            (Layout::Coordinate, _) => {
                Err(format!("expected a row, a column and a value, found {} words", words.len()))
            }
            (Layout::Pattern, _) => Err(format!("expected a row and a column, found {} words", words.len())),
            (Layout::Array, _) => Err("expected one value on each line, column by column".into()),
        };
        read().map_err(|text| (line, text))?;
    }
    if store.count < header.count {
        let (found, claimed, line) = (store.count, header.count, header.size_line);
        return Err((
            last,
            format!("the file ends after {found} of the {claimed} entries that line {line} claims"),
        ));
    }
    Ok(store.entries)
}

struct Store<'a> {
    header: &'a Header,
    entries: Entries,
    count: u128,
    /// Where a symmetric file has given entries.
    places: HashSet<(usize, usize)>,
}

impl Store<'_> {
    fn add(&mut self, (i, j): (usize, usize), value: f64) -> Result<(), String> {
        let Header { count, size_line, symmetry, layout, .. } = *self.header;
        let is_skew = matches!(symmetry, Storage::Skew | Storage::SkewWithDiagonal);
        if self.count == count {
            return Err(format!("there are more entries than the {count} that line {size_line} claims"));
        }
        self.count += 1;
        if value == 0.0 {
            return Ok(());
        } else if is_skew && i == j {
            return Err("a skew-symmetric matrix has a zero diagonal".into());
        }
        self.entries.push((i, j, value));
        if symmetry != Storage::General && i != j {
            if layout != Layout::Array && self.places.insert((i, j)) && self.places.contains(&(j, i)) {
                let (i, j) = (i + 1, j + 1);
                return Err(format!(
                    "both ({i}, {j}) and ({j}, {i}) are given: store one triangle, or say `general`"
                ));
            }
            self.entries.push((j, i, if is_skew { -value } else { value }));
        }
        Ok(())
    }
}
