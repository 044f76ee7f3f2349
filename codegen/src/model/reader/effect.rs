//! Assignments, and other expressions that are run for their effect.

use quote::{ToTokens, quote};
use syn::{Block, Expr, Result};

use super::super::mentions::Mentions;
use super::super::replay::{Step, Variable};
use super::super::syntax::{is_assignment, unwrapped};
use super::super::types::Shape;
use super::{Reader, Value, tuple};
use crate::symbolic::Dependence;

impl Reader {
    /// Runs an expression for its effect.
    pub(super) fn effect(&mut self, expr: &Expr) -> Result<()> {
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
