//! Blocks, and the statements that bind names.

use std::borrow::Cow;

use quote::ToTokens;
use syn::visit::Visit;
use syn::{Block, Expr, Item, Local, Pat, Result, Stmt, Type, UseTree};

use super::super::known::MODULES;
use super::super::mentions::Mentions;
use super::super::replay::{Statement, Step};
use super::super::syntax::{is_listed, unwrapped, words};
use super::super::types::{Names, Numeric, Shape};
use super::{Reader, Value, tuple};
use crate::symbolic::Dependence;

impl Reader {
    /// Runs a block's statements, and gives its last expression unread.
    pub(super) fn statements<'a>(&mut self, block: &'a Block) -> Result<Option<Cow<'a, Expr>>> {
        if block.stmts.iter().any(|statement| matches!(statement, Stmt::Item(_))) {
            self.scope.open_items(std::ptr::from_ref(block).addr());
        }
        // Items are in scope throughout their block, and a glob import gives way to the others.
        let items = block
            .stmts
            .iter()
            .filter_map(|statement| if let Stmt::Item(item) = statement { Some(item) } else { None });
        let (imports, others): (Vec<_>, Vec<_>) = items.partition(|item| matches!(item, Item::Use(_)));
        imports.into_iter().chain(others).try_for_each(|item| self.item(item))?;
        let as_expr =
            |call: &syn::StmtMacro| Expr::Macro(syn::ExprMacro { attrs: Vec::new(), mac: call.mac.clone() });
        let (last, leading) = match block.stmts.split_last() {
            Some((Stmt::Expr(last, None), leading)) => (Some(Cow::Borrowed(last)), leading),
            Some((Stmt::Macro(last), leading)) if last.semi_token.is_none() => {
                (Some(Cow::Owned(as_expr(last))), leading)
            }
            _ => (None, block.stmts.as_slice()),
        };
        for statement in leading {
            match statement {
                Stmt::Local(local) => self.local(local)?,
                Stmt::Expr(expr, _) => self.effect(expr)?,
                Stmt::Macro(call) => self.effect(&as_expr(call))?,
                Stmt::Item(_) => {}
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
        let (names, ty) = match item {
            Item::Const(constant) => (vec![constant.ident.clone()], Some(&constant.ty)),
            Item::Static(syn::ItemStatic { ident, .. }) | Item::Struct(syn::ItemStruct { ident, .. }) => {
                (vec![ident.clone()], None)
            }
            Item::Type(syn::ItemType { ident, .. }) | Item::Enum(syn::ItemEnum { ident, .. }) => {
                (vec![ident.clone()], None)
            }
            Item::Fn(function) => (vec![function.sig.ident.clone()], None),
            Item::Use(import) => (self.imported(&import.tree), None),
            _ => return Ok(()),
        };
        let value = match item {
            Item::Const(constant) if is_literal(&constant.expr) && constant.attrs.is_empty() => {
                Some(self.expr(&constant.expr, None)?)
                    .filter(|value| value.scalar().is_none() || self.numeric(&constant.ty).is_some())
            }
            _ => None,
        };
        for name in names {
            let variable =
                self.scope.declare(&name, false, value.clone().unwrap_or(Value::Opaque), Dependence::NONE);
            self.scope[variable].is_item = true;
            if let Some(ty) = ty.and_then(|ty| self.numeric(ty)).filter(|_| value.is_none()) {
                self.capture_variable(variable, ty, name.to_token_stream());
            }
        }
        Ok(())
    }

    /// The names that an import gives a new meaning, or may. One from nalgebra gives a name the meaning that is assumed.
    fn imported(&self, tree: &UseTree) -> Vec<syn::Ident> {
        match tree {
            UseTree::Path(path) if is_listed(MODULES, &path.ident) => Vec::new(),
            UseTree::Path(path) => self.imported(&path.tree),
            UseTree::Group(group) => group.items.iter().flat_map(|tree| self.imported(tree)).collect(),
            UseTree::Name(syn::UseName { ident }) | UseTree::Rename(syn::UseRename { rename: ident, .. }) => {
                vec![ident.clone()]
            }
            UseTree::Glob(_) => self.scope.items(),
        }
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
        let parts = match init {
            Some(init) => tuple::bindings(pattern, annotation, init).filter(|_| dependence.state),
            None => tuple::declarations(&local.pat),
        };
        if let Some(parts) = parts {
            return self.statements(&parts).map(drop);
        }
        let (pure, before) =
            (changed.is_empty() && !mentions.borrows_mutably && !mentions.has_cell, self.progress());
        let value = match init {
            Some(init) if pure => self.initial_value(init, shape, dependence)?,
            _ => Value::Opaque,
        };

        // The changed variables are captured after the statement, where it may have shadowed them.
        let shapes: Vec<_> = changed.iter().map(|&variable| self.scope[variable].value.shape()).collect();
        let declared = self.scope.bind(pattern, value, dependence);
        for &variable in &declared {
            self.scope[variable].mutable |= init.is_none();
            self.scope[variable].is_numeric |=
                shape.is_some() && !matches!(annotation, Some(Type::Reference(_)));
            if !pure && shape.is_none() {
                self.scope[variable].reaches = [changed.as_slice(), &[variable]].concat();
            }
        }
        let (step, leaf) = (self.replay.0.len(), self.leaves.len());
        let (writes, encloses) = ([&declared[..], &changed].concat(), self.met[before.met..].to_vec());
        let is_open = reads.is_empty() && encloses.is_empty() && init.is_some() && !names_a_float(local);
        let tokens = if dependence.state { Default::default() } else { local.to_token_stream() };
        self.replay.0.push(Step::Run(Statement { tokens, reads, writes, binds: None, encloses }));
        if is_open {
            self.tie(&local.pat, &declared);
        }
        if let (Some(ty), Some(_)) = (annotation, init) {
            self.annotate(pattern, ty, init);
            let only_binds = pure
                && self.leaves.len() > leaf
                && matches!((pattern, ty), (Pat::Ident(_), Type::Path(_) | Type::Array(_)));
            if let (true, Step::Run(Statement { binds, .. })) =
                (only_binds && self.is_exactly(ty), &mut self.replay.0[step])
            {
                *binds = Some((pattern.to_token_stream(), ty.to_token_stream(), leaf));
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
        let before = self.progress();
        let value = self.expr(init, shape);
        if shape.is_some() && !dependence.state && self.guesses.len() > before.guesses {
            self.take_back(before);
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
        Numeric::read(ty, &Names { inferred: None, ..self.names.clone() }).is_some()
    }
}

/// Whether the statement spells out the type of its floats.
fn names_a_float(local: &Local) -> bool {
    words(local.to_token_stream()).iter().any(|word| word == "f32" || word == "f64")
}

fn is_literal(expr: &Expr) -> bool {
    match unwrapped(expr) {
        Expr::Unary(unary) => is_literal(&unary.expr),
        other => matches!(other, Expr::Lit(_)),
    }
}
