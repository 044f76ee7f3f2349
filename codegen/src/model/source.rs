//! The user's function, made ready for reading and for copying.

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::visit::Visit;
use syn::{Attribute, Block, Expr, ItemFn, Pat, Result, Stmt};

use super::depth::is_too_deep;
use super::mentions::Mentions;
use super::silence::silenced;
use super::syntax::{bindings, is_only_borrowed, words};
use super::{Parameter, Signature, Surroundings};

/// Parses a function. A body that is too deep for a syntax tree stays tokens.
pub fn parse_function(item: TokenStream) -> Result<ItemFn> {
    if !is_too_deep(&item) {
        return syn::parse2(item);
    }
    let mut head: Vec<TokenTree> = item.into_iter().collect();
    let body = head.pop();
    let head = quote!(#(#head)* {});
    if is_too_deep(&head) {
        return Err(syn::Error::new(proc_macro2::Span::call_site(), "the signature is too long"));
    }
    let mut function: ItemFn = syn::parse2(head)?;
    function.block.stmts.push(Stmt::Expr(Expr::Verbatim(body.into_token_stream()), None));
    Ok(function)
}

pub struct Source {
    pub signature: Signature,
    /// The body, with its prints and assertions silenced and no final `return`.
    pub body: Block,
    /// Whether it had any prints or assertions.
    pub is_noisy: bool,
    /// The function's own `#[allow]`s, which copies of its statements need too.
    pub allowances: Vec<Attribute>,
    /// For each parameter, whether copies of the body borrow it rather than clone it.
    pub lent: Vec<bool>,
    /// The names that have other meanings here, as far as they are known.
    pub surroundings: Surroundings,
    /// Whether the function's file was seen. If not, only a call can confirm the names in the body.
    pub is_placed: bool,
}

impl Source {
    pub fn new(function: &ItemFn, signature: Signature, surroundings: Option<Surroundings>) -> Self {
        let (mut body, is_noisy) = silenced(function);
        if let Some(last) = body.stmts.last_mut()
            && let Stmt::Expr(Expr::Return(syn::ExprReturn { attrs, expr: Some(value), .. }), _) = last
            && attrs.is_empty()
        {
            *last = Stmt::Expr((**value).clone(), None);
        }
        let tokens = body.to_token_stream();
        let is_lent = |parameter: &Parameter| {
            matches!(&parameter.pattern, Pat::Ident(binding)
                if binding.mutability.is_none() && binding.by_ref.is_none() && is_only_borrowed(&binding.ident, tokens.clone()))
                && !parameter.is_reference()
                && !signature.is_numeric(&parameter.ty)
        };
        let lent = signature.parameters.iter().map(is_lent).collect();
        let allowances =
            function.attrs.iter().filter(|attribute| attribute.path().is_ident("allow")).cloned();
        let outer = |attribute| Attribute { style: syn::AttrStyle::Outer, ..attribute };
        let is_placed = surroundings.is_some();
        let surroundings = surroundings.unwrap_or_else(|| Surroundings::within(&tokens.to_string()));
        Self {
            signature,
            body,
            is_noisy,
            allowances: allowances.map(outer).collect(),
            lent,
            surroundings,
            is_placed,
        }
    }

    /// Whether the body names its time anywhere.
    pub fn mentions_time(&self) -> bool {
        let mentions = Mentions::of(|mentions| mentions.scan(self.body.to_token_stream()));
        let is_read = |name: String| mentions.read.iter().any(|read| read.spelling == name);
        bindings(&self.signature.time.pat)
            .iter()
            .any(|time| is_read(super::name::Name::of(&time.ident).spelling))
    }

    /// Whether a second copy of the body would clash with the first, as an `impl` in it does.
    pub fn is_unique(&self) -> bool {
        struct Finder(bool);
        impl Visit<'_> for Finder {
            fn visit_item_impl(&mut self, _: &syn::ItemImpl) {
                self.0 = true;
            }
        }
        let mut finder = Finder(false);
        finder.visit_block(&self.body);
        let words = words(self.body.to_token_stream());
        let has = |list: [&str; 2]| words.iter().any(|word| list.iter().any(|listed| word == listed));
        (finder.0 && !has(["struct", "enum"])) || has(["no_mangle", "macro_export"])
    }
}
