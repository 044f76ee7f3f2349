//! The body without its prints and assertions, which a solver never runs.

use std::collections::BTreeSet;

use syn::visit::{self, Visit};
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, ItemFn, Macro, Stmt, parse_quote};

use super::known::{ASSERTIONS, PRINTS, takes_values};
use super::mentions::Mentions;
use super::name::Name;
use super::syntax::{Parenthesise, bindings, is_one_of, macro_rows, rewrite_arguments};

/// The function's body, and whether anything in it was silenced.
///
/// A silenced macro stays in a branch that is never taken, because it may settle a type. Those of its
/// arguments that could change a variable are still evaluated.
pub fn silenced(function: &ItemFn) -> (Block, bool) {
    let (mut body, mut changeable) = ((*function.block).clone(), Changeable::default());
    changeable.visit_item_fn(function);
    let mut silencer = Silencer { changeable, found: 0 };
    Parenthesise.visit_block_mut(&mut body);
    silencer.visit_block_mut(&mut body);
    (body, silencer.found > 0)
}

/// The variables that can change, and those through which any use could change another.
#[derive(Default)]
struct Changeable {
    mutable: BTreeSet<Name>,
    holders: BTreeSet<Name>,
}

impl Visit<'_> for Changeable {
    fn visit_pat_ident(&mut self, binding: &syn::PatIdent) {
        self.mutable.extend(binding.mutability.map(|_| Name::of(&binding.ident)));
        visit::visit_pat_ident(self, binding);
    }

    fn visit_local(&mut self, local: &syn::Local) {
        let mentions = Mentions::of(|mentions| mentions.visit_local(local));
        let names = bindings(&local.pat).into_iter().map(|binding| Name::of(&binding.ident));
        if local.init.is_none() {
            self.mutable.extend(names);
        } else if mentions.borrows_mutably || mentions.has_cell || !mentions.read.is_disjoint(&self.holders) {
            self.holders.extend(names);
        }
        visit::visit_local(self, local);
    }
}

fn is_noise(call: &Macro) -> bool {
    is_one_of(ASSERTIONS, call) || is_one_of(PRINTS, call)
}

struct Silencer {
    changeable: Changeable,
    found: usize,
}

impl Silencer {
    /// What stands in for a print or an assertion. `is_value` tells that `dbg!` must give one.
    fn replacement(&mut self, call: &Macro, is_value: bool) -> Expr {
        self.found += 1;
        let name = call.path.segments.last().map(|last| last.ident.to_string()).unwrap_or_default();
        let mut arguments = macro_rows(call).unwrap_or_default().concat();
        arguments.iter_mut().for_each(|argument| self.visit_expr_mut(argument));
        if name == "dbg" && is_value {
            return parse_quote!((#(#arguments),*));
        }
        // A message is evaluated only if the assertion fails.
        arguments.truncate(match name.rsplit('_').next() {
            Some("assert") => 1,
            Some("eq" | "ne") => 2,
            _ => usize::MAX,
        });
        let values = arguments.iter().map(|argument| match argument {
            Expr::Assign(named) if name.contains("print") => &named.right,
            argument => argument,
        });
        let effects: Vec<&Expr> = values.filter(|value| self.has_effect(value)).collect();
        match (effects.is_empty(), name.starts_with("debug_")) {
            (true, _) => parse_quote!(if false { #call; }),
            (false, false) => parse_quote!(if false { #call; } else { #(&(#effects);)* }),
            (false, true) => {
                parse_quote!(if false { #call; } else if ::core::cfg!(debug_assertions) { #(&(#effects);)* })
            }
        }
    }

    fn has_effect(&self, expr: &Expr) -> bool {
        let (mentions, Changeable { mutable, holders }) = (Mentions::of_expr(expr), &self.changeable);
        !mentions.changed.is_disjoint(mutable)
            || !mentions.lent.is_disjoint(holders)
            || mentions.jumps
            || mentions.obstacle.is_some()
    }
}

impl VisitMut for Silencer {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Macro(call) if is_noise(&call.mac) => {
                let silent = self.replacement(&call.mac, true);
                *expr = parse_quote!((#silent));
            }
            _ => visit_mut::visit_expr_mut(self, expr),
        }
    }

    fn visit_stmt_mut(&mut self, statement: &mut Stmt) {
        match statement {
            Stmt::Macro(syn::StmtMacro { attrs, mac, semi_token }) if is_noise(mac) => {
                let silent = self.replacement(mac, semi_token.is_none());
                *statement = Stmt::Expr(parse_quote!(#(#attrs)* { #silent }), *semi_token);
            }
            _ => visit_mut::visit_stmt_mut(self, statement),
        }
    }

    fn visit_macro_mut(&mut self, call: &mut Macro) {
        if takes_values(call) {
            rewrite_arguments(call, |argument| {
                let before = self.found;
                self.visit_expr_mut(argument);
                self.found > before
            });
        }
    }

    /// A function in the body is a helper like any other.
    fn visit_item_mut(&mut self, _: &mut syn::Item) {}
}
