//! The attributes of `anadromic`. Depend on that crate, which re-exports them.

use anadromic_codegen::Family;
use proc_macro::TokenStream;
use proc_macro_crate::{FoundCrate, crate_name};
use quote::{format_ident, quote};

/// Generates a solver for a Riccati equation, by Li and Kahan's anadromic methods.
#[proc_macro_attribute]
pub fn anadromic(options: TokenStream, item: TokenStream) -> TokenStream {
    expand(Family::Anadromic, options, item)
}

/// Generates a Runge–Kutta solver for any system y′ = f(t, y).
#[proc_macro_attribute]
pub fn runge_kutta(options: TokenStream, item: TokenStream) -> TokenStream {
    expand(Family::RungeKutta, options, item)
}

/// Generates a solver by Iserles' explicit A-stable quadrature methods.
#[proc_macro_attribute]
pub fn quadrature(options: TokenStream, item: TokenStream) -> TokenStream {
    expand(Family::Quadrature, options, item)
}

/// Generates a solver by the implicit and Rosenbrock-type peer methods of Benner and Lang.
#[proc_macro_attribute]
pub fn peer(options: TokenStream, item: TokenStream) -> TokenStream {
    expand(Family::Peer, options, item)
}

/// The tables of the run-time-sized solvers, for the runtime's own use.
#[doc(hidden)]
#[proc_macro]
pub fn stiff_schemes(input: TokenStream) -> TokenStream {
    anadromic_codegen::stiff_schemes(input.into()).into()
}

fn expand(family: Family, options: TokenStream, item: TokenStream) -> TokenStream {
    anadromic_codegen::expand(family, options.into(), item.into(), runtime()).into()
}

/// The runtime's path, under whatever name the user's manifest gives it.
fn runtime() -> proc_macro2::TokenStream {
    let name = match crate_name("anadromic") {
        Ok(FoundCrate::Name(name)) => format_ident!("{name}"),
        _ => format_ident!("anadromic"),
    };
    quote!(::#name)
}
