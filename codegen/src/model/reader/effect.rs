//! Assignments, and other expressions that are run for their effect.

use quote::{ToTokens, quote};
use syn::{Block, Expr, Result};

use super::super::mentions::Mentions;
use super::super::replay::{Statement, Step, Variable};
use super::super::syntax::{is_assignment, unwrapped};
use super::super::types::Shape;
use super::leaf::Progress;
use super::{Reader, Value, tuple};
use crate::symbolic::Dependence;

impl Reader {
    /// Runs an expression for its effect.
    pub(super) fn effect(&mut self, expr: &Expr) -> Result<()> {
        let mentions = Mentions::of_expr(expr);
        let (saved, before) = (self.scope.save(&mentions), self.progress());
        let followed = match unwrapped(expr) {
            _ if mentions.jumps => false,
            Expr::Assign(assign) => match tuple::assignments(assign) {
                Some(parts) => self.block_effect(&parts)?,
                None => self.assignment(expr, &assign.left, &assign.right, &assign.right, &mentions)?,
            },
            Expr::Binary(binary) if is_assignment(binary.op) => {
                self.assignment(expr, &binary.left, &binary.right, expr, &mentions)?
            }
            Expr::MethodCall(call) => match self.overwritten(call)? {
                Some((place, value)) => self.store(expr, place, value, &mentions, before)?,
                None => false,
            },
            Expr::ForLoop(repeat) => self.unroll(repeat)?,
            Expr::Block(block) if block.label.is_none() => self.block_effect(&block.block)?,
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
            self.take_back(before);
            self.opaque_effect(expr, &mentions);
        }
        Ok(())
    }

    pub(super) fn block_effect(&mut self, block: &Block) -> Result<bool> {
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
        if !(self.is_pure(operand) && self.is_pure(place)) || mentions.borrows_mutably {
            return Ok(false);
        }
        let before = self.progress();
        let shape = self.expr(place, None)?.shape();
        let mut value = self.expr(new, shape)?;
        if let (Some(shape), true) = (shape, std::ptr::eq(new, operand)) {
            value = self.force(value, operand, shape);
        }
        self.store(whole, place, value, mentions, before)
    }

    /// Puts `value` in `place`, as the statement `whole` does. Its reading began `before`.
    fn store(
        &mut self,
        whole: &Expr,
        place: &Expr,
        value: Value,
        mentions: &Mentions,
        before: Progress,
    ) -> Result<bool> {
        let &[variable] = self.scope.changed(mentions).as_slice() else { return Ok(false) };
        let reads = self.scope.read(mentions);
        let dependence = self.scope.dependence(&reads);
        let guessed = self.guesses.len() > before.guesses && !dependence.state;
        if value.is_opaque() || guessed || !self.scope[variable].reaches.is_empty() {
            return Ok(false);
        }
        let Some(stored) = self.stored(place, value)? else { return Ok(false) };
        // No replay has the state, so a statement that needs it is not worth its tokens.
        let tokens = if dependence.state { quote!() } else { quote!(#whole;) };
        let encloses = self.met[before.met..].to_vec();
        self.replay.0.push(Step::Run(Statement {
            tokens,
            reads,
            writes: vec![variable],
            binds: None,
            encloses,
        }));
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

    /// A statement that only rustc can run. Whatever it might change is a leaf from here on.
    fn opaque_effect(&mut self, expr: &Expr, mentions: &Mentions) {
        let reads = self.scope.read(mentions);
        let dependence = self.scope.dependence(&reads);
        let changed = self.scope.changed(mentions);
        // A call may change what it is lent through a `Cell`. A parameter counts only if nothing else could be the point.
        let mut writes = self.scope.lent(mentions);
        writes.retain(|variable| {
            !changed.contains(variable) && (changed.is_empty() || !self.scope.is_argument(*variable))
        });
        writes.extend(&changed);
        let tokens = quote!(#expr;);
        self.replay.0.push(Step::Run(Statement {
            tokens,
            reads,
            writes: writes.clone(),
            ..Statement::default()
        }));

        // A borrow of one changed variable may have been left in another, if that is not made of numbers.
        let holds = |variable: &Variable| !self.scope[*variable].reaches.is_empty();
        let borrows = changed.len() > 1
            && (mentions.borrows_mutably || mentions.has_closure || changed.iter().any(holds));
        let holders: Vec<_> =
            changed.iter().filter(|&&holder| borrows && self.scope.may_hold_anything(holder)).collect();
        for &&holder in &holders {
            self.scope[holder].reaches.extend(&changed);
            self.scope[holder].reaches.sort_unstable();
            self.scope[holder].reaches.dedup();
        }
        for variable in writes {
            // While a borrow lives on, its owner cannot be read, so it is captured only when next used.
            let shape = self.scope[variable].value.shape().filter(|_| holders.is_empty());
            self.forget(variable, shape, dependence, expr);
        }
    }

    /// Replaces a variable's value by a leaf of the given shape, or by nothing known.
    pub(super) fn forget(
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
