//! One variable of a `.mat` file: flags, sizes, a name, and then what its class has.

use alloc::borrow::Cow;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use std::io::{self, Read};

use flate2::read::ZlibDecoder;

use super::element::{COMPRESSED, Element, Elements, MATRIX, TRUNCATED};
use crate::dre::files::market::Entries;
use crate::dre::files::unpack;

/// The classes of array that are read, and that of objects, which have no sizes.
const SPARSE: usize = 5;
const NUMERIC: core::ops::RangeInclusive<usize> = 6..=15;
const OPAQUE: usize = 17;
/// The flags beside the class.
const LOGICAL: usize = 0x200;
const COMPLEX: usize = 0x800;
/// The name lies within so many bytes of a variable's start.
const HEAD: u64 = 4096;

struct Head {
    flags: usize,
    sizes: Vec<usize>,
    name: String,
}

impl Head {
    fn read(parts: &mut Elements) -> Result<Self, String> {
        let flags = *parts.expect()?.counts()?.first().ok_or(TRUNCATED)?;
        let sizes = if flags & 0xff == OPAQUE { Vec::new() } else { parts.expect()?.counts()? };
        let name = String::from_utf8_lossy(parts.expect()?.bytes);
        Ok(Self { flags, sizes, name: name.trim_end_matches('\0').escape_debug().take(80).collect() })
    }
}

/// The variable's parts, or if it is compressed, at most `limit` bytes of them.
fn contents(variable: Element<'_>, limit: u64) -> Result<Cow<'_, [u8]>, String> {
    match variable.kind {
        MATRIX => Ok(Cow::Borrowed(variable.bytes)),
        COMPRESSED => {
            let mut packed = ZlibDecoder::new(variable.bytes).take(limit);
            let mut tag = [0; 8];
            match packed.read_exact(&mut tag).and_then(|()| unpack::read_all(packed)) {
                Ok(bytes) => Ok(Cow::Owned(bytes)),
                Err(error) if error.kind() == io::ErrorKind::OutOfMemory => Err(format!("{error}")),
                Err(_) => Err("its compressed data are damaged".into()),
            }
        }
        kind => Err(format!("expected a variable, found data of the type {kind}")),
    }
}

pub fn name(variable: Element) -> Result<String, String> {
    Ok(Head::read(&mut Elements::new(&contents(variable, HEAD)?, variable.order))?.name)
}

/// The rows and columns, and the entries that are not zero.
pub fn matrix(variable: Element) -> Result<((usize, usize), Entries), String> {
    let contents = contents(variable, u64::MAX)?;
    let mut parts = Elements::new(&contents, variable.order);
    let Head { flags, sizes, .. } = Head::read(&mut parts)?;
    let class = flags & 0xff;
    if class != SPARSE && !NUMERIC.contains(&class) {
        return Err("it is no matrix of numbers, but a cell array, a structure, text or an object".into());
    } else if flags & COMPLEX != 0 {
        return Err("it is complex".into());
    }
    let [rows, columns] = sizes[..] else { return Err(format!("it has {} dimensions", sizes.len())) };
    let mut entries = if class == SPARSE {
        sparse((rows, columns), flags & LOGICAL != 0, &mut parts)?
    } else {
        dense((rows, columns), parts.expect()?.numbers()?)?
    };
    entries.retain(|entry| entry.2 != 0.0);
    match entries.iter().find(|entry| !entry.2.is_finite()) {
        Some((i, j, value)) => Err(format!("the entry ({}, {}) is {value}", i + 1, j + 1)),
        None => Ok(((rows, columns), entries)),
    }
}

fn dense((rows, columns): (usize, usize), values: Vec<f64>) -> Result<Entries, String> {
    if rows.checked_mul(columns) != Some(values.len()) {
        return Err(format!("a {rows} by {columns} matrix has {} values", values.len()));
    }
    Ok(values.into_iter().enumerate().map(|(k, value)| (k % rows, k / rows, value)).collect())
}

/// Compressed columns: the row of each entry, where each column starts, and the values.
fn sparse(
    (rows, columns): (usize, usize),
    is_logical: bool,
    parts: &mut Elements,
) -> Result<Entries, String> {
    let (indices, starts, values) = (parts.expect()?.counts()?, parts.expect()?.counts()?, parts.expect()?);
    let count = starts.last().copied().unwrap_or_default();
    // MATLAB tags logical values as doubles, though each is one byte. All that it stores are true.
    let values = if is_logical { alloc::vec![1.0; indices.len()] } else { values.numbers()? };
    let are_columns = starts.first() == Some(&0) && starts.len() - 1 == columns && starts.is_sorted();
    if !are_columns || count > indices.len().min(values.len()) || indices[..count].iter().any(|&i| i >= rows)
    {
        return Err(format!("its indices do not fit a sparse {rows} by {columns} matrix"));
    }
    let places =
        starts.windows(2).enumerate().flat_map(|(j, range)| (range[0]..range[1]).map(move |k| (k, j)));
    Ok(places.map(|(k, j)| (indices[k], j, values[k])).collect())
}
