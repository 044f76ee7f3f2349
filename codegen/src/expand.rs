//! The pipeline: function → model → kernel → tokens.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{Error, ItemFn, Result, parse_quote};

use crate::emit::{self, Emitter};
use crate::kernel;
use crate::model::{Model, Options, Shape, Signature};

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

/// Expands an attribute with these `options` on the function `item`.
///
/// `runtime` is the path of the crate `anadromic`, unless the option `crate` gives another. A
/// mistake gives a `compile_error!` beside a stand-in for the solver, so that it is the only error.
pub fn expand(family: Family, options: TokenStream, item: TokenStream, runtime: TokenStream) -> TokenStream {
    let mut function: ItemFn = match syn::parse2(item.clone()) {
        Ok(function) => function,
        Err(error) => {
            let error =
                Error::new(error.span(), "expected a function; put the attribute on `fn name(t, x) -> …`");
            return [error.into_compile_error(), item].into_iter().collect();
        }
    };
    let solver = generate(family, options.clone(), &function, &runtime).unwrap_or_else(|error| {
        let stand_in = stand_in(family, options, &function, &runtime);
        // rustc would report a mistake in the body a second time.
        *function.block = parse_quote!({ ::core::unimplemented!() });
        function.attrs.push(parse_quote!(#[allow(unused_variables, unused_mut)]));
        [error.into_compile_error(), stand_in].into_iter().collect()
    });
    quote!(#[allow(dead_code)] #function #solver)
}

/// The solver's struct and its `impl`s.
pub(crate) fn generate(
    family: Family,
    options: TokenStream,
    function: &ItemFn,
    runtime: &TokenStream,
) -> Result<TokenStream> {
    let options = Options::parse(options)?;
    let runtime = options.expr("crate")?.map_or_else(|| runtime.clone(), ToTokens::to_token_stream);
    let signature = Signature::read(function, block_form(family, &options).is_none())?;
    // A family checks its options before it asks for the body, which takes longer.
    let read = || Ok(Emitter::new(Model::read(function, signature.clone())?, runtime.clone()));
    match family {
        Family::Anadromic => kernel::riccati::expand(&options, &signature, &read),
        Family::RungeKutta => kernel::runge_kutta::expand(&options, &signature, &read),
        Family::Quadrature => kernel::quadrature::expand(&options, &signature, &read),
        Family::Peer => kernel::peer::expand(&options, &signature, &read),
    }
}

fn stand_in(family: Family, options: TokenStream, function: &ItemFn, runtime: &TokenStream) -> TokenStream {
    let block = Options::parse(options).ok().and_then(|options| block_form(family, &options));
    match Signature::read(function, block.is_none()) {
        Ok(signature) => emit::refused(&signature, block.unwrap_or(signature.returned.shape), runtime),
        Err(_) => emit::unreadable(function),
    }
}

/// The state's shape, if the function returns coefficients and takes no state.
fn block_form(family: Family, options: &Options) -> Option<Shape> {
    (family == Family::Anadromic).then(|| kernel::riccati::block_form(options)).flatten()
}
