//! Expands the attributes in a file's text, for review, snapshots and build scripts.

use std::fmt;

use proc_macro2::{LineColumn, TokenStream};
use quote::{ToTokens, quote};
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{Attribute, Expr, File, Item, ItemFn, Stmt};

use crate::expand::{Family, generate};
use crate::model::Surroundings;

/// Why a file could not be expanded. It prints as `line:column: message`, to follow a file's name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SourceError {
    place: LineColumn,
    message: String,
}

impl fmt::Display for SourceError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}: {}", self.place.line, self.place.column + 1, self.message)
    }
}

impl std::error::Error for SourceError {}

/// The formatted solvers of every function in `source` that has one of the attributes.
///
/// The text is what the attributes would put beside the functions, without the functions. A source
/// with no such function is an error.
///
/// ```
/// let source = "#[anadromic(order = 6)] fn bessel(t: f64, x: f64) -> f64 { t + x * x }";
/// assert!(anadromic_codegen::expand_source(source)?.contains("struct Bessel"));
/// # Ok::<(), anadromic_codegen::SourceError>(())
/// ```
pub fn expand_source(source: &str) -> Result<String, SourceError> {
    let (_, solvers) = expand(source)?;
    Ok(solvers.into_iter().map(|solver| format(solver, false)).collect::<Result<Vec<_>, _>>()?.join("\n"))
}

/// The whole of `source`, formatted, with each attribute gone and its solver beside the function.
///
/// A build script can write the text to a file for `include!`. It names the runtime `::anadromic`,
/// unless an attribute has `crate = …`, and has lost the comments that are not an item's documentation.
pub fn expand_in_place(source: &str) -> Result<String, SourceError> {
    let (mut file, _) = expand(source)?;
    // `include!` refuses `//!`.
    file.attrs.retain(|attribute| !attribute.path().is_ident("doc"));
    format(file.into_token_stream(), true)
}

/// The file with its solvers in place, and the solvers alone.
fn expand(source: &str) -> Result<(File, Vec<TokenStream>), SourceError> {
    let source = source.trim_start_matches('\u{feff}').replace("\r\n", "\n");
    let mut file = syn::parse_file(&source).map_err(|error| syntax_error(&source, &error))?;
    let mut expander = Expander(Vec::new(), Surroundings::within(&source));
    expander.visit_file_mut(&mut file);
    if expander.0.is_empty() {
        let message = "no function has #[anadromic], #[runge_kutta], #[quadrature] or #[peer]; \
                       one inside a macro or `cfg_attr` is not seen";
        return Err(SourceError { place: LineColumn { line: 1, column: 0 }, message: message.to_owned() });
    }
    Ok((file, expander.0.into_iter().collect::<Result<_, _>>()?))
}

fn syntax_error(source: &str, error: &syn::Error) -> SourceError {
    let (mut place, mut message) = (error.span().start(), error.to_string());
    if message.contains("token stream") {
        message =
            "this is not Rust: a bracket, a quote or a comment is unmatched, or a character is stray".into();
    } else if error.span().source_text().is_none_or(|text| text.is_empty()) {
        // The end of the file has no span.
        let (index, last) = source.trim_end().lines().enumerate().last().unwrap_or_default();
        place = LineColumn { line: index + 1, column: last.chars().count() };
    }
    SourceError { place, message }
}

/// Unless the text is `to_compile`, it leaves out the import that only guards against clashes of names.
fn format(items: TokenStream, to_compile: bool) -> Result<String, SourceError> {
    let mut file: File = syn::parse2(items)
        .map_err(|error| SourceError { place: error.span().start(), message: error.to_string() })?;
    for item in file.items.iter_mut().filter(|_| !to_compile) {
        if let Item::Const(scope) = item
            && let Expr::Block(scope) = &mut *scope.expr
        {
            scope.block.stmts.retain(|statement| !matches!(statement, Stmt::Item(item) if is_shield(item)));
        }
    }
    Ok(prettyplease::unparse(&file))
}

fn is_shield(item: &Item) -> bool {
    matches!(item, Item::Use(import) if import.tree.to_token_stream().to_string().starts_with("core :: mem :: { drop as"))
}

struct Expander(Vec<Result<TokenStream, SourceError>>, Surroundings);

impl VisitMut for Expander {
    fn visit_item_mut(&mut self, item: &mut Item) {
        if let Item::Fn(function) = item
            && let Some((family, options, attribute)) = take_attribute(function)
        {
            let solver = generate(family, options, function, &quote!(::anadromic), Some(self.1.clone()))
                .map(|solver| solver.tokens)
                .map_err(|error| {
                    // Tokens that the generator made, and missing ones, are not in the file.
                    let span = attribute.span().join(error.span()).map_or(attribute.span(), |_| error.span());
                    SourceError {
                        place: span.start(),
                        message: format!("in `{}`: {error}", function.sig.ident),
                    }
                });
            if let Ok(solver) = &solver {
                *item = Item::Verbatim(quote!(#[allow(dead_code)] #function #solver));
            }
            self.0.push(solver);
        } else {
            visit_mut::visit_item_mut(self, item);
        }
    }
}

fn take_attribute(function: &mut ItemFn) -> Option<(Family, TokenStream, Attribute)> {
    let mut attributes = function.attrs.iter().enumerate();
    let (index, (family, options)) =
        attributes.find_map(|(index, attribute)| Some((index, Family::of(&attribute.meta)?)))?;
    Some((family, options, function.attrs.remove(index)))
}
