//! Which outer variables a piece of code reads, and which it might change.
//!
//! Where the syntax leaves it open, the answer errs toward "might".

use std::collections::BTreeSet;

use proc_macro2::{TokenStream, TokenTree};
use syn::ext::IdentExt;
use syn::visit::{self, Visit};
use syn::{Expr, Ident, Macro, Pat};

use super::syntax::{bindings, is_assignment, macro_rows};

/// Methods of floats and matrices that are known to leave their receiver as it is.
const PURE_METHODS: &str = "abs acos acosh adjoint asin asinh atan atan2 atanh cbrt ceil clamp clone clone_owned column \
    component_div component_mul conj conjugate copysign cos cosh cross determinant diagonal dot dotc exp exp_m1 \
    fixed_columns fixed_rows fixed_view floor hypot into_owned iter len ln ln_1p log10 log2 magnitude map max min \
    mul_add norm norm_squared normalize powf powi recip round row scale signum sin sin_cos sinh sqrt sum \
    symmetric_part tan tanh to_radians tr_mul trace transpose try_inverse unscale";

/// Macros that neither bind, change nor return anything.
const HARMLESS_MACROS: &str = "assert assert_eq assert_ne dbg debug_assert debug_assert_eq debug_assert_ne eprint eprintln \
    matrix panic print println unreachable vector";

#[derive(Default)]
pub struct Mentions {
    pub read: BTreeSet<String>,
    /// Those of them that are assigned, borrowed mutably, or given to unknown code as a receiver.
    pub changed: BTreeSet<String>,
    /// Whether there is a `&mut`, through which a later statement could write.
    pub borrows_mutably: bool,
    /// Whether there is a `break` or `continue`.
    pub jumps: bool,
    /// Whether statements cannot be followed one by one: a `return`, a `#[cfg]`, or a macro that
    /// could bind names.
    pub defeats_reading: bool,
    bound: Vec<String>,
    closure_depth: usize,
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

    fn note(&mut self, ident: &Ident, changed: bool) {
        let name = ident.unraw().to_string();
        if !self.bound.contains(&name) {
            if changed {
                self.changed.insert(name.clone());
            }
            self.read.insert(name);
        }
    }

    /// Notes the variables that a place such as `a[i].x` or `(a, b)` belongs to.
    fn change(&mut self, place: &Expr) {
        match place {
            Expr::Path(path) => path.path.get_ident().into_iter().for_each(|ident| self.note(ident, true)),
            Expr::Index(syn::ExprIndex { expr, .. })
            | Expr::Field(syn::ExprField { base: expr, .. })
            | Expr::Paren(syn::ExprParen { expr, .. })
            | Expr::Group(syn::ExprGroup { expr, .. })
            | Expr::Unary(syn::ExprUnary { expr, .. }) => self.change(expr),
            Expr::Tuple(syn::ExprTuple { elems, .. })
            | Expr::Array(syn::ExprArray { elems, .. })
            | Expr::Call(syn::ExprCall { args: elems, .. }) => {
                elems.iter().for_each(|element| self.change(element))
            }
            Expr::Struct(literal) => literal.fields.iter().for_each(|field| self.change(&field.expr)),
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
            self.bound.push(binding.ident.unraw().to_string());
        }
    }

    fn scoped(&mut self, visit: impl FnOnce(&mut Self)) {
        let outer = self.bound.len();
        visit(self);
        self.bound.truncate(outer);
    }

    fn scan(&mut self, tokens: TokenStream) {
        for token in tokens {
            match token {
                TokenTree::Ident(ident) => {
                    self.defeats_reading |= ident == "return";
                    self.jumps |= ident == "break" || ident == "continue";
                    self.note(&ident, true);
                }
                TokenTree::Group(group) => self.scan(group.stream()),
                _ => {}
            }
        }
    }
}

impl<'ast> Visit<'ast> for Mentions {
    fn visit_expr(&mut self, expr: &'ast Expr) {
        match expr {
            Expr::Path(path) => path.path.get_ident().into_iter().for_each(|ident| self.note(ident, false)),
            Expr::Assign(assign) => self.change(&assign.left),
            Expr::Binary(binary) if is_assignment(binary.op) => self.change(&binary.left),
            Expr::Reference(reference) if reference.mutability.is_some() => {
                self.borrows_mutably = true;
                self.change(&reference.expr);
            }
            Expr::RawAddr(address) => self.change(&address.expr),
            Expr::Call(call) => self.change(&call.func),
            Expr::MethodCall(call) if !is_listed(PURE_METHODS, &call.method) => self.change(&call.receiver),
            Expr::Break(_) | Expr::Continue(_) => self.jumps = true,
            Expr::Return(_) => self.defeats_reading |= self.closure_depth == 0,
            _ => {}
        }
        visit::visit_expr(self, expr);
    }

    fn visit_block(&mut self, block: &'ast syn::Block) {
        self.scoped(|this| visit::visit_block(this, block));
    }

    fn visit_local(&mut self, local: &'ast syn::Local) {
        local.attrs.iter().for_each(|attribute| self.visit_attribute(attribute));
        local.init.iter().for_each(|init| self.visit_local_init(init));
        self.bind(&local.pat);
    }

    fn visit_expr_closure(&mut self, closure: &'ast syn::ExprClosure) {
        self.closure_depth += 1;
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
            self.defeats_reading = true;
            self.scan(definition.mac.tokens.clone());
        }
    }

    fn visit_attribute(&mut self, attribute: &'ast syn::Attribute) {
        self.defeats_reading |= attribute.path().is_ident("cfg") || attribute.path().is_ident("cfg_attr");
    }

    fn visit_stmt_macro(&mut self, statement: &'ast syn::StmtMacro) {
        self.defeats_reading |= !is_harmless(&statement.mac);
        visit::visit_stmt_macro(self, statement);
    }

    fn visit_macro(&mut self, call: &'ast Macro) {
        match macro_rows(call).filter(|_| is_harmless(call)) {
            Some(rows) => rows.iter().flatten().for_each(|argument| self.visit_expr(argument)),
            None => self.scan(call.tokens.clone()),
        }
    }
}

fn is_harmless(call: &Macro) -> bool {
    call.path.segments.last().is_some_and(|name| is_listed(HARMLESS_MACROS, &name.ident))
}

fn is_listed(list: &str, name: &Ident) -> bool {
    let name = name.to_string();
    list.split(' ').any(|listed| listed == name)
}
