//! The pipeline: function → model → step → tokens.

use std::path::Path;
use std::rc::Rc;

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Error, ItemFn, Meta, Result, parse_quote};

use crate::emit::{self, Generated, Input};
use crate::model::{Options, Signature, Source, Surroundings, parse_function};
use crate::{kernel, package};

/// A family of methods, by the attribute that asks for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Family {
    /// `#[anadromic]`
    Anadromic,
    /// `#[runge_kutta]`
    RungeKutta,
    /// `#[quadrature]`
    Quadrature,
    /// `#[peer]`
    Peer,
}

impl Family {
    /// The family and the options of an attribute, if it is one of the four.
    pub(crate) fn of(attribute: &Meta) -> Option<(Self, TokenStream)> {
        let family = match attribute.path().segments.last()?.ident.to_string().as_str() {
            "anadromic" => Self::Anadromic,
            "runge_kutta" => Self::RungeKutta,
            "quadrature" => Self::Quadrature,
            "peer" => Self::Peer,
            _ => return None,
        };
        match attribute {
            Meta::Path(_) => Some((family, TokenStream::new())),
            Meta::List(list) => Some((family, list.tokens.clone())),
            Meta::NameValue(_) => None,
        }
    }
}

/// Expands an attribute with these `options` on the function `item`.
///
/// `runtime` is the path of the crate `anadromic`, unless the option `crate` gives another. A
/// mistake gives a `compile_error!` beside a stand-in for the solver, so that it is the only error.
pub fn expand(family: Family, options: TokenStream, item: TokenStream, runtime: TokenStream) -> TokenStream {
    expand_in_file(family, options, item, runtime, None)
}

/// Expands an attribute as [`expand`] does, on a function that stands in `file`.
pub fn expand_in_file(
    family: Family,
    options: TokenStream,
    item: TokenStream,
    runtime: TokenStream,
    file: Option<&Path>,
) -> TokenStream {
    let mut function: ItemFn = match parse_function(item.clone()) {
        Ok(function) => function,
        Err(error) => {
            let error =
                Error::new(error.span(), "expected a function; put the attribute on `fn name(t, x) -> …`");
            return [error.into_compile_error(), item].into_iter().collect();
        }
    };
    match generate(family, options.clone(), &function, &runtime, file.and_then(package::surroundings)) {
        // The function goes back as the very tokens that came, and so means what it means without the attribute.
        Ok(Generated { tokens: solver, .. }) => quote!(#[allow(dead_code)] #item #solver),
        Err(error) => {
            let (error, stand_in) =
                (error.into_compile_error(), stand_in(family, options, &function, &runtime));
            // rustc would report a mistake in the body a second time.
            *function.block = parse_quote!({ ::core::unreachable!() });
            quote!(#[allow(dead_code, unused_variables, unused_mut)] #function #error #stand_in)
        }
    }
}

/// The solver's struct and its `impl`s.
pub(crate) fn generate(
    family: Family,
    options: TokenStream,
    function: &ItemFn,
    runtime: &TokenStream,
    surroundings: Option<Surroundings>,
) -> Result<Generated> {
    let (tokens, options) = (options.clone(), Options::of_attribute(options)?);
    let signature = Signature::read(function, has_state(family, &options), options.solver_name()?)?;
    let input = Input {
        source: Rc::new(Source::new(function, signature, surroundings)),
        runtime: options.runtime(runtime)?,
        options: tokens,
    };
    match family {
        Family::Anadromic => kernel::riccati::expand(&options, &input),
        Family::RungeKutta => kernel::runge_kutta::expand(&options, &input),
        Family::Quadrature => kernel::quadrature::expand(&options, &input),
        Family::Peer => kernel::peer::expand(&options, &input),
    }
}

/// Nothing stands in where even the signature is refused: rustc does not report names that are
/// missing from a module with a `compile_error!` in it.
fn stand_in(
    family: Family,
    options: TokenStream,
    function: &ItemFn,
    runtime: &TokenStream,
) -> Option<TokenStream> {
    let options = Options::of_attribute(options).unwrap_or_default();
    let signature =
        Signature::read(function, has_state(family, &options), options.solver_name().ok()?).ok()?;
    let impls = match family {
        Family::Anadromic => Some(kernel::riccati::stand_in(&options, &signature)?),
        _ => None,
    };
    let (source, runtime) = (Rc::new(Source::new(function, signature, None)), options.runtime(runtime).ok()?);
    Some(emit::refused(&Input { source, runtime, options: TokenStream::new() }, impls))
}

/// Whether the function takes a state, and does not return coefficients.
fn has_state(family: Family, options: &Options) -> bool {
    family != Family::Anadromic || !kernel::riccati::is_block_form(options)
}
