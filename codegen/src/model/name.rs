//! The name of a variable, as rustc tells it from others.

use proc_macro2::Span;
use syn::Ident;
use syn::ext::IdentExt;

/// A spelling, and the expansion of `macro_rules!` that wrote it. Two expansions cannot see each other's variables.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Name {
    pub spelling: String,
    expansion: Option<u32>,
}

impl Name {
    pub fn of(ident: &Ident) -> Self {
        Self::new(ident.unraw().to_string(), ident.span())
    }

    pub fn new(spelling: String, span: Span) -> Self {
        // Stable Rust shows a span's expansion only here, as in `#4 bytes(10..11)`. Should that change,
        // names are told apart by their spelling, and the comparison with the function has the last word.
        let text = format!("{span:?}");
        let expansion = text.strip_prefix('#').and_then(|rest| rest.split(' ').next()?.parse().ok());
        Self { spelling, expansion }
    }

    /// The latest of `bindings` that this name refers to.
    ///
    /// Items, and names that another procedural macro made, are found from any expansion.
    pub fn resolve<'a, T>(&self, bindings: &'a [(Self, T)]) -> Option<&'a (Self, T)> {
        let mut alike = bindings.iter().rev().filter(|(name, _)| name.spelling == self.spelling);
        alike.clone().find(|(name, _)| name == self).or_else(|| alike.next())
    }
}
