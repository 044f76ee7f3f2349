//! The banner and the size line.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use super::text;
use crate::dre::lowrank::memory;

/// A line's number, counted from 1, and what is wrong there.
pub type Complaint = (usize, String);

const BANNER: &str = "expected a banner such as `%%MatrixMarket matrix coordinate real general`";

#[derive(Clone, Copy, PartialEq)]
pub enum Layout {
    Coordinate,
    /// Coordinates alone: every value is 1.
    Pattern,
    Array,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Storage {
    General,
    Symmetric,
    Skew,
    /// A skew-symmetric array with the zeros of its diagonal, as MATLAB's `mmwrite` writes it.
    SkewWithDiagonal,
}

pub struct Header {
    pub layout: Layout,
    pub symmetry: Storage,
    pub rows: usize,
    pub columns: usize,
    /// The entries that the file claims to store.
    pub count: u128,
    pub size_line: usize,
}

impl Header {
    pub fn read<'a>(lines: &mut (impl Iterator<Item = (usize, &'a str)> + Clone)) -> Result<Self, Complaint> {
        let is_banner =
            |text: &str| text.trim_start_matches(['%', ' ', '\t']).to_lowercase().starts_with("matrixmarket");
        let (line, text) = lines
            .find(|(_, text)| is_banner(text) || text::words(text).next().is_some())
            .ok_or((1, BANNER.into()))?;
        let (layout, symmetry) = banner(text).map_err(|text| (line, text))?;
        let (size_line, words) =
            text::data(&mut *lines).next().ok_or((line, "the file ends before its size line".into()))?;
        let (rows, columns, count) = size(layout, symmetry, &words).map_err(|text| (size_line, text))?;
        let header = Self { layout, symmetry, rows, columns, count, size_line };
        let with_diagonal = count + rows as u128;
        if (layout, symmetry) == (Layout::Array, Storage::Skew)
            && text::data(lines.clone()).count() as u128 == with_diagonal
        {
            return Ok(Self { symmetry: Storage::SkewWithDiagonal, count: with_diagonal, ..header });
        }
        Ok(header)
    }

    /// The place of an entry, counted from 0.
    pub fn place(&self, row: &str, column: &str) -> Result<(usize, usize), String> {
        let index = |name, word, size| match text::whole_number(word) {
            Ok(index) if (1..=size).contains(&index) => Ok(index - 1),
            _ => Err(format!(
                "the {name} index `{}` is out of range: it must be from 1 to {size}",
                text::brief(word)
            )),
        };
        Ok((index("row", row, self.rows)?, index("column", column, self.columns)?))
    }
}

fn banner(text: &str) -> Result<(Layout, Storage), String> {
    let text = text.to_lowercase();
    let words: Vec<&str> = text::words(text.trim_start().trim_start_matches('%')).collect();
    // MATLAB's `mmwrite` calls a dense matrix `mtx`.
    let ["matrixmarket", "matrix" | "mtx", format, field, symmetry] = words[..] else {
        return Err(BANNER.into());
    };
    let unknown = |word, known| Err(format!("`{}` cannot be read: expected {known}", text::brief(word)));
    let layout = match (format, field) {
        ("coordinate", "pattern") => Layout::Pattern,
        ("coordinate", "real" | "double" | "integer" | "unsigned-integer") => Layout::Coordinate,
        ("array", "real" | "double" | "integer" | "unsigned-integer") => Layout::Array,
        ("coordinate", _) => return unknown(field, "real, integer or pattern"),
        ("array", _) => return unknown(field, "real or integer"),
        _ => return unknown(format, "coordinate or array"),
    };
    match symmetry {
        "general" => Ok((layout, Storage::General)),
        "symmetric" | "hermitian" => Ok((layout, Storage::Symmetric)),
        "skew-symmetric" => Ok((layout, Storage::Skew)),
        _ => unknown(symmetry, "general, symmetric or skew-symmetric"),
    }
}

fn size(layout: Layout, symmetry: Storage, words: &[&str]) -> Result<(usize, usize, u128), String> {
    let numbers: Vec<usize> = words.iter().map(|word| text::whole_number(word)).collect::<Result<_, _>>()?;
    let (rows, columns, count) = match (layout, &numbers[..]) {
        (Layout::Array, &[rows, columns]) => {
            let (all, diagonal) = (rows as u128 * columns as u128, rows.min(columns) as u128);
            let stored = match symmetry {
                Storage::General => all,
                Storage::Symmetric | Storage::SkewWithDiagonal => (all + diagonal) / 2,
                Storage::Skew => (all - diagonal) / 2,
            };
            (rows, columns, stored)
        }
        (Layout::Array, _) => return Err("expected the numbers of rows and columns".into()),
        (_, &[rows, columns, count]) => (rows, columns, count as u128),
        _ => return Err("expected the numbers of rows, columns and entries".into()),
    };
    if symmetry != Storage::General && rows != columns {
        return Err(format!("a {rows} by {columns} matrix cannot have symmetric storage"));
    }
    memory::check(8.0 * (count as f64 + rows as f64 + columns as f64))
        .map_err(|why| format!("a {rows} by {columns} matrix with {count} entries {why}"))?;
    Ok((rows, columns, count))
}
