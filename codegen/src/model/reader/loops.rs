//! Loops with known bounds, which are followed pass by pass.

use proc_macro2::Literal;
use quote::quote;
use syn::{Expr, Pat, RangeLimits, Result};

use super::super::replay::{Statement, Step};
use super::super::syntax::unwrapped;
use super::{Reader, Value};
use crate::symbolic::Dependence;

impl Reader {
    /// Runs a `for` loop, and tells whether it could be followed.
    pub(super) fn unroll(&mut self, repeat: &syn::ExprForLoop) -> Result<bool> {
        let Expr::Range(syn::ExprRange { start: Some(start), end: Some(end), limits, .. }) =
            unwrapped(&repeat.expr)
        else {
            return Ok(false);
        };
        let (Value::Integer(first), Value::Integer(last)) = (self.expr(start, None)?, self.expr(end, None)?)
        else {
            return Ok(false);
        };
        let last = last.saturating_sub(matches!(limits, RangeLimits::HalfOpen(_)).into());
        if !self.is_pure(&repeat.expr)
            || !self.has_room_for(last.saturating_sub(first).try_into().unwrap_or(0))
        {
            return Ok(false);
        }
        for counter in first..=last {
            let literal = Literal::i64_unsuffixed(counter);
            if !self.scoped(|this| {
                Ok(this.count(&repeat.pat, counter, literal) && this.block_effect(&repeat.body)?)
            })? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Binds the counter of a loop or closure for one pass, unless too many have been followed.
    pub(super) fn count(&mut self, pattern: &Pat, value: i64, literal: Literal) -> bool {
        let is_open = !literal.to_string().ends_with("usize");
        let writes = self.scope.bind(pattern, Value::Integer(value), Dependence::NONE);
        let tokens = quote!(let #pattern = #literal;);
        self.replay.0.push(Step::Run(Statement { tokens, writes: writes.clone(), ..Statement::default() }));
        if is_open {
            self.tie(pattern, &writes);
        }
        self.pass()
    }
}
