//! The attributes of `anadromic`. Depend on that crate, which re-exports them.

use anadromic_codegen::Family;
use proc_macro::TokenStream;
use proc_macro_crate::{FoundCrate, crate_name};
use quote::{format_ident, quote};

#[doc = include_str!("../docs/anadromic.md")]
#[proc_macro_attribute]
pub fn anadromic(options: TokenStream, item: TokenStream) -> TokenStream {
    expand(Family::Anadromic, options, item)
}

#[doc = include_str!("../docs/runge_kutta.md")]
#[proc_macro_attribute]
pub fn runge_kutta(options: TokenStream, item: TokenStream) -> TokenStream {
    expand(Family::RungeKutta, options, item)
}

#[doc = include_str!("../docs/quadrature.md")]
#[proc_macro_attribute]
pub fn quadrature(options: TokenStream, item: TokenStream) -> TokenStream {
    expand(Family::Quadrature, options, item)
}

#[doc = include_str!("../docs/peer.md")]
#[proc_macro_attribute]
pub fn peer(options: TokenStream, item: TokenStream) -> TokenStream {
    expand(Family::Peer, options, item)
}

/// It takes `order`, `form`, `method`, `terms` and `alternative`.
#[proc_macro]
pub fn riccati_method(options: TokenStream) -> TokenStream {
    anadromic_codegen::riccati_method(options.into(), runtime()).into()
}

/// The tables of the run-time-sized solvers, for the runtime's own use.
#[doc(hidden)]
#[proc_macro]
pub fn stiff_schemes(_: TokenStream) -> TokenStream {
    anadromic_codegen::stiff_schemes().into()
}

fn expand(family: Family, options: TokenStream, item: TokenStream) -> TokenStream {
    // The body may have come into a macro of the user's from another file than the attribute.
    let file = item.clone().into_iter().last().and_then(|body| body.span().local_file());
    anadromic_codegen::expand_in_file(family, options.into(), item.into(), runtime(), file.as_deref()).into()
}

/// The runtime's path, under whatever name the user's manifest gives it.
fn runtime() -> proc_macro2::TokenStream {
    let name = match crate_name("anadromic") {
        Ok(FoundCrate::Name(name)) => format_ident!("{name}"),
        _ => format_ident!("anadromic"),
    };
    quote!(::#name)
}
