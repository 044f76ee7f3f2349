//! The solver's struct, its `new`, and its place in the user's module.

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};

use super::leaves::LeafFunctions;
use super::{Block, Emitter, Input, Sizes, count};
use crate::model::{Numeric, Parameter, Shape, Signature};
use crate::symbolic::Id;

/// The struct's arrays of real and of complex values that `new` computes.
pub(super) const HOISTED: [&str; 2] = ["__real", "__complex"];

/// A solver, and what it was made from.
pub struct Generated {
    pub tokens: TokenStream,
    #[cfg(feature = "source")]
    pub model: crate::model::Model,
    #[cfg(feature = "source")]
    pub closed: crate::step::closed::Closed,
}

impl Emitter {
    /// The whole expansion but for the user's function. `summary` is the struct's documentation,
    /// line by line, and `items` are the family's `impl`s.
    pub fn finish(mut self, summary: &[String], items: TokenStream) -> Generated {
        let routines = self.routines();
        let (hoisted, input) = (self.hoisted.clone(), self.input.clone());
        let origin: Vec<Id> =
            self.origin.iter().flatten().flat_map(|matrix| matrix.transposed().entries).collect();
        let held = if input.source.is_placed { self.held_leaves() } else { Vec::new() };
        let needed = self.model.leaves_of(&[&hoisted.concat()[..], &origin].concat());
        let LeafFunctions { mut functions, constant, kept } =
            self.leaf_functions([needed, held.clone()].concat());
        functions.extend(self.function());

        let spell = |ty| input.spell(ty, &input.private());
        let (mut fields, returned) = (Vec::new(), self.model.signature.returned);
        let choice = self.origin_choice(&origin);
        if choice.is_some() {
            let entries = self.origin.iter().map(|[origin, _]| origin.entries.len()).sum();
            fields.push((
                format_ident!("__origin"),
                spell(returned.with_shape(Shape::Array(entries))),
                quote!(__origin),
            ));
        }
        let (statements, mut values) = self.lines_of_new(&hoisted.concat(), false);
        for ((list, name), complex) in hoisted.iter().zip(HOISTED).zip([false, true]) {
            let ty = spell(Numeric { complex, shape: Shape::Array(list.len()), ..returned });
            let values = values.drain(..list.len());
            fields.extend((!list.is_empty()).then(|| (format_ident!("{name}"), ty, quote!([#(#values),*]))));
        }
        if !kept.is_empty() {
            let types = kept.iter().map(|&leaf| spell(self.model.leaves[leaf].ty));
            let values = kept.iter().map(|&leaf| self.leaf_name(leaf));
            fields.push((format_ident!("__kept"), quote!((#(#types,)*)), quote!((#(#values,)*))));
        }
        let field = |leaf: usize| format_ident!("__held{leaf}");
        fields.extend(held.iter().map(|&leaf| {
            (field(leaf), spell(self.model.leaves[leaf].ty), self.leaf_name(leaf).into_token_stream())
        }));

        let signature = &self.model.signature;
        let parameters: Vec<_> = signature.parameters.iter().map(|parameter| &parameter.name).collect();
        let names: Vec<_> = fields.iter().map(|(name, ..)| name).collect();
        let leaves: Vec<_> = constant.iter().map(|&leaf| self.leaf_name(leaf)).collect();
        let is_current = (!held.is_empty()).then(|| {
            let (now, then) =
                (held.iter().map(|&leaf| self.leaf_name(leaf)), held.iter().map(|&leaf| field(leaf)));
            self.implement(
                None,
                quote! {
                    /// Whether what `new` has computed by calls still has the same values.
                    #[inline]
                    fn __is_current(&self) -> bool {
                        let (#(#leaves,)*) = Self::__constant_leaves(#(&self.#parameters),*).0;
                        #(if #now != self.#then { return false; })*
                        true
                    }
                },
            )
        });
        let leaves = (!constant.is_empty())
            .then(|| quote!(let (#(#leaves,)*) = Self::__constant_leaves(#(&#parameters),*).0;));
        let values = fields.iter().map(|(.., value)| value);
        let prepare = (!fields.is_empty())
            .then(|| quote!(let (#(#names,)*) = { #leaves #choice #statements (#(#values,)*) };));
        let new = constructor(signature, quote!(#prepare Self { #(#parameters,)* #(#names,)* }));

        let fields = fields.iter().map(|(name, ty, _)| quote!(#name: #ty,)).collect();
        let declaration = declaration(&input, &[summary, &self.notes()].concat(), fields);
        // The user's statements stand outside the scope of `rt`, which could shadow a name of theirs.
        let (allow, allowances) = (input.allow_lints(), &input.source.allowances);
        let private = input.private();
        let functions = (!functions.is_empty()).then(|| self.implement(None, functions)).map(|functions| {
            quote! {
                #allow
                #(#allowances)*
                const _: () = {
                    use #private::{self as __rt, by_type::*};
                    #functions
                };
            }
        });
        let scope = input.scope(&self.conditions, quote!(#new #is_current #routines #items));
        Generated {
            tokens: quote!(#declaration #functions #scope),
            #[cfg(feature = "source")]
            model: self.model,
            #[cfg(feature = "source")]
            closed: self.closed,
        }
    }

    /// The statement of `new` that binds `__origin`, from the rows of the candidate and of its A.
    fn origin_choice(&mut self, entries: &[Id]) -> Option<TokenStream> {
        let [origin, a] = self.origin.clone()?;
        let (statements, values) = self.lines_of_new(entries, self.model.signature.returned.complex);
        let (candidate, rest) = values.split_at(origin.entries.len());
        let (candidate, a, entries) =
            (Block::rows(candidate, origin.cols), Block::rows(rest, a.cols), count(origin.entries.len()));
        Some(
            quote!(let __origin = { #statements rt::choose_origin::<_, _, _, _, #entries>(#candidate, #a) };),
        )
    }
}

/// The parts of `Solver`, and `OneStep` if it applies, that differ between families.
///
/// `stepper` is the stepper's type, with `'solver` for its borrow of `self`, and `start` builds
/// it from `self`, `t0`, `span`, `x0` and `check`.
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
        fn stepper(
            &self,
            t0: #real,
            span: #real,
            x0: &Self::State,
            check: ::core::option::Option<rt::Check<#real>>,
        ) -> rt::Outcome<Self::Stepper<'_>> {
            #start
        }
    };
    let solver = implement(signature, Some(quote!(rt::Solver)), items);
    let one_step = one_step.then(|| implement(signature, Some(quote!(rt::OneStep)), TokenStream::new()));
    quote!(#solver #one_step)
}

/// A solver with the right names and types that solves nothing. It stands beside a compile error,
/// so that the code that uses it adds no errors of its own. `impls` replace the usual ones.
pub fn refused(input: &Input, impls: Option<TokenStream>) -> TokenStream {
    let signature = input.signature();
    let names = signature.parameters.iter().map(|parameter| &parameter.name);
    let new = constructor(signature, quote!(Self { #(#names,)* }));
    let impls = impls.unwrap_or_else(|| {
        let (real, state) = (Sizes(signature).real(), Sizes(signature).returned());
        let stepper = quote!(rt::Unwritten<#real, #state>);
        let ticks = implement(signature, Some(quote!(rt::Ticks<#real, #state>)), TokenStream::new());
        [ticks, solver_impls(signature, &state, stepper, quote!(::core::unreachable!()), true)]
            .into_iter()
            .collect()
    });
    let declaration = declaration(input, &[String::new()], TokenStream::new());
    let scope = input.scope(&TokenStream::new(), quote!(#new #impls));
    quote!(#declaration #scope)
}

/// `impl #what for` the solver, with its generics. With no trait it is an inherent `impl`.
pub fn implement(signature: &Signature, what: Option<TokenStream>, items: TokenStream) -> TokenStream {
    let (solver, what) = (&signature.solver, what.map(|what| quote!(#what for)));
    let (generics, arguments, bounds) = signature.generics.split_for_impl();
    quote!(impl #generics #what #solver #arguments #bounds { #items })
}

fn declaration(input: &Input, summary: &[String], fields: TokenStream) -> TokenStream {
    let signature = input.signature();
    let Signature { visibility, solver, generics, parameters, .. } = signature;
    let is_numeric = |parameter: &Parameter| signature.is_numeric(&parameter.ty);
    let derive = if parameters.iter().all(is_numeric) {
        Some(quote!(#[derive(Clone, Copy, Debug)]))
    } else {
        parameters
            .iter()
            .all(|parameter| parameter.is_reference() || is_numeric(parameter))
            .then(|| quote!(#[derive(Clone, Copy)]))
    };
    let docs = summary.iter().map(|line| if line.is_empty() { String::new() } else { format!(" {line}") });
    let (bounds, parameters) =
        (&generics.where_clause, parameters.iter().map(|Parameter { name, ty, .. }| quote!(#name: #ty,)));
    let allow = input.allow_lints();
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
