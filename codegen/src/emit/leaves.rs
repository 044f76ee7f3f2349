//! The functions that evaluate leaves, made of the user's own statements.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::{format_ident, quote, quote_spanned};
use syn::Ident;
use syn::spanned::Spanned;

use super::{Emitter, count};
use crate::model::{Played, Step, tied};
use crate::symbolic::{Dependence, Id};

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
        let names = needed.then(|| self.varying_leaves())?.into_iter().map(|leaf| self.leaf_name(leaf));
        Some(quote!(let (#(#names,)*) = self.__varying_leaves(t).0;))
    }

    /// `constant` are the leaves that the hoisted values need.
    pub(super) fn leaf_functions(&self, constant: Vec<usize>) -> LeafFunctions {
        let (signature, varying) = (&self.model.signature, self.varying_leaves());
        let (parameters, time) = (&signature.parameters, &signature.time.ty);
        let field = |parameter: Option<usize>| match parameter.map(|index| &parameters[index].name) {
            Some(name) => quote!(self.#name),
            None => quote!(__time),
        };
        let mut printer = Printer::new(self, &field);
        let mut functions = printer.function(quote!(__varying_leaves(&self, __time: #time)), &varying, true);
        let kept = printer.kept;

        let all: BTreeSet<_> =
            constant.into_iter().chain(kept.iter().copied()).chain(self.guesses(Dependence::NONE)).collect();
        let constant: Vec<_> = all.into_iter().collect();
        let names: Vec<_> = (0..parameters.len()).map(|index| format_ident!("__parameter{index}")).collect();
        let types = parameters.iter().map(|parameter| &parameter.ty);
        let argument = |parameter: Option<usize>| {
            let name = parameter.map(|index| &names[index]);
            quote!(*#name)
        };
        let head = quote!(__constant_leaves(#(#names: &#types),*));
        functions.extend(Printer::new(self, &argument).function(head, &constant, false));

        if self.asks_types {
            let (fields, never) = (parameters.iter().map(|parameter| &parameter.name), quote!(__rt::never()));
            let calls = [
                (!constant.is_empty()).then(|| quote!(Self::__constant_leaves(#(&self.#fields),*))),
                (!varying.is_empty()).then(|| quote!(self.__varying_leaves(#never))),
                (self.calls_function && !self.model.constructors.is_empty())
                    .then(|| quote!(self.__function(#never, #never, #never))),
            ];
            let verdicts = calls.into_iter().flatten().map(|call| quote!(__rt::holds(|| #call)));
            let all = verdicts.reduce(|all, next| quote!(#all && #next)).unwrap_or(quote!(true));
            functions.extend(quote!(#[inline(always)] fn __types_agree(&self) -> bool { #all }));
        }
        LeafFunctions { functions, constant, kept }
    }

    /// The leaves that `new` computes, and that a call or a `static mut` could give other values later.
    pub(super) fn held_leaves(&self) -> Vec<usize> {
        let mut leaves = self.model.leaves_of(&self.model.value.entries);
        leaves.retain(|&leaf| {
            self.model.leaves[leaf].dependence == Dependence::NONE && !self.model.leaves[leaf].is_parameter
        });
        let is_read = self.model.state_leaf().is_none();
        let may_change =
            is_read && self.model.replay.blocks(&leaves, |_| false).iter().any(|block| may_change(block));
        if may_change { leaves } else { Vec::new() }
    }

    /// The leaves that depend on time alone.
    fn varying_leaves(&self) -> Vec<usize> {
        let used = self.model.leaves_of(&self.model.value.entries).into_iter();
        let used = used.filter(|&leaf| self.model.leaves[leaf].dependence == Dependence::TIME);
        used.chain(self.guesses(Dependence::TIME)).collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// The guesses that rustc must confirm, even if the equation seems not to need them.
    fn guesses(&self, dependence: Dependence) -> Vec<usize> {
        let (leaves, is_read) = (&self.model.leaves, self.model.state_leaf().is_none());
        (0..leaves.len())
            .filter(|&leaf| is_read && leaves[leaf].is_guess && leaves[leaf].dependence == dependence)
            .collect()
    }
}

/// Prints the steps of a replay.
struct Printer<'a> {
    emitter: &'a Emitter,
    /// Gives the place of a parameter, or with `None` of time.
    argument: &'a dyn Fn(Option<usize>) -> TokenStream,
    /// The leaves that were taken from the struct.
    kept: Vec<usize>,
    /// The variables whose types were tied, by the number of their binding.
    ties: BTreeMap<usize, Vec<Ident>>,
}

impl<'a> Printer<'a> {
    fn new(emitter: &'a Emitter, argument: &'a dyn Fn(Option<usize>) -> TokenStream) -> Self {
        Self { emitter, argument, kept: Vec::new(), ties: BTreeMap::new() }
    }

    /// A function that gives the `wanted` leaves, and a type that tells whether they have the types that were assumed.
    fn function(&mut self, head: TokenStream, wanted: &[usize], has_constants: bool) -> TokenStream {
        if wanted.is_empty() {
            return TokenStream::new();
        }
        let Emitter { model, input, .. } = self.emitter;
        let blocks = model.replay.blocks(wanted, |leaf| has_constants && !model.leaves[leaf].dependence.time);
        let blocks: Vec<_> = blocks.iter().map(|block| self.steps(block)).collect();
        let statements = if blocks.len() == 1 { quote!(#(#blocks)*) } else { quote!(#({ #blocks })*) };
        let types = wanted.iter().map(|&leaf| input.spell(model.leaves[leaf].ty, &quote!(__rt)));
        let (results, ties) =
            (wanted.iter().map(|&leaf| result(leaf)).collect::<Vec<_>>(), self.untaken_copy());
        // A chain of a thousand `&` would be too deep for rustc.
        let verdicts = results.chunks(32).map(|results| quote!(#(#results.1)&*)).collect::<Vec<_>>();
        let verdict = if verdicts.len() == 1 { quote!(#(#verdicts)*) } else { quote!(#((#verdicts))&*) };
        quote! {
            #[inline]
            fn #head -> ((#(#types,)*), impl __rt::Verdict) {
                #(let #results;)*
                #ties
                #statements
                ((#(#results.0,)*), #verdict)
            }
        }
    }

    fn steps(&mut self, steps: &[Played<'_>]) -> TokenStream {
        steps.iter().map(|step| self.step(step)).collect()
    }

    fn step(&mut self, step: &Played<'_>) -> TokenStream {
        let emitter = self.emitter;
        let type_of = |leaf: usize| emitter.input.spell(emitter.model.leaves[leaf].ty, &quote!(__rt));
        match *step {
            Played::Block(ref steps) => {
                let steps = self.steps(steps);
                quote!({ #steps })
            }
            Played::Stored { pattern, ty, leaf } => {
                let (position, ours) = (count(self.kept.len()), type_of(leaf));
                self.kept.push(leaf);
                quote!(let #pattern = __rt::Kept::<#ours, #ty>::new(self.__kept.#position).__restore();)
            }
            Played::Step(Step::Item(tokens)) => tokens.clone(),
            Played::Step(Step::Run(statement)) => statement.tokens.clone(),
            Played::Step(Step::Argument { parameter, .. }) => {
                emitter.bind(*parameter, &(self.argument)(*parameter))
            }
            Played::Step(Step::Tie { binding, name, .. }) => {
                let names = self.ties.entry(*binding).or_default();
                names.extend((!names.contains(name)).then(|| name.clone()));
                self.tie(*binding, name)
            }
            Played::Step(Step::Capture { leaf, expr, .. }) => {
                let (result, ty, span) = (result(*leaf), type_of(*leaf), expr.span());
                let take =
                    format_ident!("{}", if emitter.falls_back { "__take" } else { "__insist" }, span = span);
                let value = quote_spanned!(span=> __rt::Guess::<#ty, _>::new(&(#expr)).#take());
                quote!(#result = #value;)
            }
            Played::Step(Step::Open | Step::Close) => TokenStream::new(),
        }
    }

    fn tie(&self, binding: usize, name: &Ident) -> TokenStream {
        let marker = marker(binding, name);
        quote!(__rt::tie(#marker, &#name);)
    }

    /// The whole body in a branch that is never taken, from which rustc learns the types of the tied variables.
    fn untaken_copy(&self) -> Option<TokenStream> {
        let source = &self.emitter.input.source;
        let signature = &source.signature;
        let ties = self
            .ties
            .iter()
            .map(|(&binding, names)| (binding, names.iter().map(|name| self.tie(binding, name)).collect()));
        let body = (!self.ties.is_empty()).then(|| tied(&source.body, ties.collect()))?;
        let markers = self
            .ties
            .iter()
            .flat_map(|(&binding, names)| names.iter().map(move |name| marker(binding, name)));
        let own = [&signature.time]
            .into_iter()
            .chain(&signature.state)
            .map(|argument| (&*argument.pat, &*argument.ty));
        let parameters = signature.parameters.iter().map(|parameter| (&parameter.pattern, &parameter.ty));
        let (patterns, types): (Vec<_>, Vec<_>) = own.chain(parameters).unzip();
        let returned = &signature.return_type;
        Some(quote! {
            #(let #markers = ::core::marker::PhantomData;)*
            if false {
                let (#(#patterns,)*): (#(#types,)*) = loop {};
                let _: #returned = #body;
            }
        })
    }
}

/// Whether the steps hold a call, a macro or `unsafe`.
fn may_change(steps: &[Played<'_>]) -> bool {
    fn calls(tokens: TokenStream) -> bool {
        let mut is_callee = false;
        tokens.into_iter().any(|token| {
            let is_call = match &token {
                TokenTree::Group(group) => {
                    (is_callee && group.delimiter() == Delimiter::Parenthesis) || calls(group.stream())
                }
                TokenTree::Ident(word) => word == "unsafe",
                TokenTree::Punct(mark) => is_callee && mark.as_char() == '!',
                TokenTree::Literal(_) => false,
            };
            is_callee = match &token {
                TokenTree::Punct(mark) => mark.as_char() == '>',
                TokenTree::Ident(word) => word != "let",
                token => matches!(token, TokenTree::Group(_)),
            };
            is_call
        })
    }
    steps.iter().any(|step| match step {
        Played::Block(steps) => may_change(steps),
        Played::Step(Step::Run(statement)) => calls(statement.tokens.clone()),
        Played::Step(Step::Capture { expr, .. }) => calls(expr.clone()),
        _ => false,
    })
}

/// The variable that a replay leaves a leaf's value in.
fn result(leaf: usize) -> Ident {
    format_ident!("__leaf{leaf}")
}

fn marker(binding: usize, name: &Ident) -> Ident {
    format_ident!("__type{binding}_{}", name, span = proc_macro2::Span::call_site())
}
