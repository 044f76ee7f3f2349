//! A Riccati equation whose A is found by calling the function, where the macro cannot read its blocks.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::quote;

use super::{Dimensions, Involution};
use crate::emit::{Emitter, time_method};

/// The line of documentation for such a solver.
pub const SUMMARY: &str = "A is found by calling the function, a few times for each row of X.";

/// An expression for the `Outcome` of A at `t`.
pub fn matrix(emitter: &mut Emitter, dimensions: &Dimensions, asserted: Option<Involution>) -> TokenStream {
    if emitter.model.signature.state.is_none() {
        let call = emitter.call_for_matrix();
        return quote!(Ok(#call));
    }
    let (Dimensions { rows, cols, side, entries, .. }, call) = (dimensions, emitter.call_function());
    let involution = Involution::tokens(asserted);
    quote!(rt::probe::<_, #rows, #cols, #side, #entries>(t, #involution, |t, y| #call))
}

/// The methods `origin`, `is_time_opaque` and `confirm`, for a closure `matrix` that gives A.
pub fn methods(
    emitter: &mut Emitter,
    dimensions: &Dimensions,
    asserted: Option<Involution>,
    matrix: &TokenStream,
) -> TokenStream {
    let (real, scalar, time) = (emitter.real(), emitter.scalar(), time_method(emitter.mentions_time()));
    let comparison = if emitter.model.signature.state.is_some() {
        let (blocks, call) = (dimensions.blocks(matrix, asserted), emitter.call_function());
        quote!(#blocks.confirm_probed(check, x, |t, y| #call))
    } else {
        quote!(Ok(()))
    };
    quote! {
        #[inline(always)]
        fn origin(&self) -> ::core::option::Option<&[#scalar]> {
            None
        }

        #time

        fn confirm(&self, check: rt::Check<#real>, x: &[#scalar]) -> rt::Outcome<()> {
            #comparison
        }
    }
}

/// Methods that are those of `read` where the guesses at types were right, and else those of `called`.
///
/// The two name a method's arguments alike. One that only one of them has must be harmless to the other.
pub fn either(emitter: &mut Emitter, read: TokenStream, called: TokenStream) -> TokenStream {
    let (condition, mut called) = (emitter.types_agree(), split(called));
    let mut methods = TokenStream::new();
    for Method { name, head, body } in split(read) {
        methods.extend(
            match called.iter().position(|other| other.name == name).map(|index| called.remove(index).body) {
                Some(other) => quote!(#head { if #condition #body else #other }),
                None => quote!(#head #body),
            },
        );
    }
    methods.extend(called.into_iter().map(|Method { head, body, .. }| quote!(#head #body)));
    methods
}

struct Method {
    name: String,
    head: TokenStream,
    body: TokenTree,
}

fn split(methods: TokenStream) -> Vec<Method> {
    let (mut all, mut head) = (Vec::new(), Vec::<TokenTree>::new());
    for token in methods {
        // Braces after `<` or `,` are a size in the method's type.
        let is_size =
            matches!(head.last(), Some(TokenTree::Punct(mark)) if matches!(mark.as_char(), '<' | ','));
        if !is_size && matches!(&token, TokenTree::Group(body) if body.delimiter() == Delimiter::Brace) {
            let name = head.iter().map(ToString::to_string).skip_while(|word| word != "fn").nth(1);
            all.push(Method { name: name.unwrap_or_default(), head: head.drain(..).collect(), body: token });
        } else {
            head.push(token);
        }
    }
    all
}
