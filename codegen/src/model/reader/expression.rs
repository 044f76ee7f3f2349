//! Expressions, by their syntax.

use syn::{Error, Expr, Member, Result, Type, UnOp};

use super::super::types::{LARGEST_SIDE, Shape};
use super::{Reader, Value};
use crate::symbolic::Dependence;

impl Reader {
    /// The value of an expression that changes no variable. `hint` is its shape, where the
    /// surrounding code settles that.
    pub(super) fn expr(&mut self, expr: &Expr, hint: Option<Shape>) -> Result<Value> {
        self.spend(1, 0, expr)?;
        Ok(match expr {
            Expr::Paren(syn::ExprParen { expr, .. })
            | Expr::Group(syn::ExprGroup { expr, .. })
            | Expr::Reference(syn::ExprReference { expr, mutability: None, .. })
            | Expr::Unary(syn::ExprUnary { expr, op: UnOp::Deref(_), .. }) => self.expr(expr, hint)?,
            Expr::Lit(literal) => self.literal(&literal.lit).unwrap_or(Value::Opaque),
            Expr::Path(path) => {
                let variable = path
                    .path
                    .get_ident()
                    .filter(|_| path.qself.is_none())
                    .and_then(|ident| self.scope.find(ident));
                let value = variable.map_or(Value::Opaque, |variable| self.scope[variable].value.clone());
                self.spend(value.items() / 32, 0, expr)?;
                value
            }
            Expr::Unary(unary) => match (unary.op, self.expr(&unary.expr, hint)?) {
                (UnOp::Neg(_), Value::Integer(integer)) => {
                    integer.checked_neg().map_or(Value::Opaque, Value::Integer)
                }
                (UnOp::Neg(_), Value::Scalar(id)) => Value::Scalar(self.graph.neg(id)),
                (UnOp::Neg(_), Value::Matrix(matrix)) => Value::Matrix(matrix.map(|id| self.graph.neg(id))),
                (UnOp::Not(_), Value::Bool(truth)) => Value::Bool(!truth),
                _ => Value::Opaque,
            },
            Expr::Binary(binary) => self.binary(expr, binary, hint)?,
            Expr::Cast(cast) => self.cast(expr, cast)?,
            Expr::Index(_) | Expr::Field(_) => {
                self.locate(expr)?.map_or(Value::Opaque, |(_, whole, position)| whole.part(position))
            }
            Expr::Tuple(tuple) => Value::Tuple(self.all(&tuple.elems)?),
            Expr::Array(array) if matches!(hint, Some(Shape::Array(_))) => Value::Array(
                array.elems.iter().map(|item| self.scalar(item).map(Value::Scalar)).collect::<Result<_>>()?,
            ),
            Expr::Array(array) => Value::Array(self.all(&array.elems)?),
            Expr::Repeat(repeat) => match self.expr(&repeat.len, None)?.index() {
                Some(length @ ..=LARGEST_SIDE) => match self.expr(&repeat.expr, None)? {
                    item if item.items() <= LARGEST_SIDE + 1 => Value::Array(vec![item; length]),
                    _ => Value::Opaque,
                },
                _ => Value::Opaque,
            },
            Expr::Block(block) if block.label.is_none() => self.block(&block.block, hint)?,
            Expr::If(branch) => match (self.expr(&branch.cond, None)?, &branch.else_branch) {
                (Value::Bool(true), _) => self.block(&branch.then_branch, hint)?,
                (Value::Bool(false), Some((_, other))) => self.expr(other, hint)?,
                _ => self.shaped_like(&branch.then_branch, expr),
            },
            Expr::Macro(call) => self.matrix_macro(&call.mac)?,
            Expr::Call(call) => self.call(expr, call, hint)?,
            Expr::MethodCall(call) => self.method(expr, call, hint)?,
            _ => Value::Opaque,
        })
    }

    pub(super) fn all<'a>(&mut self, exprs: impl IntoIterator<Item = &'a Expr>) -> Result<Vec<Value>> {
        exprs.into_iter().map(|expr| self.expr(expr, None)).collect()
    }

    /// For `base[index]` or `base.field`: the base, its value, and the position in it.
    pub(super) fn locate<'a>(&mut self, expr: &'a Expr) -> Result<Option<(&'a Expr, Value, usize)>> {
        let (base, whole, index) = match expr {
            Expr::Index(access) => {
                (&*access.expr, self.expr(&access.expr, None)?, self.expr(&access.index, None)?)
            }
            Expr::Field(access) => {
                let whole = self.expr(&access.base, None)?;
                let index = field_index(&whole, &access.member);
                (&*access.base, whole, index)
            }
            _ => return Ok(None),
        };
        let outside = || {
            let shape = whole.shape().map_or("the list".to_owned(), |shape| shape.to_string());
            Error::new_spanned(expr, format!("this entry is outside {shape}; indices start at 0"))
        };
        let position = whole.position(&index).map(|position| position.ok_or_else(outside)).transpose()?;
        Ok(position.map(|position| (base, whole, position)))
    }

    fn block(&mut self, block: &syn::Block, hint: Option<Shape>) -> Result<Value> {
        let (before, untied) = (self.progress(), self.untied);
        let value = self.scoped(|this| match this.statements(block)? {
            Some(last) if this.is_pure(&last) => this.expr(&last, hint),
            _ => Ok(Value::Opaque),
        })?;
        // Inside a macro a variable cannot be tied, and a replay of a part of the block might give it another type.
        if self.untied > untied && self.met.len() > before.met {
            self.take_back(before);
            return Ok(Value::Opaque);
        }
        Ok(value)
    }

    /// A leaf for an `if` that only rustc can decide, if its first branch is plainly a matrix.
    fn shaped_like(&mut self, branch: &syn::Block, whole: &Expr) -> Value {
        let before = self.progress();
        let shape = self.block(branch, None).ok().and_then(|value| value.shape());
        let shape = shape.filter(|_| self.guesses.len() == before.guesses);
        self.take_back(before);
        shape
            .filter(|shape| matches!(shape, Shape::Matrix(..)))
            .map_or(Value::Opaque, |shape| self.force(Value::Opaque, whole, shape))
    }

    /// A constant float is not followed through `as`, because inference may have given it the other precision.
    fn cast(&mut self, whole: &Expr, cast: &syn::ExprCast) -> Result<Value> {
        let is_ours = self.numeric(&cast.ty).is_some();
        let integer = match self.expr(&cast.expr, None)? {
            Value::Integer(integer) => integer,
            Value::Scalar(id) if is_ours && self.graph.dependence(id) != Dependence::NONE => {
                return Ok(Value::Scalar(id));
            }
            _ => {
                return Ok(if is_ours {
                    self.force(Value::Opaque, whole, Shape::Scalar)
                } else {
                    Value::Opaque
                });
            }
        };
        let holds_it = |ty: &syn::TypePath| {
            let wide =
                ["usize", "isize", "u32", "i32", "u64", "i64"].iter().any(|name| ty.path.is_ident(name));
            wide && (0..=i32::MAX.into()).contains(&integer)
        };
        Ok(match &*cast.ty {
            _ if is_ours => Value::Scalar(self.graph.integer(integer)),
            Type::Path(ty) if holds_it(ty) => Value::Integer(integer),
            _ => Value::Opaque,
        })
    }
}

/// The index that `.0`, `.y` or `.m12` stands for.
fn field_index(whole: &Value, member: &Member) -> Value {
    let index = |position: usize| Value::Integer(position as i64);
    match (whole, member) {
        (Value::Tuple(_), Member::Unnamed(position)) => index(position.index as usize),
        (Value::Matrix(_), Member::Named(name)) => match name.to_string().as_bytes() {
            &[b'm', row @ b'1'..=b'6', col @ b'1'..=b'6'] => {
                Value::Tuple([row, col].map(|digit| index((digit - b'1').into())).to_vec())
            }
            [axis] => b"xyzwab".iter().position(|name| name == axis).map_or(Value::Opaque, index),
            _ => Value::Opaque,
        },
        _ => Value::Opaque,
    }
}
