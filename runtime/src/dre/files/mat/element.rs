//! The tagged elements that a `.mat` file, and each variable in it, consists of.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

/// The kinds of element that hold a variable.
pub const MATRIX: u32 = 14;
pub const COMPRESSED: u32 = 15;

pub const TRUNCATED: &str = "the data end too early; the file is cut short or damaged";

#[derive(Clone, Copy, Debug)]
pub enum ByteOrder {
    Little,
    Big,
}

impl ByteOrder {
    fn little<const N: usize>(self, mut bytes: [u8; N]) -> [u8; N] {
        if let Self::Big = self {
            bytes.reverse();
        }
        bytes
    }
}

#[derive(Clone, Copy)]
pub struct Element<'a> {
    pub kind: u32,
    pub bytes: &'a [u8],
    pub order: ByteOrder,
}

impl Element<'_> {
    /// The numbers. MATLAB stores them in the narrowest type that holds them all, whatever their class.
    pub fn numbers(self) -> Result<Vec<f64>, String> {
        match self.kind {
            1 => self.convert(|bytes| i8::from_le_bytes(bytes).into()),
            2 => self.convert(|bytes| u8::from_le_bytes(bytes).into()),
            3 => self.convert(|bytes| i16::from_le_bytes(bytes).into()),
            4 => self.convert(|bytes| u16::from_le_bytes(bytes).into()),
            5 => self.convert(|bytes| i32::from_le_bytes(bytes).into()),
            6 => self.convert(|bytes| u32::from_le_bytes(bytes).into()),
            7 => self.convert(|bytes| f32::from_le_bytes(bytes).into()),
            9 => self.convert(f64::from_le_bytes),
            12 => self.convert(|bytes| i64::from_le_bytes(bytes) as f64),
            13 => self.convert(|bytes| u64::from_le_bytes(bytes) as f64),
            kind => Err(format!("expected numbers, found data of the type {kind}")),
        }
    }

    /// The numbers, as sizes or indices.
    pub fn counts(self) -> Result<Vec<usize>, String> {
        let count = |number: f64| (number >= 0.0 && number.fract() == 0.0).then_some(number as usize);
        let counts: Option<_> = self.numbers()?.into_iter().map(count).collect();
        counts.ok_or_else(|| "a size or an index is not a whole number of at least 0".into())
    }

    fn convert<const N: usize>(self, number: fn([u8; N]) -> f64) -> Result<Vec<f64>, String> {
        /// A number, and the entry that it becomes.
        const BYTES: f64 = 40.0;
        let (whole, []) = self.bytes.as_chunks::<N>() else { return Err(TRUNCATED.into()) };
        crate::dre::lowrank::memory::check(BYTES * whole.len() as f64).map_err(|why| format!("it {why}"))?;
        Ok(whole.iter().map(|&bytes| number(self.order.little(bytes))).collect())
    }
}

/// One element after the other. After an error there are no more.
pub struct Elements<'a> {
    rest: &'a [u8],
    order: ByteOrder,
}

impl<'a> Elements<'a> {
    pub fn new(rest: &'a [u8], order: ByteOrder) -> Self {
        Self { rest, order }
    }

    /// The next element, which must be there.
    pub fn expect(&mut self) -> Result<Element<'a>, String> {
        self.next().unwrap_or_else(|| Err(TRUNCATED.into()))
    }

    fn split(&self, bytes: &'a [u8]) -> Option<(Element<'a>, &'a [u8])> {
        let word = |at: usize| Some(u32::from_le_bytes(self.order.little(*bytes.get(at..)?.first_chunk()?)));
        // Up to four bytes share their tag's eight, with the length in the upper half of its first word.
        let (kind, start, length) = match (word(0)?, word(4)?) {
            (tag, length) if tag >> 16 == 0 => (tag, 8_usize, length as usize),
            (tag, _) if tag >> 16 <= 4 => (tag & 0xffff, 4, (tag >> 16) as usize),
            _ => return None,
        };
        let end = start.checked_add(length)?;
        let element = Element { kind, bytes: bytes.get(start..end)?, order: self.order };
        let next = if kind == COMPRESSED { end } else { end.next_multiple_of(8) };
        Some((element, bytes.get(next..).unwrap_or_default()))
    }
}

impl<'a> Iterator for Elements<'a> {
    type Item = Result<Element<'a>, String>;

    fn next(&mut self) -> Option<Self::Item> {
        // Some writers fill the end of a file with zeros.
        let bytes =
            Some(core::mem::take(&mut self.rest)).filter(|bytes| bytes.iter().any(|&byte| byte != 0))?;
        let Some((element, rest)) = self.split(bytes) else { return Some(Err(TRUNCATED.into())) };
        self.rest = rest;
        Some(Ok(element))
    }
}
