//! The tools for looking at kernels and methods.

pub mod stability;

use std::fs;
use std::path::Path;

use anadromic_codegen::{Method, expand_source};

use crate::text::{Failure, order, print};

/// `anadromic expand`.
pub fn expand(path: &Path) -> Result<(), Failure> {
    let name = path.display();
    let bytes = fs::read(path).map_err(|error| format!("cannot read {name}: {error}"))?;
    let source = str::from_utf8(&bytes).ok().filter(|source| !source.contains('\0'));
    let source = source.ok_or_else(|| format!("{name} is not UTF-8 text, as Rust source must be"))?;
    print(&expand_source(source).map_err(|error| format!("{name}:{error}"))?)
}

/// `anadromic methods`.
pub fn methods() -> Result<(), Failure> {
    let mut rows = vec![["NAME", "ORDER", "ATTRIBUTE", "PROPERTIES"].map(str::to_owned)];
    for name in Method::names() {
        let method: Method = name.parse()?;
        rows.push([name, order(&method), method.attribute().to_owned(), method.properties().join(", ")]);
    }
    let [first, second, third] = [0, 1, 2].map(|j| rows.iter().map(|row| row[j].len()).max().unwrap_or(0));
    let line = |[name, order, attribute, properties]: &[String; 4]| {
        format!("{name:first$}  {order:>second$}  {attribute:third$}  {properties}\n")
    };
    print(&rows.iter().map(line).collect::<String>())
}
