//! Calls by path: matrices and complex numbers being built, and functions such as `f64::sin`.

use quote::ToTokens;
use syn::{Error, Expr, ExprCall, Macro, Path, PathSegment, Result, Type, parse_quote};

use super::super::known::{CRATES, MODULES};
use super::super::syntax::{is_listed, macro_rows, ungrouped, unwrapped};
use super::super::types::{Numeric, Shape};
use super::{Reader, Value};
use crate::symbolic::{Id, Matrix};

impl Reader {
    pub(super) fn matrix_macro(&mut self, call: &Macro) -> Result<Value> {
        let name = call
            .path
            .segments
            .last()
            .filter(|_| self.is_known(&call.path, 1))
            .map(|segment| segment.ident.to_string());
        let rows = match (name.as_deref(), macro_rows(call)) {
            (Some("stack"), Some(rows)) => return self.stack(&rows),
            (Some("matrix"), Some(rows)) => rows,
            (Some("vector"), Some(rows)) if rows.len() == 1 => {
                rows.into_iter().flatten().map(|entry| vec![entry]).collect()
            }
            _ => return Ok(Value::Opaque),
        };
        let width = rows.first().map_or(0, Vec::len);
        if let Some(row) = rows.iter().find(|row| row.len() != width) {
            let message =
                format!("this row has {} entries and the first has {width}; make them agree", row.len());
            return Err(Error::new_spanned(quote::quote!(#(#row),*), message));
        }
        self.by_rows((rows.len(), width), rows.iter().flatten())
    }

    pub(super) fn call(&mut self, whole: &Expr, call: &ExprCall, hint: Option<Shape>) -> Result<Value> {
        let Expr::Path(path) = unwrapped(&call.func) else { return Ok(Value::Opaque) };
        let segments: Vec<&PathSegment> = path.path.segments.iter().collect();
        let (owner, name) = match (path.qself.as_ref().map(|qself| ungrouped(&qself.ty)), segments.as_slice())
        {
            (None, &[.., owner, name]) => (owner, name),
            (Some(Type::Path(ty)), &[name]) if !ty.path.segments.is_empty() => {
                (&ty.path.segments[ty.path.segments.len() - 1], name)
            }
            _ => return Ok(Value::Opaque),
        };
        let (name, arguments) = (name.ident.to_string(), call.args.iter().collect::<Vec<_>>());
        if self.numeric(&parse_quote!(#owner)) == Some(Numeric::real(self.scalar.precision)) {
            return if self.surroundings.has_method(&name) {
                Ok(Value::Opaque)
            } else {
                self.function(whole, &name, &arguments)
            };
        }
        let module = segments.len().checked_sub(3).map(|index| &segments[index].ident);
        let is_foreign =
            module.map_or_else(|| self.scope.is_foreign(&owner.ident), |module| !is_listed(MODULES, module));
        match owner.ident.to_string().as_str() {
            "Float" | "ComplexField" | "RealField" | "libm" if !self.is_known(&path.path, 2) => {
                Ok(Value::Opaque)
            }
            "Float" | "ComplexField" | "RealField" => self.function(whole, &name, &arguments),
            "libm" => match (name.as_str(), arguments.len()) {
                ("log" | "logf", 1) => self.function(whole, "ln", &arguments),
                ("pow", 2) => self.function(whole, "powf", &arguments),
                (name, _) => self.function(
                    whole,
                    name.strip_suffix('f').filter(|_| name != "powf").unwrap_or(name),
                    &arguments,
                ),
            },
            "Complex" | "Complex32" | "Complex64" if !is_foreign || self.dares() => {
                let value = self.complex(whole, &name, &arguments)?;
                let constructs =
                    matches!(name.as_str(), "i" | "from" | "from_real" | "new") && !value.is_opaque();
                self.constructors.extend(constructs.then(|| path.to_token_stream().to_string()));
                Ok(value)
            }
            alias => {
                let inferred = hint.filter(|_| matches!(alias, "SMatrix" | "SVector" | "RowSVector"));
                match Shape::of_alias(owner).or(inferred).filter(|shape| shape.is_readable()) {
                    Some(shape @ Shape::Matrix(rows, cols))
                        if self.has_our_entries(owner) && (!is_foreign || self.dares()) =>
                    {
                        let value = self.matrix(call, &name, (rows, cols))?;
                        self.constructors
                            .extend((!value.is_opaque()).then(|| path.to_token_stream().to_string()));
                        // However it is filled, it has its type's shape.
                        Ok(if name.starts_with("from") { self.force(value, whole, shape) } else { value })
                    }
                    _ => Ok(Value::Opaque),
                }
            }
        }
    }

    /// Whether a path leads into a crate that the reader knows. Its `last` segments name the thing itself.
    fn is_known(&self, path: &Path, last: usize) -> bool {
        let mut modules = path.segments.iter().rev().skip(last);
        modules.all(|module| is_listed(MODULES, &module.ident) || is_listed(CRATES, &module.ident))
            && path.segments.first().is_some_and(|first| !self.surroundings.has_name(&first.ident))
    }

    /// Whether a matrix type leaves its entries to inference, or gives them a type that can be followed.
    fn has_our_entries(&self, owner: &PathSegment) -> bool {
        owner.arguments.is_none() || self.numeric(&parse_quote!(#owner)).is_some()
    }

    /// A method of floats, called by its path.
    fn function(&mut self, whole: &Expr, name: &str, arguments: &[&Expr]) -> Result<Value> {
        let Some((receiver, rest)) = arguments.split_first() else { return Ok(Value::Opaque) };
        match self.expr(receiver, Some(Shape::Scalar))? {
            Value::Scalar(receiver) => self.scalar_method(whole, receiver, name, rest),
            _ => Ok(Value::Opaque),
        }
    }

    fn complex(&mut self, whole: &Expr, name: &str, arguments: &[&Expr]) -> Result<Value> {
        // In a real equation a complex number is a detour that ends in `.re` or the like: a leaf.
        if !self.scalar.complex {
            return Ok(Value::Opaque);
        }
        let i = self.graph.imaginary_unit();
        let value = match (name, arguments) {
            ("i", []) => i,
            ("from" | "from_real", [real]) => self.scalar(real)?,
            ("new", [re, im]) => {
                let parts = [(Id::ONE, self.scalar(re)?), (i, self.scalar(im)?)];
                self.graph.dot(parts)
            }
            _ => return self.function(whole, name, arguments),
        };
        Ok(Value::Scalar(value))
    }

    fn matrix(&mut self, call: &ExprCall, name: &str, (rows, cols): (usize, usize)) -> Result<Value> {
        let arguments: Vec<&Expr> = call.args.iter().map(unwrapped).collect();
        let diagonal = |entry: &dyn Fn(usize) -> Id| {
            Matrix::from_fn(rows, cols, |i, j| if i == j { entry(i) } else { Id::ZERO })
        };
        Ok(Value::Matrix(match (name, arguments.as_slice()) {
            ("zeros", []) => Matrix::zeros(rows, cols),
            ("identity", []) => Matrix::identity(rows, cols),
            ("x" | "y" | "z" | "w" | "a" | "b", []) if cols == 1 => {
                let axis = "xyzwab".find(name);
                Matrix::from_fn(rows, 1, |i, _| if Some(i) == axis { Id::ONE } else { Id::ZERO })
            }
            ("new", entries) if entries.len() == rows * cols => {
                return self.by_rows((rows, cols), entries.iter().copied());
            }
            ("new", entries) => {
                let message = format!(
                    "a {rows}×{cols} matrix has {} entries, not {}; give them all",
                    rows * cols,
                    entries.len()
                );
                return Err(Error::new_spanned(call, message));
            }
            ("repeat" | "from_element", [entry]) => {
                let entry = self.scalar(entry)?;
                Matrix::from_fn(rows, cols, |_, _| entry)
            }
            ("from_diagonal_element", [entry]) => {
                let entry = self.scalar(entry)?;
                diagonal(&|_| entry)
            }
            ("from_diagonal", [vector]) => {
                let shape = Shape::Matrix(rows, 1);
                let value = self.expr(vector, Some(shape))?;
                match self.force(value, vector, shape) {
                    Value::Matrix(entries) if entries.shape() == (rows, 1) && rows == cols => {
                        diagonal(&|i| entries.entries[i])
                    }
                    _ => {
                        return Err(self.mismatch(
                            vector,
                            format!("expected a vector of {rows} entries for the diagonal"),
                        ));
                    }
                }
            }
            ("from_columns" | "from_rows", [list]) => {
                return self.join(list, name == "from_columns", (rows, cols));
            }
            ("from_fn", [Expr::Closure(closure)]) if closure.inputs.len() == 2 => {
                return self.tabulate(closure, (rows, cols));
            }
            _ => return Ok(Value::Opaque),
        }))
    }

    fn by_rows<'a>(
        &mut self,
        (rows, cols): (usize, usize),
        entries: impl Iterator<Item = &'a Expr>,
    ) -> Result<Value> {
        let mut ids = Vec::new();
        for entry in entries {
            match self.expr(entry, Some(Shape::Scalar))? {
                // A matrix of integers can only be on its way to a `cast` or `map`.
                Value::Integer(_) if ids.is_empty() => return Ok(Value::Opaque),
                value => ids.push(self.entry(value, entry)?),
            }
        }
        let readable = Shape::Matrix(rows, cols).is_readable();
        Ok(if readable {
            Value::Matrix(Matrix::from_fn(rows, cols, |i, j| ids[i * cols + j]))
        } else {
            Value::Opaque
        })
    }
}
