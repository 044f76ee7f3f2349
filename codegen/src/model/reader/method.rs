//! Methods of floats, complex numbers and matrices.

use syn::{Expr, ExprMethodCall, Result};

use super::super::syntax::unwrapped;
use super::super::types::Shape;
use super::operator::Operator;
use super::{Reader, Value};
use crate::symbolic::{Function, Matrix};

impl Reader {
    pub(super) fn method(
        &mut self,
        whole: &Expr,
        call: &ExprMethodCall,
        hint: Option<Shape>,
    ) -> Result<Value> {
        let (name, arguments) = (call.method.to_string(), call.args.iter().collect::<Vec<_>>());
        if self.surroundings.has_method(&name) {
            return Ok(Value::Opaque);
        } else if let Expr::MethodCall(inner) = unwrapped(&call.receiver)
            && inner.method == "try_inverse"
            && matches!(
                name.as_str(),
                "unwrap" | "expect" | "unwrap_or" | "unwrap_or_else" | "unwrap_or_default"
            )
        {
            let shape = self.expr(&inner.receiver, None)?.shape();
            return Ok(shape.map_or(Value::Opaque, |shape| self.force(Value::Opaque, whole, shape)));
        }
        let receiver_hint = match (name.as_str(), hint) {
            ("transpose" | "adjoint", Some(Shape::Matrix(rows, cols))) => Some(Shape::Matrix(cols, rows)),
            _ => None,
        };
        match self.expr(&call.receiver, receiver_hint)? {
            value if name == "clone" => Ok(value),
            Value::Scalar(receiver) => self.scalar_method(whole, receiver, &name, &arguments),
            Value::Matrix(matrix) if name == "pow" && matrix.rows == matrix.cols => {
                let mut power = None;
                if let [Value::Integer(exponent @ 0..=8)] = self.all(&call.args)?[..] {
                    power = Some(Matrix::identity(matrix.rows, matrix.cols));
                    for _ in 0..exponent {
                        power =
                            power.map(|power| self.product(whole, &power, &matrix)).transpose()?.flatten();
                    }
                }
                Ok(self.force(
                    power.map_or(Value::Opaque, Value::Matrix),
                    whole,
                    Shape::Matrix(matrix.rows, matrix.cols),
                ))
            }
            Value::Matrix(matrix) if matches!(name.as_str(), "exp" | "normalize" | "abs") => {
                Ok(self.force(Value::Opaque, whole, Shape::Matrix(matrix.rows, matrix.cols)))
            }
            Value::Matrix(matrix) => match arguments.as_slice() {
                [] => Ok(self.matrix_alone(matrix, &name)),
                [function] if name == "map" => self.map(&call.receiver, matrix.shape(), function),
                [argument] if !name.starts_with("fixed_") => {
                    self.matrix_with(whole, call, matrix, &name, argument)
                }
                _ => self.view(call, &matrix, &name),
            },
            array @ Value::Array(_) if name == "into" => {
                let is_wanted = |column: &Matrix| hint == Some(Shape::Matrix(column.rows, 1));
                Ok(array.matrix().filter(is_wanted).map_or(Value::Opaque, Value::Matrix))
            }
            Value::Array(items) if name == "len" => Ok(Value::Integer(items.len() as i64)),
            _ => Ok(Value::Opaque),
        }
    }

    fn matrix_alone(&mut self, a: Matrix, name: &str) -> Value {
        let real = !self.scalar.complex;
        let diagonal = || (0..a.rows.min(a.cols)).map(|i| a[(i, i)]);
        match name {
            "transpose" => Value::Matrix(a.transposed()),
            "adjoint" => Value::Matrix(a.transposed().map(|entry| self.graph.conj(entry))),
            "conjugate" => Value::Matrix(a.map(|entry| self.graph.conj(entry))),
            "into_owned" | "clone_owned" => Value::Matrix(a),
            "diagonal" => Value::Matrix(Matrix::column(diagonal().collect())),
            "symmetric_part" if a.rows == a.cols => {
                let half = self.graph.ratio(1, 2);
                Value::Matrix(a.zip(&a.transposed(), |x, y| self.graph.dot([(half, x), (half, y)])))
            }
            "trace" => Value::Scalar(self.graph.sum(diagonal())),
            "sum" => Value::Scalar(self.graph.sum(a.entries)),
            "to_scalar" | "into_scalar" | "as_scalar" if a.shape() == (1, 1) => Value::Scalar(a.entries[0]),
            "norm_squared" | "magnitude_squared" if real => {
                Value::Scalar(self.graph.dot(a.entries.iter().map(|&x| (x, x))))
            }
            "norm" | "magnitude" if real => {
                let square = self.graph.dot(a.entries.iter().map(|&x| (x, x)));
                Value::Scalar(self.graph.call(Function::Sqrt, square))
            }
            "nrows" => Value::Integer(a.rows as i64),
            "ncols" => Value::Integer(a.cols as i64),
            "len" => Value::Integer(a.entries.len() as i64),
            // A swizzle, such as `xy` or `zyx`.
            _ if a.cols == 1 && matches!(name.len(), 2 | 3) => {
                let entry = |axis| a.entries.get("xyz".find(axis)?).copied();
                let entries: Option<_> = name.chars().map(entry).collect();
                entries.map_or(Value::Opaque, |entries| Value::Matrix(Matrix::column(entries)))
            }
            _ => Value::Opaque,
        }
    }

    fn matrix_with(
        &mut self,
        whole: &Expr,
        call: &ExprMethodCall,
        a: Matrix,
        name: &str,
        argument: &Expr,
    ) -> Result<Value> {
        let shape = Shape::Matrix(a.rows, a.cols);
        let result = match name {
            "row" | "column" => return self.view(call, &a, name),
            "scale" | "unscale" => {
                let factor = Value::Scalar(self.scalar(argument)?);
                self.combine(
                    whole,
                    if name == "scale" { Operator::Mul } else { Operator::Div },
                    &Value::Matrix(a),
                    &factor,
                )?
            }
            "tr_mul" => match self.expr(argument, None)? {
                Value::Opaque => return Ok(Value::Opaque),
                b => self.combine(whole, Operator::Mul, &Value::Matrix(a.transposed()), &b)?,
            },
            "dot" | "dotc" | "cross" | "component_mul" | "component_div" => {
                let b = self.expr(argument, Some(shape))?;
                let b = self.force(b, argument, shape).matrix().filter(|b| b.shape() == a.shape());
                b.and_then(|b| self.pairwise(&a, &b, name))
            }
            _ => return Ok(Value::Opaque),
        };
        result.ok_or_else(|| {
            self.mismatch(
                argument,
                format!("this does not have the shape that `{name}` needs beside {shape}"),
            )
        })
    }

    fn pairwise(&mut self, a: &Matrix, b: &Matrix, name: &str) -> Option<Value> {
        let graph = &mut self.graph;
        Some(match name {
            "component_mul" => Value::Matrix(a.zip(b, |x, y| graph.mul(x, y))),
            "component_div" => Value::Matrix(a.zip(b, |x, y| graph.div(x, y))),
            "cross" if a.entries.len() != 3 => return None,
            "cross" => Value::Matrix(Matrix::from_fn(a.rows, a.cols, |i, j| {
                let (next, last) = ((i + j + 1) % 3, (i + j + 2) % 3);
                let (plus, minus) = (
                    graph.mul(a.entries[next], b.entries[last]),
                    graph.mul(a.entries[last], b.entries[next]),
                );
                graph.sub(plus, minus)
            })),
            _ => {
                let left = if name == "dotc" { a.map(|x| graph.conj(x)) } else { a.clone() };
                Value::Scalar(graph.dot(left.entries.into_iter().zip(b.entries.iter().copied())))
            }
        })
    }

    /// A row, a column or a block, at a known place.
    fn view(&mut self, call: &ExprMethodCall, a: &Matrix, name: &str) -> Result<Value> {
        let region = self.region(call, name, &call.args.iter().collect::<Vec<_>>(), a)?;
        Ok(region.map_or(Value::Opaque, |(corner, shape)| Value::Matrix(a.block(corner, shape))))
    }
}
