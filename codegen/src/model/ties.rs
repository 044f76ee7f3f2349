//! The variables whose type may be settled only by a later statement, as that of `let k = 0.1` is.
//!
//! A replay leaves statements out. So where it needs such a variable, it ties its type to that in a
//! copy of the whole body, which rustc checks and never runs.

use std::collections::{BTreeMap, HashMap};

use proc_macro2::TokenStream;
use syn::visit::{self, Visit};
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, ExprForLoop, Local, Pat, Stmt};

/// The numbers of a body's `let`s and `for`s, by the address of their pattern.
#[derive(Default)]
pub struct Bindings {
    numbers: HashMap<*const Pat, usize>,
    /// Whether the body has a closure or an item.
    pub has_own_types: bool,
}

impl Bindings {
    pub fn of(body: &Block) -> Self {
        let mut bindings = Self::default();
        bindings.visit_block(body);
        bindings
    }

    /// The number of a pattern that is part of the body, and not of a macro in it.
    pub fn number(&self, pattern: &Pat) -> Option<usize> {
        self.numbers.get(&std::ptr::from_ref(pattern)).copied()
    }
}

impl Visit<'_> for Bindings {
    fn visit_expr_closure(&mut self, closure: &syn::ExprClosure) {
        self.has_own_types = true;
        visit::visit_expr_closure(self, closure);
    }

    fn visit_item(&mut self, item: &syn::Item) {
        self.has_own_types |= !matches!(item, syn::Item::Const(_) | syn::Item::Use(_));
        visit::visit_item(self, item);
    }

    /// Its tokens may hold a closure.
    fn visit_macro(&mut self, call: &syn::Macro) {
        self.has_own_types |= call.tokens.to_string().contains('|');
    }

    fn visit_local(&mut self, local: &Local) {
        self.numbers.insert(&raw const local.pat, self.numbers.len());
        visit::visit_local(self, local);
    }

    fn visit_expr_for_loop(&mut self, repeat: &ExprForLoop) {
        self.numbers.insert(&raw const *repeat.pat, self.numbers.len());
        visit::visit_expr_for_loop(self, repeat);
    }
}

/// The body with statements added just after the bindings that have these numbers.
pub fn tied(body: &Block, statements: BTreeMap<usize, TokenStream>) -> Block {
    let mut body = body.clone();
    Inserter { statements, next: 0 }.visit_block_mut(&mut body);
    body
}

struct Inserter {
    statements: BTreeMap<usize, TokenStream>,
    next: usize,
}

impl Inserter {
    fn take(&mut self) -> Option<Stmt> {
        self.next += 1;
        self.statements.remove(&(self.next - 1)).map(|tokens| Stmt::Expr(Expr::Verbatim(tokens), None))
    }
}

impl VisitMut for Inserter {
    fn visit_block_mut(&mut self, block: &mut Block) {
        for mut statement in std::mem::take(&mut block.stmts) {
            let tie = matches!(statement, Stmt::Local(_)).then(|| self.take()).flatten();
            self.visit_stmt_mut(&mut statement);
            block.stmts.extend([statement].into_iter().chain(tie));
        }
    }

    fn visit_expr_for_loop_mut(&mut self, repeat: &mut ExprForLoop) {
        let tie = self.take();
        visit_mut::visit_expr_for_loop_mut(self, repeat);
        repeat.body.stmts.splice(..0, tie);
    }
}
