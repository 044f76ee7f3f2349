//! Loops with known bounds, which are followed pass by pass.

use proc_macro2::Literal;
use quote::quote;
use syn::{Expr, Pat, RangeLimits, Result};

use super::super::replay::Step;
use super::super::syntax::unwrapped;
use super::{Reader, Value};
use crate::symbolic::Dependence;

/// Past any of these a loop is left to rustc: passes followed, nodes made, and their depth.
const MOST_PASSES: usize = 10_000;
const MOST_NODES: usize = 300_000;
const GREATEST_DEPTH: usize = 500;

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
}
