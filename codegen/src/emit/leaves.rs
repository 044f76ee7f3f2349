//! The functions that evaluate leaves, made of the user's own statements.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::Ident;

use super::{Emitter, count};
use crate::model::Replay;
use crate::symbolic::Id;

/// The two leaf functions, and what the struct must hold for them.
pub(super) struct LeafFunctions {
    pub functions: TokenStream,
    /// The leaves that `new` evaluates.
    pub constant: Vec<usize>,
    /// Those of them that the leaves depending on time are made from.
    pub kept: Vec<usize>,
}

impl Emitter {
    /// The leaf's name in a kernel. The number keeps it apart from every other name.
    pub(super) fn leaf_name(&self, leaf: usize) -> Ident {
        format_ident!("{}_{leaf}", self.model.leaves[leaf].name.as_deref().unwrap_or("leaf"))
    }

    /// The statement that evaluates the leaves that depend on time, if `roots` need any.
    pub(super) fn varying_leaves_binding(&self, roots: &[Id]) -> Option<TokenStream> {
        let needed =
            self.model.leaves_of(roots).into_iter().any(|leaf| self.model.leaves[leaf].dependence.time);
        let names = self.varying_leaves().into_iter().map(|leaf| self.leaf_name(leaf));
        needed.then(|| quote!(let (#(#names,)*) = self.__varying_leaves(t);))
    }

    /// A reference to a parameter, or with `None` to time, in a method that runs the user's statements.
    pub(super) fn field(&self, parameter: Option<usize>) -> TokenStream {
        match parameter.map(|index| &self.model.signature.parameters[index].name) {
            Some(name) => quote!(&self.#name),
            None => quote!(&__time),
        }
    }

    /// `constant` are the leaves that the hoisted values need.
    pub(super) fn leaf_functions(&self, mut constant: Vec<usize>) -> LeafFunctions {
        let parameters = &self.model.signature.parameters;
        let (real, mut kept) = (self.real(), Vec::new());
        let stored = |leaf: usize| {
            (!self.model.leaves[leaf].dependence.time).then(|| {
                let position = count(kept.len());
                kept.push(leaf);
                quote!(self.__kept.#position)
            })
        };
        let varying = self.leaf_function(
            quote!(__varying_leaves(&self, __time: #real)),
            &self.varying_leaves(),
            |parameter| self.field(parameter),
            stored,
        );

        constant.extend(&kept);
        constant.sort_unstable();
        constant.dedup();
        let alias = |index: usize| format_ident!("__parameter{index}");
        let arguments = parameters.iter().enumerate().map(|(index, parameter)| {
            let (name, ty) = (alias(index), &parameter.ty);
            quote!(#name: &#ty)
        });
        let argument = |parameter: Option<usize>| {
            let name = parameter.map(alias);
            quote!(#name)
        };
        let fixed =
            self.leaf_function(quote!(__constant_leaves(#(#arguments),*)), &constant, argument, |_| None);
        LeafFunctions { functions: quote!(#fixed #varying), constant, kept }
    }

    fn leaf_function(
        &self,
        head: TokenStream,
        wanted: &[usize],
        argument: impl Fn(Option<usize>) -> TokenStream,
        stored: impl FnMut(usize) -> Option<TokenStream>,
    ) -> TokenStream {
        if wanted.is_empty() {
            return TokenStream::new();
        }
        let private = self.private();
        let types: Vec<_> = wanted.iter().map(|&leaf| self.model.leaves[leaf].ty.tokens(&private)).collect();
        let results: Vec<_> = wanted.iter().map(|&leaf| Replay::result(leaf)).collect();
        let statements = self.model.replay.statements(wanted, &private, argument, stored);
        quote! {
            #[inline]
            fn #head -> (#(#types,)*) {
                #(let #results: #types;)*
                #statements
                (#(#results,)*)
            }
        }
    }

    /// The leaves that depend on time alone.
    fn varying_leaves(&self) -> Vec<usize> {
        let mut leaves = self.model.leaves_of(&self.model.value.entries);
        leaves.retain(|&leaf| self.model.leaves[leaf].dependence == crate::symbolic::Dependence::TIME);
        leaves
    }
}
