//! Binary operators, with nalgebra's rules for shapes.

use syn::{BinOp, Error, Expr, ExprBinary, Result};

use super::super::syntax::unwrapped;
use super::super::types::Shape;
use super::{Reader, Value};
use crate::symbolic::{Graph, Id};

#[derive(Clone, Copy, PartialEq)]
pub enum Operator {
    Add,
    Sub,
    Mul,
    Div,
}

impl Operator {
    /// `+=` is read as `+`, for the value that it assigns.
    fn of(op: BinOp) -> Option<Self> {
        match op {
            BinOp::Add(_) | BinOp::AddAssign(_) => Some(Self::Add),
            BinOp::Sub(_) | BinOp::SubAssign(_) => Some(Self::Sub),
            BinOp::Mul(_) | BinOp::MulAssign(_) => Some(Self::Mul),
            BinOp::Div(_) | BinOp::DivAssign(_) => Some(Self::Div),
            _ => None,
        }
    }

    pub fn apply(self, graph: &mut Graph, a: Id, b: Id) -> Id {
        match self {
            Self::Add => graph.add(a, b),
            Self::Sub => graph.sub(a, b),
            Self::Mul => graph.mul(a, b),
            Self::Div => graph.div(a, b),
        }
    }

    fn is_additive(self) -> bool {
        matches!(self, Self::Add | Self::Sub)
    }
}

impl Reader {
    pub(super) fn binary(&mut self, binary: &ExprBinary, hint: Option<Shape>) -> Result<Value> {
        let Some(operator) = Operator::of(binary.op) else { return self.other_operator(binary) };
        // Both sides of a sum have its shape, and both sides of a scalar product are scalars.
        let shared = hint.filter(|&shape| operator.is_additive() || shape == Shape::Scalar);
        let left = self.expr(&binary.left, shared)?;
        let right_hint = match (left.shape(), operator) {
            (_, Operator::Div) => Some(Shape::Scalar),
            (Some(Shape::Scalar), Operator::Mul) => hint,
            (_, Operator::Mul) => shared,
            (left, _) => left.or(shared),
        };
        let right = self.expr(&binary.right, right_hint)?;
        if let (Value::Integer(a), Value::Integer(b)) = (&left, &right) {
            return Ok(integers(binary.op, *a, *b));
        } else if left.shape().is_none() && right.shape().is_none() {
            return Ok(Value::Opaque);
        }

        let left_hint = if operator.is_additive() {
            right.shape()
        } else {
            hint.filter(|_| right.shape() == Some(Shape::Scalar))
        };
        let left = self.operand(left, &binary.left, left_hint)?;
        let right = self.operand(right, &binary.right, right_hint)?;
        if operator.is_additive() {
            self.note_term(&binary.left, &left);
            self.note_term(&binary.right, &right);
        }
        self.combine(operator, &left, &right).ok_or_else(|| {
            let describe = |value: &Value| value.shape().map_or("a list".to_owned(), |shape| shape.to_string());
            let (left, right) = (describe(&left), describe(&right));
            self.mismatch(binary, match operator {
                Operator::Mul => format!("cannot multiply {left} by {right}; the inner sizes must agree, so check for a missing `.transpose()`"),
                Operator::Div => format!("cannot divide {left} by {right}; multiply by an inverse instead"),
                _ => format!("cannot add {left} and {right}; both sides of a sum must have the same shape"),
            })
        })
    }

    pub(super) fn combine(&mut self, operator: Operator, left: &Value, right: &Value) -> Option<Value> {
        let graph = &mut self.graph;
        Some(match (left, right) {
            (&Value::Scalar(a), &Value::Scalar(b)) => Value::Scalar(operator.apply(graph, a, b)),
            (&Value::Scalar(a), Value::Matrix(b)) if operator == Operator::Mul => {
                Value::Matrix(b.map(|b| graph.mul(a, b)))
            }
            (Value::Matrix(a), &Value::Scalar(b)) if !operator.is_additive() => {
                Value::Matrix(a.map(|a| operator.apply(graph, a, b)))
            }
            (Value::Matrix(a), Value::Matrix(b)) if operator.is_additive() && a.shape() == b.shape() => {
                Value::Matrix(a.zip(b, |a, b| operator.apply(graph, a, b)))
            }
            (Value::Matrix(a), Value::Matrix(b)) if operator == Operator::Mul && a.cols == b.rows => {
                Value::Matrix(a.times(b, graph))
            }
            _ => return None,
        })
    }

    /// An operand as numbers. A leaf of unknown shape is taken for a scalar, and rustc checks that.
    fn operand(&mut self, value: Value, expr: &Expr, shape: Option<Shape>) -> Result<Value> {
        if matches!(value, Value::Integer(_)) {
            return Err(Error::new_spanned(
                expr,
                "expected a float; add a decimal point, as in `2.0`, or convert with `as`",
            ));
        }
        self.guesses += usize::from(value.is_opaque() && shape.is_none());
        Ok(self.force(value, expr, shape.unwrap_or(Shape::Scalar)))
    }

    fn note_term(&mut self, expr: &Expr, value: &Value) {
        if !matches!(unwrapped(expr), Expr::Binary(sum) if Operator::of(sum.op).is_some_and(Operator::is_additive))
        {
            self.note_piece(expr, value, true);
        }
    }

    fn other_operator(&mut self, binary: &ExprBinary) -> Result<Value> {
        if matches!(binary.op, BinOp::BitXor(_)) && self.is_float(&binary.left) {
            let message = "`^` is not a power in Rust; write `x * x`, `x.powi(2)` or `x.powf(2.5)`";
            return Err(Error::new_spanned(binary.op, message));
        }
        Ok(match (self.expr(&binary.left, None)?, binary.op) {
            (Value::Bool(false), BinOp::And(_)) => Value::Bool(false),
            (Value::Bool(true), BinOp::Or(_)) => Value::Bool(true),
            (Value::Bool(_), BinOp::And(_) | BinOp::Or(_)) => self.expr(&binary.right, None)?,
            (Value::Integer(a), op) => match self.expr(&binary.right, None)? {
                Value::Integer(b) => integers(op, a, b),
                _ => Value::Opaque,
            },
            _ => Value::Opaque,
        })
    }

    /// `^` binds so loosely that its left side may be a sum whose shapes make no sense.
    fn is_float(&mut self, expr: &Expr) -> bool {
        self.expr(expr, None).map_or(true, |value| value.shape().is_some())
    }
}

fn integers(op: BinOp, a: i64, b: i64) -> Value {
    let integer = |result: Option<i64>| result.map_or(Value::Opaque, Value::Integer);
    match (Operator::of(op), op) {
        (Some(Operator::Add), _) => integer(a.checked_add(b)),
        (Some(Operator::Sub), _) => integer(a.checked_sub(b)),
        (Some(Operator::Mul), _) => integer(a.checked_mul(b)),
        (Some(Operator::Div), _) => integer(a.checked_div(b)),
        (_, BinOp::Rem(_)) => integer(a.checked_rem(b)),
        (_, BinOp::Eq(_)) => Value::Bool(a == b),
        (_, BinOp::Ne(_)) => Value::Bool(a != b),
        (_, BinOp::Lt(_)) => Value::Bool(a < b),
        (_, BinOp::Le(_)) => Value::Bool(a <= b),
        (_, BinOp::Gt(_)) => Value::Bool(a > b),
        (_, BinOp::Ge(_)) => Value::Bool(a >= b),
        _ => Value::Opaque,
    }
}
