//! The attributes of `anadromic`. Depend on that crate, which re-exports them.

use proc_macro::TokenStream;

/// The tables of the run-time-sized solvers, for the runtime's own use.
#[doc(hidden)]
#[proc_macro]
pub fn stiff_schemes(input: TokenStream) -> TokenStream {
    anadromic_codegen::stiff_schemes(input.into()).into()
}
