//! Matrices that are put together from columns, rows and blocks.

use syn::{Expr, ExprMethodCall, Result};

use super::super::syntax::unwrapped;
use super::super::types::{Shape, size};
use super::{Reader, Value};
use crate::symbolic::Matrix;

/// The first entry of a block, and its rows and columns.
type Region = ((usize, usize), (usize, usize));

impl Reader {
    /// `from_columns(&[…])` or `from_rows(&[…])`, for a matrix of this shape.
    pub(super) fn join(
        &mut self,
        list: &Expr,
        by_columns: bool,
        (rows, cols): (usize, usize),
    ) -> Result<Value> {
        let list = match unwrapped(list) {
            Expr::Reference(reference) => unwrapped(&reference.expr),
            list => list,
        };
        let (count, shape) = if by_columns { (cols, (rows, 1)) } else { (rows, (1, cols)) };
        let Expr::Array(list) = list else { return Ok(Value::Opaque) };
        let mut whole = Matrix::zeros(rows, cols);
        for (k, item) in list.elems.iter().enumerate().take(count) {
            let Some(part) = self.part(item, shape)? else { return Ok(Value::Opaque) };
            whole.set_block(if by_columns { (0, k) } else { (k, 0) }, &part);
        }
        Ok(if list.elems.len() == count { Value::Matrix(whole) } else { Value::Opaque })
    }

    /// `stack![…]`, in which `0` is a block of zeros.
    pub(super) fn stack(&mut self, rows: &[Vec<Expr>]) -> Result<Value> {
        let width = rows.first().map_or(0, Vec::len);
        let (mut heights, mut widths, mut blocks) = (vec![None; rows.len()], vec![None; width], Vec::new());
        for (i, row) in rows.iter().enumerate() {
            for (j, value) in self.all(row)?.into_iter().enumerate() {
                match value {
                    Value::Integer(0) if row.len() == width => {}
                    Value::Matrix(block)
                        if row.len() == width
                            && *heights[i].get_or_insert(block.rows) == block.rows
                            && *widths[j].get_or_insert(block.cols) == block.cols =>
                    {
                        blocks.push((i, j, block));
                    }
                    _ => return Ok(Value::Opaque),
                }
            }
        }
        let before = |sizes: &[Option<usize>]| sizes.iter().copied().sum::<Option<usize>>();
        let shape = before(&heights).zip(before(&widths));
        let Some((rows, cols)) = shape.filter(|&(rows, cols)| Shape::Matrix(rows, cols).is_readable()) else {
            return Ok(Value::Opaque);
        };
        let mut whole = Matrix::zeros(rows, cols);
        for (i, j, block) in blocks {
            whole.set_block(before(&heights[..i]).zip(before(&widths[..j])).unwrap_or_default(), &block);
        }
        Ok(Value::Matrix(whole))
    }

    /// For `set_column`, `set_row` or `copy_from` into a view: the matrix that is written to, and its new value.
    pub(super) fn overwritten<'a>(&mut self, call: &'a ExprMethodCall) -> Result<Option<(&'a Expr, Value)>> {
        let name = call.method.to_string();
        let (view, kind, indices) = match (name.strip_prefix("set_"), unwrapped(&call.receiver)) {
            (Some(kind @ ("row" | "column")), _) if call.args.len() == 2 => {
                (call, kind.to_owned(), vec![&call.args[0]])
            }
            (None, Expr::MethodCall(view)) if name == "copy_from" && call.args.len() == 1 => {
                (view, view.method.to_string().replace("_mut", ""), view.args.iter().collect())
            }
            _ => return Ok(None),
        };
        let is_ours = [call, view].iter().all(|call| !self.surroundings.has_method(&call.method));
        let Some(source) = call.args.last().filter(|_| is_ours) else { return Ok(None) };
        if !indices.iter().chain([&source, &&*view.receiver]).all(|part| self.is_pure(part)) {
            return Ok(None);
        }
        let Value::Matrix(mut whole) = self.expr(&view.receiver, None)? else { return Ok(None) };
        let Some((corner, shape)) = self.region(view, &kind, &indices, &whole)? else { return Ok(None) };
        let Some(part) = self.part(source, shape)? else { return Ok(None) };
        whole.set_block(corner, &part);
        Ok(Some((&view.receiver, Value::Matrix(whole))))
    }

    /// The row, column or block of `a` that the method `kind` takes, if its place is known.
    pub(super) fn region(
        &mut self,
        call: &ExprMethodCall,
        kind: &str,
        indices: &[&Expr],
        a: &Matrix,
    ) -> Result<Option<Region>> {
        let indices: Option<Vec<usize>> =
            self.all(indices.iter().copied())?.iter().map(Value::index).collect();
        let sizes: Option<Vec<usize>> = call.turbofish.iter().flat_map(|list| &list.args).map(size).collect();
        let (corner, (rows, cols)) = match (kind, indices.as_deref(), sizes.as_deref()) {
            ("row", Some(&[i]), _) => ((i, 0), (1, a.cols)),
            ("column", Some(&[j]), _) => ((0, j), (a.rows, 1)),
            ("fixed_rows", Some(&[i]), Some(&[rows])) => ((i, 0), (rows, a.cols)),
            ("fixed_columns", Some(&[j]), Some(&[cols])) => ((0, j), (a.rows, cols)),
            ("fixed_view", Some(&[i, j]), Some(&[rows, cols])) => ((i, j), (rows, cols)),
            _ => return Ok(None),
        };
        if corner.0.saturating_add(rows) > a.rows || corner.1.saturating_add(cols) > a.cols {
            let message = format!("this is outside a {}×{} matrix; indices start at 0", a.rows, a.cols);
            return Err(syn::Error::new_spanned(call, message));
        }
        Ok((rows * cols > 0).then_some((corner, (rows, cols))))
    }

    /// An expression that must be a matrix of this shape.
    fn part(&mut self, expr: &Expr, (rows, cols): (usize, usize)) -> Result<Option<Matrix>> {
        let value = self.expr(expr, Some(Shape::Matrix(rows, cols)))?;
        Ok(match self.force(value, expr, Shape::Matrix(rows, cols)) {
            Value::Matrix(part) if part.shape() == (rows, cols) => Some(part),
            _ => None,
        })
    }
}
