//! The bytes of a file that may be compressed, within what memory holds.

use alloc::format;
use alloc::vec::Vec;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use flate2::read::MultiGzDecoder;

use crate::dre::lowrank::memory;

/// The contents of a file, unpacked if it is a gzip file.
pub fn read(path: &Path) -> io::Result<Vec<u8>> {
    let bytes = read_all(File::open(path)?)?;
    match bytes[..] {
        [0x1f, 0x8b, ..] => read_all(MultiGzDecoder::new(&bytes[..])),
        [b'P', b'K', 3, 4, ..] => Err(io::Error::other("it is a zip archive; unpack it first")),
        _ => Ok(bytes),
    }
}

/// Reads to the end. A few bytes can unpack to a great many, so memory is asked for as they come.
pub fn read_all(mut source: impl Read) -> io::Result<Vec<u8>> {
    /// A reader holds the bytes, their text and its entries.
    const COPIES: f64 = 4.0;
    let mut bytes = Vec::new();
    loop {
        let portion = (bytes.len() / 2).max(1 << 16);
        memory::check(COPIES * (bytes.len() + portion) as f64)
            .map_err(|why| io::Error::new(io::ErrorKind::OutOfMemory, format!("it {why}")))?;
        if source.by_ref().take(portion as u64).read_to_end(&mut bytes)? < portion {
            return Ok(bytes);
        }
    }
}

/// Names the file in an error of reading it.
pub fn cannot_read(path: &Path, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot read {}: {error}", path.display()))
}
