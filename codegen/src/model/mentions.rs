//! Which outer variables a piece of code reads, and which it might change.
//!
//! Where the syntax leaves it open, the answer errs toward "might".

use std::collections::BTreeSet;

use proc_macro2::{Span, TokenStream, TokenTree};
use syn::visit::{self, Visit};
use syn::{Expr, Ident, Macro, Pat};

use super::known::{CELLS, PURE_METHODS, is_known_macro, takes_values};
use super::name::Name;
use super::syntax::{bindings, is_assignment, is_listed, macro_rows, unwrapped};

#[derive(Default)]
pub struct Mentions {
    pub read: BTreeSet<Name>,
    /// Those of them that are assigned, borrowed mutably, or given to unknown code as a receiver.
    pub changed: BTreeSet<Name>,
    /// Those that any call is given, and that a `Cell` inside them could change by.
    pub lent: BTreeSet<Name>,
    /// Whether there is a `&mut`, through which a later statement could write.
    pub borrows_mutably: bool,
    /// Whether a type is named that changes behind a shared reference.
    pub has_cell: bool,
    /// Whether there is a closure, which could hold such a borrow unseen.
    pub has_closure: bool,
    /// Whether there is a call of any kind.
    pub calls: bool,
    /// Whether there is a `break` or `continue`.
    pub jumps: bool,
    /// Whether there is a macro of the user's in an expression, which might hold a `return`.
    pub has_unknown_macro: bool,
    /// What keeps statements from being followed one by one, if anything does.
    pub obstacle: Option<&'static str>,
    bound: Vec<Name>,
    closure_depth: usize,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Use {
    Read,
    Lent,
    Changed,
}

impl Mentions {
    pub fn of(visit: impl FnOnce(&mut Self)) -> Self {
        let mut mentions = Self::default();
        visit(&mut mentions);
        mentions
    }

    pub fn of_expr(expr: &Expr) -> Self {
        Self::of(|mentions| mentions.visit_expr(expr))
    }

    fn note(&mut self, name: Name, how: Use) {
        if !self.bound.contains(&name) {
            self.changed.extend((how == Use::Changed).then(|| name.clone()));
            self.lent.extend((how >= Use::Lent).then(|| name.clone()));
            self.read.insert(name);
        }
    }

    /// Notes the variables that a place such as `a[i].x` or `(a, b)` belongs to.
    fn place(&mut self, place: &Expr, how: Use) {
        match place {
            Expr::Path(path) => {
                path.path.get_ident().into_iter().for_each(|name| self.note(Name::of(name), how))
            }
            Expr::Index(syn::ExprIndex { expr, .. })
            | Expr::Field(syn::ExprField { base: expr, .. })
            | Expr::Paren(syn::ExprParen { expr, .. })
            | Expr::Group(syn::ExprGroup { expr, .. })
            | Expr::Unary(syn::ExprUnary { expr, .. }) => self.place(expr, how),
            Expr::Tuple(syn::ExprTuple { elems, .. })
            | Expr::Array(syn::ExprArray { elems, .. })
            | Expr::Call(syn::ExprCall { args: elems, .. }) => {
                elems.iter().for_each(|part| self.place(part, how))
            }
            Expr::Struct(literal) => literal.fields.iter().for_each(|field| self.place(&field.expr, how)),
            _ => {}
        }
    }

    /// Binds a pattern's names. With `ref mut` it could write to anything read so far.
    fn bind(&mut self, pattern: &Pat) {
        for binding in bindings(pattern) {
            if binding.by_ref.is_some() && binding.mutability.is_some() {
                self.borrows_mutably = true;
                self.changed.extend(self.read.iter().cloned());
            }
            self.bound.push(Name::of(&binding.ident));
        }
    }

    fn scoped(&mut self, visit: impl FnOnce(&mut Self)) {
        let outer = self.bound.len();
        visit(self);
        self.bound.truncate(outer);
    }

    /// Notes every word of tokens that have no known syntax.
    pub fn scan(&mut self, tokens: TokenStream) {
        for token in tokens {
            match token {
                TokenTree::Ident(word) => {
                    self.obstacle = self.obstacle.or((word == "return").then_some("an early `return`"));
                    self.jumps |= word == "break" || word == "continue";
                    self.borrows_mutably |= word == "mut";
                    self.note(Name::of(&word), Use::Changed);
                }
                TokenTree::Literal(text) => self.captures(&text.to_string(), text.span()),
                TokenTree::Group(group) => self.scan(group.stream()),
                TokenTree::Punct(_) => {}
            }
        }
    }

    /// Notes what a format string may name, as in `"{name:width$}"`.
    fn captures(&mut self, text: &str, span: Span) {
        let inside = text.split('{').skip(1).filter_map(|rest| rest.split('}').next());
        for word in
            inside.flat_map(|inside| inside.split(|letter: char| !letter.is_alphanumeric() && letter != '_'))
        {
            self.note(Name::new(word.to_owned(), span), Use::Read);
        }
    }
}

impl<'ast> Visit<'ast> for Mentions {
    fn visit_expr(&mut self, expr: &'ast Expr) {
        match expr {
            Expr::Path(_) => self.place(expr, Use::Read),
            Expr::Assign(assign) => self.place(&assign.left, Use::Changed),
            Expr::Binary(binary) if is_assignment(binary.op) => self.place(&binary.left, Use::Changed),
            Expr::Reference(syn::ExprReference { expr, mutability: None, .. }) => self.place(expr, Use::Lent),
            Expr::Reference(syn::ExprReference { expr, .. })
            | Expr::RawAddr(syn::ExprRawAddr { expr, .. }) => {
                self.borrows_mutably = true;
                self.place(expr, Use::Changed);
            }
            Expr::Call(call) => {
                self.place(&call.func, Use::Changed);
                call.args
                    .iter()
                    .filter(|argument| matches!(argument, Expr::Path(_)))
                    .for_each(|argument| self.place(argument, Use::Lent));
            }
            Expr::MethodCall(call) => {
                let name = call.method.to_string();
                let pure = is_listed(PURE_METHODS, &call.method) || name.starts_with("is_");
                self.borrows_mutably |= name.split('_').any(|part| part == "mut");
                self.place(&call.receiver, if pure { Use::Lent } else { Use::Changed });
            }
            Expr::Break(_) | Expr::Continue(_) => self.jumps = true,
            Expr::Return(_) if self.closure_depth == 0 => self.obstacle = Some("an early `return`"),
            Expr::Verbatim(tokens) => {
                self.obstacle = Some("an expression that is too long to be read");
                self.scan(tokens.clone());
            }
            _ => {}
        }
        self.calls |= matches!(expr, Expr::Call(_) | Expr::MethodCall(_) | Expr::Macro(_));
        visit::visit_expr(self, expr);
    }

    fn visit_path_segment(&mut self, segment: &'ast syn::PathSegment) {
        self.has_cell |= is_cell(&segment.ident);
        visit::visit_path_segment(self, segment);
    }

    fn visit_block(&mut self, block: &'ast syn::Block) {
        self.scoped(|this| visit::visit_block(this, block));
    }

    fn visit_local(&mut self, local: &'ast syn::Local) {
        local.attrs.iter().for_each(|attribute| self.visit_attribute(attribute));
        local.init.iter().for_each(|init| self.visit_local_init(init));
        if let Pat::Type(typed) = &local.pat {
            self.visit_type(&typed.ty);
        }
        // A `let` that `cfg` may remove shadows nothing for sure.
        if !local.attrs.iter().any(is_conditional) {
            self.bind(&local.pat);
        }
    }

    fn visit_expr_closure(&mut self, closure: &'ast syn::ExprClosure) {
        (self.has_closure, self.closure_depth) = (true, self.closure_depth + 1);
        self.scoped(|this| {
            closure.inputs.iter().for_each(|input| this.bind(input));
            this.visit_expr(&closure.body);
        });
        self.closure_depth -= 1;
    }

    fn visit_expr_for_loop(&mut self, repeat: &'ast syn::ExprForLoop) {
        repeat.attrs.iter().for_each(|attribute| self.visit_attribute(attribute));
        self.visit_expr(&repeat.expr);
        self.scoped(|this| {
            this.bind(&repeat.pat);
            this.visit_block(&repeat.body);
        });
    }

    fn visit_expr_if(&mut self, branch: &'ast syn::ExprIf) {
        branch.attrs.iter().for_each(|attribute| self.visit_attribute(attribute));
        self.scoped(|this| {
            this.visit_expr(&branch.cond);
            this.visit_block(&branch.then_branch);
        });
        branch.else_branch.iter().for_each(|(_, other)| self.visit_expr(other));
    }

    fn visit_expr_while(&mut self, repeat: &'ast syn::ExprWhile) {
        self.scoped(|this| visit::visit_expr_while(this, repeat));
    }

    fn visit_expr_let(&mut self, test: &'ast syn::ExprLet) {
        self.visit_expr(&test.expr);
        self.bind(&test.pat);
    }

    fn visit_arm(&mut self, arm: &'ast syn::Arm) {
        self.scoped(|this| {
            this.bind(&arm.pat);
            visit::visit_arm(this, arm);
        });
    }

    /// An item cannot see local variables, unless it is a macro.
    fn visit_item(&mut self, item: &'ast syn::Item) {
        if let syn::Item::Macro(definition) = item {
            self.obstacle = Some("a macro's definition");
            self.scan(definition.mac.tokens.clone());
        }
    }

    fn visit_attribute(&mut self, attribute: &'ast syn::Attribute) {
        self.obstacle = self.obstacle.or(is_conditional(attribute).then_some("a `#[cfg]`"));
    }

    fn visit_stmt_macro(&mut self, statement: &'ast syn::StmtMacro) {
        if !is_known_macro(&statement.mac) {
            self.obstacle = Some("a macro as a statement");
        }
        visit::visit_stmt_macro(self, statement);
    }

    fn visit_macro(&mut self, call: &'ast Macro) {
        self.has_unknown_macro |= !is_known_macro(call);
        let Some(rows) = macro_rows(call).filter(|_| takes_values(call)) else {
            return self.scan(call.tokens.clone());
        };
        for argument in rows.iter().flatten() {
            if let Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(text), .. }) = unwrapped(argument) {
                self.captures(&text.value(), text.span());
            }
            self.visit_expr(argument);
        }
    }
}

fn is_conditional(attribute: &syn::Attribute) -> bool {
    attribute.path().is_ident("cfg") || attribute.path().is_ident("cfg_attr")
}

fn is_cell(name: &Ident) -> bool {
    is_listed(CELLS, name) || name.to_string().starts_with("Atomic")
}
