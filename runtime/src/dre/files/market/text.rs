//! From bytes to words and numbers.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use std::io;
use std::path::Path;

use crate::dre::files::unpack;

/// The text of a file in UTF-8, UTF-16 or UTF-32, with any line ends. In a legacy code page only
/// comments can differ from UTF-8.
pub fn read(path: &Path) -> io::Result<String> {
    let bytes = unpack::read(path)?;
    // A file starts with a byte-order mark or with ASCII, whose zero bytes tell the same.
    let text = match bytes[..] {
        _ if bytes.starts_with(b"MATLAB ") => {
            return Err(io::Error::other("it is a .mat file, not a Matrix Market file"));
        }
        [0xff, 0xfe, 0, 0, ..] | [_, 0, 0, 0, ..] => utf32(&bytes, u32::from_le_bytes),
        [0, 0, ..] => utf32(&bytes, u32::from_be_bytes),
        [0xff, 0xfe, ..] | [_, 0, ..] => utf16(&bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, ..] => utf16(&bytes, u16::from_be_bytes),
        _ => String::from_utf8_lossy(&bytes).into_owned(),
    };
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let characters = char::decode_utf16(bytes.as_chunks().0.iter().copied().map(unit));
    characters.map(|character| character.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let characters = bytes.as_chunks().0.iter().copied().map(unit).map(char::from_u32);
    characters.map(|character| character.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

/// The words of a line, up to a comment.
pub fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split(['%', '#']).next().unwrap_or_default().split_whitespace()
}

/// The lines that hold any words.
pub fn data<'a>(
    lines: impl Iterator<Item = (usize, &'a str)>,
) -> impl Iterator<Item = (usize, Vec<&'a str>)> {
    lines
        .map(|(number, line)| (number, words(line).collect::<Vec<_>>()))
        .filter(|(_, words)| !words.is_empty())
}

/// As much of a word as a message should show.
pub fn brief(word: &str) -> String {
    word.chars().take(40).flat_map(char::escape_debug).collect()
}

/// A finite number, whose exponent may have Fortran's D.
pub fn number(word: &str) -> Result<f64, String> {
    match word.parse::<f64>().or_else(|_| word.replace(['D', 'd'], "e").replace('−', "-").parse()) {
        Ok(number) if number.is_finite() => Ok(number),
        Ok(_) => Err(format!("`{}` is not a finite number", brief(word))),
        Err(_) if word.contains(',') => {
            Err(format!("`{}` is not a number: write a decimal point, and no commas", brief(word)))
        }
        Err(_) => Err(format!("`{}` is not a number", brief(word))),
    }
}

/// A size or an index. Some programs write even these as floats. A huge one saturates.
pub fn whole_number(word: &str) -> Result<usize, String> {
    word.parse().or_else(|_| match number(word)? {
        number if number >= 0.0 && number.fract() == 0.0 => Ok(number as usize),
        _ => Err(format!("`{}` is not a whole number of at least 0", brief(word))),
    })
}
