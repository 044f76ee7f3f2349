//! Expands the attributes in a file's text, for review, snapshots and build scripts.

use std::fmt;

use proc_macro2::TokenStream;
use quote::quote;
use syn::visit::{self, Visit};
use syn::{ItemFn, Meta};

use crate::expand::{Family, generate};

/// Why a file could not be expanded.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SourceError {
    function: Option<String>,
    message: String,
}

impl fmt::Display for SourceError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.function {
            Some(function) => write!(f, "in `{function}`: {}", self.message),
            None => f.write_str(&self.message),
        }
    }
}

impl std::error::Error for SourceError {}

/// The formatted solvers of every function in `source` that has one of the attributes.
///
/// The text is what the attributes would put beside the functions, without the functions.
///
/// ```
/// let source = "#[anadromic(order = 6)] fn bessel(t: f64, x: f64) -> f64 { t + x * x }";
/// assert!(anadromic_codegen::expand_source(source)?.contains("struct Bessel"));
/// # Ok::<(), anadromic_codegen::SourceError>(())
/// ```
pub fn expand_source(source: &str) -> Result<String, SourceError> {
    let failure = |function: Option<&ItemFn>, error: syn::Error| SourceError {
        function: function.map(|function| function.sig.ident.to_string()),
        message: error.to_string(),
    };
    let file = syn::parse_file(source).map_err(|error| failure(None, error))?;
    let mut equations = Equations(Vec::new());
    equations.visit_file(&file);
    let format = |(family, options, function): (Family, TokenStream, &ItemFn)| {
        let solver = generate(family, options, function, &quote!(::anadromic)).and_then(syn::parse2);
        solver.map(|solver| prettyplease::unparse(&solver)).map_err(|error| failure(Some(function), error))
    };
    Ok(equations.0.into_iter().map(format).collect::<Result<Vec<_>, _>>()?.join("\n"))
}

struct Equations<'ast>(Vec<(Family, TokenStream, &'ast ItemFn)>);

impl<'ast> Visit<'ast> for Equations<'ast> {
    fn visit_item_fn(&mut self, function: &'ast ItemFn) {
        for attribute in &function.attrs {
            let family = match attribute.path().segments.last().map(|name| name.ident.to_string()).as_deref()
            {
                Some("anadromic") => Family::Anadromic,
                Some("runge_kutta") => Family::RungeKutta,
                Some("quadrature") => Family::Quadrature,
                Some("peer") => Family::Peer,
                _ => continue,
            };
            let options =
                if let Meta::List(list) = &attribute.meta { list.tokens.clone() } else { TokenStream::new() };
            self.0.push((family, options, function));
        }
        visit::visit_item_fn(self, function);
    }
}
