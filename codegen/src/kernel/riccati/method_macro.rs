//! `method!(…)`: the runtime's `Method`, for sizes known only at run time.

use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::{Error, Result};

use super::options::{METHOD, method};
use super::tables;
use crate::method::riccati::Descriptor;
use crate::model::Options;
use crate::model::Precision::Double;

/// The numbers have the digits of `f64`, and rustc infers their type.
pub fn expand(options: TokenStream, runtime: TokenStream) -> TokenStream {
    let expand = || -> Result<TokenStream> {
        let options = Options::parse(options)?;
        options.allow(&METHOD)?;
        let runtime = options.runtime(&runtime)?;
        let method = method(&options)?
            .ok_or_else(|| Error::new(Span::call_site(), "name a method, as in `order = 6`"))?;
        if method.needs_slopes() {
            return Err(
                options.error("method", "odr6a needs derivatives, and a closure has none; use \"odr6b\"")
            );
        }
        let method = tokens(&method);
        Ok(quote!({
            use #runtime::__private as rt;
            #[allow(clippy::all, clippy::pedantic)]
            let method = #method;
            method
        }))
    };
    expand().unwrap_or_else(Error::into_compile_error)
}

/// The runtime's `Method`, for one that needs no derivatives of A.
pub fn tokens(method: &Descriptor) -> TokenStream {
    tables::method(method, Double, true)
}
