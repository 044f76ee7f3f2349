//! Blocks, and the statements that bind names.

use quote::ToTokens;
use syn::visit::Visit;
use syn::{Block, Expr, Item, Local, Pat, Result, Stmt, Type};

use super::super::mentions::Mentions;
use super::super::replay::Step;
use super::super::syntax::unwrapped;
use super::super::types::Shape;
use super::{Reader, Value, tuple};
use crate::symbolic::Dependence;

impl Reader {
    /// Runs a block's statements, and gives its last expression unread.
    pub(super) fn statements(&mut self, block: &Block) -> Result<Option<Expr>> {
        // Items are in scope throughout their block.
        for statement in &block.stmts {
            if let Stmt::Item(item) = statement {
                self.item(item)?;
            }
        }
        let (last, leading) = match block.stmts.split_last() {
            Some((Stmt::Expr(last, None), leading)) => (Some(last.clone()), leading),
            Some((Stmt::Macro(last), leading)) if last.semi_token.is_none() => {
                (Some(Expr::Macro(syn::ExprMacro { attrs: Vec::new(), mac: last.mac.clone() })), leading)
            }
            _ => (None, block.stmts.as_slice()),
        };
        for statement in leading {
            match statement {
                Stmt::Local(local) => self.local(local)?,
                Stmt::Expr(expr, _) => self.effect(expr)?,
                Stmt::Item(_) | Stmt::Macro(_) => {}
            }
        }
        Ok(last)
    }

    /// Runs `read` in a scope of its own.
    pub(super) fn scoped<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let mark = self.scope.enter();
        self.replay.0.push(Step::Open);
        let result = read(self);
        self.replay.0.push(Step::Close);
        self.scope.leave(mark);
        result
    }

    fn item(&mut self, item: &Item) -> Result<()> {
        self.replay.0.push(Step::Item(item.to_token_stream()));
        // A leaf from outside may have the same words and now mean something else.
        self.captured.clear();
        let (name, value) = match item {
            Item::Const(constant) if is_literal(&constant.expr) && constant.attrs.is_empty() => {
                (&constant.ident, self.expr(&constant.expr, None)?)
            }
            Item::Const(syn::ItemConst { ident, .. }) | Item::Static(syn::ItemStatic { ident, .. }) => {
                (ident, Value::Opaque)
            }
            Item::Fn(function) => (&function.sig.ident, Value::Opaque),
            _ => return Ok(()),
        };
        self.scope.declare(name, false, value, Dependence::NONE);
        Ok(())
    }

    fn local(&mut self, local: &Local) -> Result<()> {
        let (pattern, annotation) = match &local.pat {
            Pat::Type(typed) => (&*typed.pat, Some(&*typed.ty)),
            pattern => (pattern, None),
        };
        let mentions = Mentions::of(|mentions| mentions.visit_local(local));
        let (reads, changed) = (self.scope.read(&mentions), self.scope.changed(&mentions));
        let dependence = self.scope.dependence(&reads);
        let shape = annotation.and_then(|ty| self.numeric(ty)).map(|ty| ty.shape);
        let init = local.init.as_ref().map(|init| &*init.expr);
        // One statement has one dependence, which must not spread from the state to its neighbours.
        if let Some(parts) =
            init.filter(|_| dependence.state).and_then(|init| tuple::bindings(pattern, annotation, init))
        {
            return self.statements(&parts).map(drop);
        }
        let pure = changed.is_empty() && !mentions.borrows_mutably;
        let value = match init {
            Some(init) if pure => self.initial_value(init, shape, dependence)?,
            _ => Value::Opaque,
        };

        // The changed variables are captured after the statement, where it may have shadowed them.
        let shapes: Vec<_> = changed.iter().map(|&variable| self.scope[variable].value.shape()).collect();
        let declared = self.scope.bind(pattern, value, dependence);
        for &variable in &declared {
            self.scope[variable].mutable |= init.is_none();
            if !pure && shape.is_none() {
                self.scope[variable].reaches = [changed.as_slice(), &[variable]].concat();
            }
        }
        let (step, leaf) = (self.replay.0.len(), self.leaves.len());
        let writes = [declared, changed.clone()].concat();
        self.replay.0.push(Step::Run { tokens: local.to_token_stream(), reads, writes, binds: None });
        if let (Some(ty), Some(_)) = (annotation, init) {
            self.annotate(pattern, ty, init);
            let only_binds = pure
                && self.leaves.len() > leaf
                && matches!((pattern, ty), (Pat::Ident(_), Type::Path(_) | Type::Array(_)));
            if let (true, Step::Run { binds, .. }) =
                (only_binds && self.is_exactly(ty), &mut self.replay.0[step])
            {
                *binds = Some((local.pat.to_token_stream(), leaf));
            }
        }
        // While a borrow lives on, its owner cannot be read, so it is captured only when next used.
        let borrowed = shape.is_none();
        for (variable, shape) in changed.into_iter().zip(shapes) {
            self.forget(variable, shape.filter(|_| !borrowed), dependence, local);
        }
        Ok(())
    }

    /// The value after `=`. An annotation outranks a guess at a leaf's shape.
    fn initial_value(&mut self, init: &Expr, shape: Option<Shape>, dependence: Dependence) -> Result<Value> {
        let guesses = self.guesses;
        let value = self.expr(init, shape);
        if shape.is_some() && !dependence.state && self.guesses > guesses {
            self.guesses = guesses;
            return Ok(Value::Opaque);
        }
        let value = value?;
        if let Some((found, shape)) = value.shape().zip(shape).filter(|(found, shape)| found != shape) {
            return Err(
                self.mismatch(init, format!("this is {found}, but its `let` says {shape}; make them agree"))
            );
        }
        self.note_piece(init, &value, false);
        Ok(value)
    }

    /// Whether an annotation spells out its entries' type.
    fn is_exactly(&self, ty: &Type) -> bool {
        super::Numeric::read(ty, None).is_some()
    }
}

fn is_literal(expr: &Expr) -> bool {
    match unwrapped(expr) {
        Expr::Unary(unary) => is_literal(&unary.expr),
        other => matches!(other, Expr::Lit(_)),
    }
}
