//! The function as rustc reads it, which judges the macro's reading and stands in for it.

use std::collections::BTreeSet;

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Ident, Stmt, parse_quote};

use super::Emitter;
use crate::model::{PANICS, is_known_macro, is_one_of, rewrite_arguments, takes_values};

impl Emitter {
    /// An expression for f at `t` and the entries `y`, by a call of the function.
    pub fn call_function(&mut self) -> TokenStream {
        self.calls_function = true;
        let returned = self.sizes().returned();
        quote!(rt::evaluate::<#returned, _>(y, |x, undefined| self.__function(t, x, undefined).0))
    }

    /// An expression for A at `t`, by a call of a function that returns it.
    pub fn call_for_matrix(&mut self) -> TokenStream {
        self.calls_function = true;
        let returned = self.sizes().returned();
        quote!(rt::evaluate_matrix::<#returned, _>(|undefined| self.__function(t, undefined, undefined).0))
    }

    /// An expression for whether solves compare the reading with the function.
    pub fn is_compared(&self) -> TokenStream {
        if self.model.is_doubtful { quote!(true) } else { quote!(rt::STD || ::core::cfg!(debug_assertions)) }
    }

    /// An expression for whether fixed steps compare the reading with the function.
    pub(super) fn is_compared_in_ticks(&mut self) -> TokenStream {
        if self.model.is_doubtful || self.model.unread.is_some() {
            return quote!(true);
        }
        let is_misread = self.asks_types.then(|| self.types_agree()).map(|agree| quote!(|| !#agree));
        let is_unconfirmed = match self.input.source.is_placed {
            true => (!self.held_leaves().is_empty()).then(|| quote!(|| (rt::STD && !self.__is_current()))),
            false => Some(quote!(|| rt::STD)),
        };
        quote!(::core::cfg!(debug_assertions) #is_misread #is_unconfirmed)
    }

    /// An expression for whether rustc gives each value the type that the reader took it to have.
    pub fn types_agree(&mut self) -> TokenStream {
        self.asks_types = true;
        quote!(self.__types_agree())
    }

    /// Binds a parameter, or with `None` time, from the place where it is, as the function's signature does.
    pub(super) fn bind(&self, parameter: Option<usize>, place: &TokenStream) -> TokenStream {
        let source = &self.input.source;
        let Some(index) = parameter else {
            let pattern = &source.signature.time.pat;
            return quote!(let #pattern = #place;);
        };
        let parameter = &source.signature.parameters[index];
        let pattern = &parameter.pattern;
        if source.lent[index] {
            quote!(let #pattern = &#place;)
        } else if parameter.is_reference() {
            quote!(let #pattern = #place;)
        } else {
            let value = quote_spanned!(pattern.span()=> __rt::Argument(&#place).__pass());
            quote!(let #pattern = #value;)
        }
    }

    /// The method `__function`, which stands where no name of ours shadows one of the user's.
    ///
    /// It gives the function's value, and a type that tells whether its constructors are nalgebra's. Where
    /// the function would panic, the value is `__undefined`. It holds a copy of the body if a call would not do.
    pub(super) fn function(&self) -> Option<TokenStream> {
        let source = &*self.input.source;
        let signature = &source.signature;
        let (name, time, returned) = (&signature.function, &signature.time.ty, &signature.return_type);
        let state = signature
            .state
            .as_ref()
            .map(|_| if signature.borrows_state() { quote!(&__state) } else { quote!(__state) });
        let fields = signature.parameters.iter().map(|parameter| &parameter.name);

        let is_read = self.model.state_leaf().is_none();
        let mut copy = Copier {
            constructors: (is_read && self.asks_types).then_some(&self.model.constructors),
            guards_macros: is_read && signature.state.is_some(),
            witnesses: Vec::new(),
            depth: 0,
            changes: usize::from(source.is_noisy),
        };
        let mut body = source.body.clone();
        copy.visit_block_mut(&mut body);
        let plain = signature.generics.type_params().count() + signature.generics.const_params().count() == 0
            && signature
                .parameters
                .iter()
                .all(|parameter| parameter.is_reference() || signature.is_numeric(&parameter.ty));
        let statements = if source.is_unique() || (plain && copy.changes == 0) {
            let state = state.iter();
            quote!((#name(__time, #(#state,)* #(::core::clone::Clone::clone(&self.#fields)),*), __rt::Yes))
        } else {
            let (witnesses, time) = (&copy.witnesses, self.bind(None, &quote!(__time)));
            let pattern = signature.state.iter().map(|state| &state.pat);
            let (state, parameters) = (
                state.iter(),
                fields.enumerate().map(|(index, name)| self.bind(Some(index), &quote!(self.#name))),
            );
            quote! {
                #(let #witnesses = __rt::Witness::new();)*
                #time
                #(let #pattern = #state;)*
                #(#parameters)*
                ((|| -> #returned #body)(), __rt::Yes #(& #witnesses.__is_ours())*)
            }
        };
        self.calls_function.then(|| {
            quote! {
                #[inline]
                fn __function(&self, __time: #time, __state: #returned, __undefined: #returned) -> (#returned, impl __rt::Verdict) {
                    #statements
                }
            }
        })
    }
}

/// Turns the body into the solver's copy of it.
struct Copier<'a> {
    /// The constructors whose results rustc must see the type of.
    constructors: Option<&'a BTreeSet<String>>,
    /// Whether the reading assumes that the user's macros do not return.
    guards_macros: bool,
    witnesses: Vec<Ident>,
    /// The closures around the present expression.
    depth: usize,
    changes: usize,
}

impl Copier<'_> {
    fn replacement(&self, call: &syn::Macro) -> Option<Expr> {
        if is_one_of(PANICS, call) {
            (self.depth == 0).then(|| parse_quote!(({ if false { #call; } return __undefined })))
        } else {
            (self.guards_macros && self.depth == 0 && !is_known_macro(call)).then(
                || parse_quote!((|| -> __rt::MacroMustNotReturn<_> { __rt::MacroMustNotReturn(#call) })().0),
            )
        }
    }
}

impl VisitMut for Copier<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        let is_closure = matches!(expr, Expr::Closure(_) | Expr::Async(_));
        self.depth += usize::from(is_closure);
        visit_mut::visit_expr_mut(self, expr);
        self.depth -= usize::from(is_closure);
        let new = match &*expr {
            Expr::Macro(call) => self.replacement(&call.mac),
            Expr::Call(call)
                if self
                    .constructors
                    .is_some_and(|known| known.contains(&call.func.to_token_stream().to_string())) =>
            {
                let witness = format_ident!("__made{}", self.witnesses.len());
                self.witnesses.push(witness.clone());
                Some(parse_quote!(#witness.see(#call)))
            }
            _ => None,
        };
        if let Some(new) = new {
            (*expr, self.changes) = (new, self.changes + 1);
        }
    }

    fn visit_stmt_mut(&mut self, statement: &mut Stmt) {
        match statement {
            Stmt::Macro(call) if call.attrs.is_empty() => {
                if let Some(new) = self.replacement(&call.mac) {
                    (*statement, self.changes) = (Stmt::Expr(new, call.semi_token), self.changes + 1);
                } else {
                    self.visit_macro_mut(&mut call.mac);
                }
            }
            _ => visit_mut::visit_stmt_mut(self, statement),
        }
    }

    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        if takes_values(call) {
            rewrite_arguments(call, |argument| {
                let before = self.changes;
                self.visit_expr_mut(argument);
                self.changes > before
            });
        }
    }

    // These are evaluated apart from the function, and cannot see its variables.
    fn visit_item_mut(&mut self, _: &mut syn::Item) {}
    fn visit_expr_const_mut(&mut self, _: &mut syn::ExprConst) {}
    fn visit_type_mut(&mut self, _: &mut syn::Type) {}
    fn visit_generic_argument_mut(&mut self, _: &mut syn::GenericArgument) {}

    fn visit_expr_repeat_mut(&mut self, repeat: &mut syn::ExprRepeat) {
        self.visit_expr_mut(&mut repeat.expr);
    }
}
