//! The tables of the run-time-sized solvers, as tokens.

use proc_macro2::TokenStream;

/// Expands `stiff_schemes!`.
pub fn expand(input: TokenStream) -> TokenStream {
    input
}
