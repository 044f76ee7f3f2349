//! The block that holds a solver's `impl`s, in which the names of the user's module cannot clash with ours.

use std::collections::BTreeSet;

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{format_ident, quote};
use syn::Ident;

use super::{Input, Sizes};
use crate::model::words;

impl Input {
    /// `conditions` are those on sizes that only rustc knows.
    pub(super) fn scope(&self, conditions: &TokenStream, items: TokenStream) -> TokenStream {
        let (signature, private) = (self.signature(), self.private());
        // The user's module may have its own, as with `use anyhow::Ok`.
        let variants = ["Err", "None", "Ok", "Some"].map(|name| format_ident!("{name}"));
        let (variants, allow) =
            (variants.iter().filter(|name| **name != signature.solver), self.allow_lints());
        let (shield, declarations) = (self.shield(&items), Sizes(signature).declarations(conditions));
        quote! {
            #allow
            const _: () = {
                use ::core::prelude::v1::{#(#variants),*};
                use #private as rt;
                #shield
                #declarations
                #items
            };
        }
    }

    /// The user's function is linted as written; its copies and the kernels need not be again.
    pub(super) fn allow_lints(&self) -> TokenStream {
        quote!(#[allow(unused, non_snake_case, clippy::all, clippy::pedantic, clippy::nursery)])
    }

    /// An import that hides any `const h` of the user's from our `let h`, which would else be a pattern for it.
    ///
    /// Hygiene does not help against items. A function's name can be bound again, so each name becomes one.
    fn shield(&self, items: &TokenStream) -> TokenStream {
        let signature = self.signature();
        let types =
            signature.parameters.iter().map(|parameter| &parameter.ty).chain([&signature.return_type]);
        let (generics, options) = (&signature.generics, &self.options);
        let (bounds, mut names) = (&generics.where_clause, BTreeSet::new());
        variables(items.clone(), &mut names);
        for theirs in words(quote!(#(#types)* #generics #bounds #options)) {
            names.remove(&theirs.to_string());
        }
        let is_free = |name: &String| name != "gen" && syn::parse_str::<Ident>(name).is_ok();
        let names = names.into_iter().filter(is_free).map(|name| Ident::new(&name, Span::call_site()));
        quote!(use ::core::mem::{#(drop as #names),*};)
    }
}

/// Collects the words that could be variables.
fn variables(tokens: TokenStream, names: &mut BTreeSet<String>) {
    let mut after_dot = false;
    for token in tokens {
        match &token {
            TokenTree::Group(group) => variables(group.stream(), names),
            TokenTree::Ident(word) if !after_dot => {
                let word = word.to_string();
                names.extend(
                    (word.starts_with(char::is_lowercase) && !word.starts_with("r#")).then_some(word),
                );
            }
            _ => {}
        }
        after_dot = matches!(token, TokenTree::Punct(mark) if mark.as_char() == '.');
    }
}
