//! Binary operators, with nalgebra's rules for shapes.

use syn::{BinOp, Error, Expr, ExprBinary, Result};

use super::super::syntax::{is_assignment, unwrapped};
use super::super::types::Shape;
use super::{Reader, Value, limits};
use crate::symbolic::{Dependence, Graph, Id, Matrix};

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

    pub fn on<T: num_traits::NumOps>(self, a: T, b: T) -> T {
        match self {
            Self::Add => a + b,
            Self::Sub => a - b,
            Self::Mul => a * b,
            Self::Div => a / b,
        }
    }

    fn is_additive(self) -> bool {
        matches!(self, Self::Add | Self::Sub)
    }
}

impl Reader {
    pub(super) fn binary(&mut self, whole: &Expr, binary: &ExprBinary, hint: Option<Shape>) -> Result<Value> {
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
        self.combine(whole, operator, &left, &right)?.ok_or_else(|| {
            let describe = |value: &Value| value.shape().map_or("a list".to_owned(), |shape| shape.to_string());
            let (left, right) = (describe(&left), describe(&right));
            self.mismatch(binary, match operator {
                Operator::Mul => format!("cannot multiply {left} by {right}; the inner sizes must agree, so check for a missing `.transpose()`"),
                Operator::Div => format!("cannot divide {left} by {right}; multiply by an inverse instead"),
                _ => format!("cannot add {left} and {right}; both sides of a sum must have the same shape"),
            })
        })
    }

    /// The value of `whole`, which is `left operator right`, unless their shapes do not fit.
    pub(super) fn combine(
        &mut self,
        whole: &Expr,
        operator: Operator,
        left: &Value,
        right: &Value,
    ) -> Result<Option<Value>> {
        let (shape, pairs): (_, Vec<_>) = match (left, right) {
            (&Value::Scalar(a), &Value::Scalar(b)) => (Shape::Scalar, vec![(a, b)]),
            (&Value::Scalar(a), Value::Matrix(b)) if operator == Operator::Mul => {
                (Shape::Matrix(b.rows, b.cols), b.entries.iter().map(|&b| (a, b)).collect())
            }
            (Value::Matrix(a), &Value::Scalar(b)) if !operator.is_additive() => {
                (Shape::Matrix(a.rows, a.cols), a.entries.iter().map(|&a| (a, b)).collect())
            }
            (Value::Matrix(a), Value::Matrix(b)) if operator.is_additive() && a.shape() == b.shape() => (
                Shape::Matrix(a.rows, a.cols),
                a.entries.iter().copied().zip(b.entries.iter().copied()).collect(),
            ),
            (Value::Matrix(a), Value::Matrix(b)) if operator == Operator::Mul && a.cols == b.rows => {
                let product = self.product(whole, a, b)?.map_or(Value::Opaque, Value::Matrix);
                return Ok(Some(self.shaped(product, whole, Shape::Matrix(a.rows, b.cols))));
            }
            _ => return Ok(None),
        };
        self.spend(pairs.len() / 8, 0, whole)?;
        let entries: Option<_> = pairs.into_iter().map(|(a, b)| self.operate(operator, a, b)).collect();
        let value = entries.map_or(Value::Opaque, |entries| Value::shaped(shape, entries));
        Ok(Some(self.shaped(value, whole, shape)))
    }

    /// The result of an operator as a leaf, if it is opaque. A compound assignment has no value to capture.
    fn shaped(&mut self, value: Value, whole: &Expr, shape: Shape) -> Value {
        let assigns = matches!(unwrapped(whole), Expr::Binary(binary) if is_assignment(binary.op));
        if assigns { value } else { self.force(value, whole, shape) }
    }

    /// a·b, unless it is constant and long to write out.
    pub(super) fn product(&mut self, whole: &Expr, a: &Matrix, b: &Matrix) -> Result<Option<Matrix>> {
        let products = a.products(b);
        let is_constant =
            a.entries.iter().chain(&b.entries).all(|&id| self.graph.dependence(id) == Dependence::NONE);
        if is_constant && products > limits::MOST_CONSTANT_PRODUCTS {
            return Ok(None);
        }
        self.spend(a.entries.len() * b.cols / 64, 2 * products, whole)?;
        Ok(Some(a.times(b, &mut self.graph)))
    }

    /// An operand as numbers. A leaf of unknown shape is taken for a scalar, and rustc checks that.
    fn operand(&mut self, value: Value, expr: &Expr, shape: Option<Shape>) -> Result<Value> {
        if matches!(value, Value::Integer(_)) {
            return Err(Error::new_spanned(
                expr,
                "expected a float; add a decimal point, as in `2.0`, or convert with `as`",
            ));
        }
        let is_guess = value.is_opaque() && shape.is_none();
        let value = self.force(value, expr, shape.unwrap_or(Shape::Scalar));
        self.guesses.extend(self.met.last().filter(|_| is_guess));
        Ok(value)
    }

    fn note_term(&mut self, expr: &Expr, value: &Value) {
        if !matches!(unwrapped(expr), Expr::Binary(sum) if Operator::of(sum.op).is_some_and(Operator::is_additive))
        {
            self.note_piece(expr, value, true);
        }
    }

    fn other_operator(&mut self, binary: &ExprBinary) -> Result<Value> {
        let left = self.expr(&binary.left, None);
        // `^` binds so loosely that its left side may be a sum whose shapes make no sense.
        let is_float = left.as_ref().map_or(!self.is_exhausted(), |value| value.shape().is_some());
        if matches!(binary.op, BinOp::BitXor(_)) && is_float {
            let message = "`^` is not a power in Rust; write `x * x`, `x.powi(2)` or `x.powf(2.5)`";
            return Err(Error::new_spanned(binary.op, message));
        }
        Ok(match (left?, binary.op) {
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
