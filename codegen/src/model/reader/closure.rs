//! Closures that give a matrix entry by entry.

use proc_macro2::Literal;
use syn::{Block, Expr, ExprClosure, Result, parse_quote};

use super::super::mentions::Mentions;
use super::super::syntax::unwrapped;
use super::super::types::Shape;
use super::{Reader, Value};
use crate::symbolic::Matrix;

impl Reader {
    /// `from_fn(closure)`.
    pub(super) fn tabulate(&mut self, closure: &ExprClosure, shape: (usize, usize)) -> Result<Value> {
        self.entries(&closure.body, shape, |this, indices| {
            let mut counters = closure.inputs.iter().zip(indices);
            Ok(counters
                .all(|(pattern, index)| this.count(pattern, index as i64, Literal::usize_suffixed(index))))
        })
    }

    /// `matrix.map(function)`, for a matrix of this shape and a closure or a path such as `f64::sin`.
    pub(super) fn map(&mut self, matrix: &Expr, shape: (usize, usize), function: &Expr) -> Result<Value> {
        let closure: ExprClosure = match unwrapped(function) {
            Expr::Closure(closure) if closure.inputs.len() == 1 => closure.clone(),
            Expr::Path(path) => parse_quote!(|__entry| #path(__entry)),
            _ => return Ok(Value::Opaque),
        };
        let pattern = &closure.inputs[0];
        self.scoped(|this| {
            let binding: Block = parse_quote!({ let __mapped = &(#matrix); });
            this.statements(&binding)?;
            this.entries(&closure.body, shape, |this, [i, j]| {
                let binding: Block = parse_quote!({ let #pattern = __mapped[(#i, #j)]; });
                this.statements(&binding).map(|_| this.pass())
            })
        })
    }

    /// The values of a closure's `body`, once `bind` has given its arguments theirs for a row and a column.
    fn entries(
        &mut self,
        body: &Expr,
        (rows, cols): (usize, usize),
        bind: impl Fn(&mut Self, [usize; 2]) -> Result<bool>,
    ) -> Result<Value> {
        // A `return` here leaves only the closure, so the function as a whole has not been refused for it.
        if Mentions::of_expr(body).obstacle.is_some() {
            return Ok(Value::Opaque);
        }
        let mut matrix = Matrix::zeros(rows, cols);
        for (i, j) in (0..cols).flat_map(|j| (0..rows).map(move |i| (i, j))) {
            let entry = self.scoped(|this| {
                let followed = bind(this, [i, j])? && this.is_pure(body);
                Ok(if followed { this.expr(body, Some(Shape::Scalar))?.scalar() } else { None })
            })?;
            let Some(entry) = entry else { return Ok(Value::Opaque) };
            matrix[(i, j)] = entry;
        }
        Ok(Value::Matrix(matrix))
    }
}
