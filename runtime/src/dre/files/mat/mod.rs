//! MATLAB's files of the versions 5 to 7.
//!
//! A variable is unpacked only when it is asked for, so that the others may be of any kind and size.

mod element;
mod variable;

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use std::io;
use std::path::{Path, PathBuf};

use super::market::MatrixMarket;
use super::unpack;
use element::{ByteOrder, Element, Elements};

/// The length of the text and the version that a file starts with.
const HEADER: usize = 128;

/// The variables of a `.mat` file of version 5 to 7, compressed or not.
///
/// ```no_run
/// # use anadromic::dre::{Equation, MatFile};
/// let file = MatFile::read("model.mat")?;
/// let (a, b, c) = (file.matrix("A")?, file.matrix("B")?, file.matrix("C")?);
/// let mut equation = Equation::riccati(a.sparse()?, b.dense()?, c.dense()?);
/// if file.contains("E") {
///     equation = equation.mass(file.matrix("E")?.sparse()?);
/// }
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct MatFile {
    path: PathBuf,
    order: ByteOrder,
    variables: Vec<Stored>,
}

/// A variable as the file has it.
#[derive(Clone, Debug)]
struct Stored {
    name: String,
    kind: u32,
    bytes: Vec<u8>,
}

impl MatFile {
    /// Reads a file and finds its variables. One of another version is refused, with the way to save it again.
    pub fn read(path: impl AsRef<Path>) -> io::Result<Self> {
        let path = path.as_ref();
        let bytes = unpack::read(path).map_err(|error| unpack::cannot_read(path, &error))?;
        let parse = || {
            let order = byte_order(&bytes)?;
            let stored = |element: Result<Element, String>| {
                let element = element?;
                Ok(Stored {
                    name: variable::name(element)?,
                    kind: element.kind,
                    bytes: element.bytes.to_vec(),
                })
            };
            let variables =
                Elements::new(&bytes[HEADER..], order).map(stored).collect::<Result<_, String>>()?;
            Ok(Self { path: path.into(), order, variables })
        };
        parse().map_err(|why: String| invalid(format!("{}: {why}", path.display())))
    }

    /// Whether there is a variable of this name, in any letter case.
    pub fn contains(&self, name: &str) -> bool {
        self.variables.iter().any(|variable| variable.name.eq_ignore_ascii_case(name))
    }

    /// The real matrix of this name, sparse or dense. Another letter case serves if there is none of the
    /// same. If there is none at all, the error lists the file's variables.
    pub fn matrix(&self, name: &str) -> io::Result<MatrixMarket> {
        let alike = self.variables.iter().filter(|variable| variable.name.eq_ignore_ascii_case(name));
        // Of two with one name, MATLAB loads the later.
        let Some(Stored { name, kind, bytes }) = alike.max_by_key(|variable| variable.name == name) else {
            return Err(self.missing(name));
        };
        let place = format!("{}, variable {name}", self.path.display());
        match variable::matrix(Element { kind: *kind, bytes, order: self.order }) {
            Ok((shape, entries)) => Ok(MatrixMarket::new(place, shape, entries)),
            Err(why) => Err(invalid(format!("{place}: {why}"))),
        }
    }

    fn missing(&self, name: &str) -> io::Error {
        const LISTED: usize = 50;
        let names = self.variables.iter().map(|variable| &variable.name[..]).filter(|name| !name.is_empty());
        let names = names.take(LISTED).collect::<Vec<_>>().join(", ");
        let found = if names.is_empty() { "none" } else { &names };
        let text = format!("{} has no variable {name}; it has {found}", self.path.display());
        io::Error::new(io::ErrorKind::NotFound, text)
    }
}

fn byte_order(bytes: &[u8]) -> Result<ByteOrder, String> {
    let found = match bytes.get(HEADER - 4..HEADER) {
        Some([0, 1, b'I', b'M']) => return Ok(ByteOrder::Little),
        Some([1, 0, b'M', b'I']) => return Ok(ByteOrder::Big),
        Some([0, 2, b'I', b'M'] | [2, 0, b'M', b'I']) => "it is of version 7.3, which cannot be read",
        _ => "it is no .mat file of version 5 to 7",
    };
    Err(format!("{found}; in MATLAB or Octave, load it and then save('-v7', 'model.mat')"))
}

fn invalid(text: String) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, text)
}
