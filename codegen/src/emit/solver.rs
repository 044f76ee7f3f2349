//! The solver's struct, its `new`, and its place in the user's module.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::Emitter;
use super::leaves::LeafFunctions;
use crate::model::{Numeric, Parameter, Shape, Signature};

/// The struct's arrays of real and of complex values that `new` computes.
pub(super) const HOISTED: [&str; 2] = ["__real", "__complex"];

impl Emitter {
    /// The whole expansion but for the user's function. `summary` is the struct's documentation,
    /// line by line, and `items` are the family's `impl`s.
    pub fn finish(mut self, summary: &[String], items: TokenStream) -> TokenStream {
        let hoisted = self.hoisted.clone();
        let LeafFunctions { mut functions, constant, kept } =
            self.leaf_functions(self.model.leaves_of(&hoisted.concat()));
        functions.extend(self.function_caller());
        let private = self.private();

        let mut fields = Vec::new();
        let (statements, mut values) = self.lines(&hoisted.concat(), false, false);
        for ((list, name), complex) in hoisted.iter().zip(HOISTED).zip([false, true]) {
            let ty = Numeric { precision: self.precision(), complex, shape: Shape::Array(list.len()) }
                .tokens(&private);
            let values = values.drain(..list.len());
            fields.extend((!list.is_empty()).then(|| (format_ident!("{name}"), ty, quote!([#(#values),*]))));
        }
        if !kept.is_empty() {
            let types = kept.iter().map(|&leaf| self.model.leaves[leaf].ty.tokens(&private));
            let values = kept.iter().map(|&leaf| self.leaf_name(leaf));
            fields.push((format_ident!("__kept"), quote!((#(#types,)*)), quote!((#(#values,)*))));
        }

        let signature = &self.model.signature;
        let parameters: Vec<_> = signature.parameters.iter().map(|parameter| &parameter.name).collect();
        let names: Vec<_> = fields.iter().map(|(name, ..)| name).collect();
        let leaves = constant.iter().map(|&leaf| self.leaf_name(leaf));
        let leaves = (!constant.is_empty())
            .then(|| quote!(let (#(#leaves,)*) = Self::__constant_leaves(#(&#parameters),*);));
        let values = fields.iter().map(|(.., value)| value);
        let prepare =
            (!fields.is_empty()).then(|| quote!(let (#(#names,)*) = { #leaves #statements (#(#values,)*) };));
        let new = constructor(signature, quote!(#prepare Self { #(#parameters,)* #(#names,)* }));

        let declaration =
            declaration(signature, summary, fields.iter().map(|(name, ty, _)| quote!(#name: #ty,)).collect());
        // The user's statements stand outside the scope of `rt`, which could shadow a name of theirs.
        let allow = allow_lints();
        let functions = (!functions.is_empty())
            .then(|| self.implement(None, functions))
            .map(|functions| quote!(#allow #functions));
        let scope = scope(&self.model.signature, &private, quote!(#new #items));
        quote!(#declaration #functions #scope)
    }

    /// The full path of the runtime's private module.
    pub(super) fn private(&self) -> TokenStream {
        let runtime = &self.runtime;
        quote!(#runtime::__private)
    }
}

/// The parts of `Solver`, and `OneStep` if it applies, that differ between families.
///
/// `stepper` is the stepper's type, with `'solver` for its borrow of `self`, and `start` builds
/// it from `self`, `t0`, `span` and `x0`.
pub fn solver_impls(
    signature: &Signature,
    state: &TokenStream,
    stepper: TokenStream,
    start: TokenStream,
    one_step: bool,
) -> TokenStream {
    let real = signature.returned.precision.tokens();
    let bound = (!signature.generics.params.is_empty()).then(|| quote!(where Self: 'solver));
    let items = quote! {
        type Real = #real;
        type State = #state;
        type Interpolant = rt::Polynomial<#state>;
        type Stepper<'solver> = #stepper #bound;

        #[inline]
        fn stepper(&self, t0: #real, span: #real, x0: &Self::State) -> rt::Outcome<Self::Stepper<'_>> {
            #start
        }
    };
    let solver = implement(signature, Some(quote!(rt::Solver)), items);
    let one_step = one_step.then(|| implement(signature, Some(quote!(rt::OneStep)), TokenStream::new()));
    quote!(#solver #one_step)
}

/// A solver with the right names and types that solves nothing. It stands beside a compile error,
/// so that the code that uses it adds no errors of its own. `impls` replace the usual ones.
pub fn refused(signature: &Signature, impls: Option<TokenStream>, runtime: &TokenStream) -> TokenStream {
    let names = signature.parameters.iter().map(|parameter| &parameter.name);
    let new = constructor(signature, quote!(Self { #(#names,)* }));
    let impls = impls.unwrap_or_else(|| {
        let (real, state) = (signature.returned.precision.tokens(), signature.returned.tokens(&quote!(rt)));
        solver_impls(
            signature,
            &state,
            quote!(rt::Unwritten<#real, #state>),
            quote!(::core::unreachable!()),
            true,
        )
    });
    let declaration = declaration(signature, &[String::new()], TokenStream::new());
    let scope = scope(signature, &quote!(#runtime::__private), quote!(#new #impls));
    quote!(#declaration #scope)
}

/// `impl #what for` the solver, with its generics. With no trait it is an inherent `impl`.
pub fn implement(signature: &Signature, what: Option<TokenStream>, items: TokenStream) -> TokenStream {
    let (solver, what) = (&signature.solver, what.map(|what| quote!(#what for)));
    let (generics, arguments, bounds) = signature.generics.split_for_impl();
    quote!(impl #generics #what #solver #arguments #bounds { #items })
}

fn declaration(signature: &Signature, summary: &[String], fields: TokenStream) -> TokenStream {
    let Signature { visibility, solver, generics, parameters, .. } = signature;
    let all = |test: fn(&Parameter) -> bool| parameters.iter().all(test);
    let derive = if all(|parameter| Numeric::read(&parameter.ty, None).is_some()) {
        Some(quote!(#[derive(Clone, Copy, Debug)]))
    } else {
        all(|parameter| parameter.is_reference() || Numeric::read(&parameter.ty, None).is_some())
            .then(|| quote!(#[derive(Clone, Copy)]))
    };
    let docs = summary.iter().map(|line| if line.is_empty() { String::new() } else { format!(" {line}") });
    let (bounds, parameters) =
        (&generics.where_clause, parameters.iter().map(|Parameter { name, ty, .. }| quote!(#name: #ty,)));
    let allow = allow_lints();
    quote! {
        #(#[doc = #docs])*
        #derive
        #allow
        #visibility struct #solver #generics #bounds { #(#parameters)* #fields }
    }
}

fn constructor(signature: &Signature, body: TokenStream) -> TokenStream {
    let arguments = signature.parameters.iter().map(|Parameter { name, ty, .. }| quote!(#name: #ty));
    let visibility = &signature.visibility;
    let new = quote! {
        /// The solver for these values of the function's parameters.
        #visibility fn new(#(#arguments),*) -> Self { #body }
    };
    let new = implement(signature, None, new);
    let default = quote!(
        fn default() -> Self {
            Self::new()
        }
    );
    let default = signature
        .parameters
        .is_empty()
        .then(|| implement(signature, Some(quote!(::core::default::Default)), default));
    quote!(#new #default)
}

fn scope(signature: &Signature, private: &TokenStream, items: TokenStream) -> TokenStream {
    // The user's module may have its own, as with `use anyhow::Ok`.
    let variants = ["Err", "None", "Ok", "Some"].map(|name| format_ident!("{name}"));
    let (variants, allow) = (variants.iter().filter(|name| **name != signature.solver), allow_lints());
    quote! {
        #allow
        const _: () = {
            use ::core::prelude::v1::{#(#variants),*};
            use #private as rt;
            #items
        };
    }
}

/// The user's function is linted as written; its copies and the kernels need not be again.
fn allow_lints() -> TokenStream {
    quote!(#[allow(unused, non_snake_case, clippy::all, clippy::pedantic, clippy::nursery)])
}
