//! Statements: bindings, assignments, and loops with known bounds.

use proc_macro2::Literal;
use quote::{ToTokens, quote};
use syn::visit::Visit;
use syn::{Block, Expr, Item, Local, Pat, RangeLimits, Result, Stmt, Type};

use super::super::mentions::{Mentions, is_assignment};
use super::super::replay::{Step, Variable};
use super::super::types::{Shape, unwrapped};
use super::{Reader, Value, tuple};
use crate::symbolic::Dependence;

/// Past any of these a loop is left to rustc: passes followed, nodes made, and their depth.
const MOST_PASSES: usize = 10_000;
const MOST_NODES: usize = 300_000;
const GREATEST_DEPTH: usize = 500;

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

    /// Binds the counter of a loop or closure for one pass, unless too many have been followed.
    pub(super) fn count(&mut self, pattern: &Pat, value: i64, literal: Literal) -> bool {
        let writes = self.scope.bind(pattern, Value::Integer(value), Dependence::NONE);
        self.replay.0.push(Step::Run {
            tokens: quote!(let #pattern = #literal;),
            reads: Vec::new(),
            writes,
            binds: None,
        });
        self.pass()
    }

    /// Counts a pass through a loop or closure, and tells whether it may still be followed.
    pub(super) fn pass(&mut self) -> bool {
        self.passes += 1;
        self.passes <= MOST_PASSES && self.graph.len() <= MOST_NODES && self.graph.depth() <= GREATEST_DEPTH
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

    /// Runs an expression for its effect.
    fn effect(&mut self, expr: &Expr) -> Result<()> {
        let mentions = Mentions::of_expr(expr);
        let (saved, steps, captured) = (self.scope.save(), self.replay.0.len(), self.captured.clone());
        let followed = match unwrapped(expr) {
            _ if mentions.jumps => false,
            Expr::Assign(assign) => match tuple::assignments(assign) {
                Some(parts) => self.block_effect(&parts)?,
                None => self.assignment(expr, &assign.left, &assign.right, &assign.right, &mentions)?,
            },
            Expr::Binary(binary) if is_assignment(binary.op) => {
                self.assignment(expr, &binary.left, &binary.right, expr, &mentions)?
            }
            Expr::ForLoop(repeat) => self.unroll(repeat)?,
            Expr::Block(block) => self.block_effect(&block.block)?,
            Expr::If(branch) if self.is_pure(&branch.cond) => {
                match (self.expr(&branch.cond, None)?, &branch.else_branch) {
                    (Value::Bool(true), _) => self.block_effect(&branch.then_branch)?,
                    (Value::Bool(false), Some((_, other))) => self.effect(other).map(|()| true)?,
                    (condition, _) => matches!(condition, Value::Bool(false)),
                }
            }
            _ => false,
        };
        if !followed {
            self.scope.restore(saved);
            self.replay.0.truncate(steps);
            self.captured = captured;
            self.opaque_effect(expr, &mentions);
        }
        Ok(())
    }

    fn block_effect(&mut self, block: &Block) -> Result<bool> {
        self.scoped(|this| this.statements(block)?.map_or(Ok(()), |last| this.effect(&last)))?;
        Ok(true)
    }

    /// `place = operand`, or `place += operand` and the like. The new value is that of `new`.
    fn assignment(
        &mut self,
        whole: &Expr,
        place: &Expr,
        operand: &Expr,
        new: &Expr,
        mentions: &Mentions,
    ) -> Result<bool> {
        let &[variable] = self.scope.changed(mentions).as_slice() else { return Ok(false) };
        if !(self.is_pure(operand) && self.is_pure(place)) || mentions.borrows_mutably {
            return Ok(false);
        }
        let shape = self.expr(place, None)?.shape();
        let guesses = self.guesses;
        let mut value = self.expr(new, shape)?;
        if let (Some(shape), true) = (shape, std::ptr::eq(new, operand)) {
            value = self.force(value, operand, shape);
        }
        let reads = self.scope.read(mentions);
        let dependence = self.scope.dependence(&reads);
        if value.is_opaque() || (self.guesses > guesses && !dependence.state) {
            self.guesses = guesses;
            return Ok(false);
        }
        let Some(stored) = self.stored(place, value)? else { return Ok(false) };
        self.replay.0.push(Step::Run { tokens: quote!(#whole;), reads, writes: vec![variable], binds: None });
        self.scope.assign(variable, stored, dependence);
        Ok(true)
    }

    /// What the variable at the root of `place` holds once `value` is put there.
    fn stored(&mut self, place: &Expr, value: Value) -> Result<Option<Value>> {
        if matches!(unwrapped(place), Expr::Path(_)) {
            return Ok(Some(value));
        }
        let Some((base, whole, position)) = self.locate(unwrapped(place))? else { return Ok(None) };
        whole.with_part(position, value).map_or(Ok(None), |whole| self.stored(base, whole))
    }

    fn unroll(&mut self, repeat: &syn::ExprForLoop) -> Result<bool> {
        let Expr::Range(syn::ExprRange { start: Some(start), end: Some(end), limits, .. }) =
            unwrapped(&repeat.expr)
        else {
            return Ok(false);
        };
        let (Value::Integer(first), Value::Integer(last)) = (self.expr(start, None)?, self.expr(end, None)?)
        else {
            return Ok(false);
        };
        let suffix = [start, end].into_iter().find_map(|bound| match unwrapped(bound) {
            Expr::Lit(syn::ExprLit { lit: syn::Lit::Int(digits), .. }) if !digits.suffix().is_empty() => {
                Some(digits.suffix())
            }
            _ => None,
        });
        let last = last.saturating_sub(matches!(limits, RangeLimits::HalfOpen(_)).into());
        for counter in first..=last {
            let literal = format!("{counter}{}", suffix.unwrap_or("")).parse()?;
            if !self.scoped(|this| {
                Ok(this.count(&repeat.pat, counter, literal) && this.block_effect(&repeat.body)?)
            })? {
                return Ok(false);
            }
        }
        Ok(self.is_pure(&repeat.expr))
    }

    /// A statement that only rustc can run. Whatever it might change is a leaf from here on.
    fn opaque_effect(&mut self, expr: &Expr, mentions: &Mentions) {
        let reads = self.scope.read(mentions);
        let dependence = self.scope.dependence(&reads);
        let mut writes = self.scope.changed(mentions);
        if writes.is_empty() {
            // Its only purpose can be to change something behind a shared reference, such as a `Cell`.
            writes =
                reads.iter().copied().filter(|&variable| self.scope[variable].value.is_opaque()).collect();
        }
        self.replay.0.push(Step::Run { tokens: quote!(#expr;), reads, writes: writes.clone(), binds: None });
        let escapes = mentions.borrows_mutably || !mentions.changed.is_empty();
        for &variable in &writes {
            let shape = self.scope[variable].value.shape();
            if shape.is_none() && escapes && writes.len() > 1 && !self.scope[variable].reaches.is_empty() {
                self.scope[variable].reaches.extend(&writes);
            }
            self.forget(variable, shape, dependence, expr);
        }
    }

    /// Replaces a variable's value by a leaf of the given shape, or by nothing known.
    fn forget(
        &mut self,
        variable: Variable,
        shape: Option<Shape>,
        dependence: Dependence,
        source: &impl ToTokens,
    ) {
        self.scope.assign(variable, Value::Opaque, dependence);
        let visible = self.scope.find(&self.scope[variable].ident) == Some(variable);
        if let Some(shape) = shape.filter(|_| visible) {
            self.capture_variable(variable, self.scalar.with_shape(shape), source.to_token_stream());
        }
    }

    pub(super) fn is_pure(&self, expr: &Expr) -> bool {
        self.scope.changed(&Mentions::of_expr(expr)).is_empty()
    }
}

fn is_literal(expr: &Expr) -> bool {
    match unwrapped(expr) {
        Expr::Unary(unary) => is_literal(&unary.expr),
        other => matches!(other, Expr::Lit(_)),
    }
}
