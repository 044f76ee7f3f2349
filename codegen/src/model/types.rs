//! The types that the macro understands: floats, complex numbers, and fixed arrays and matrices of them.

use std::fmt;

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Expr, GenericArgument, Lit, PathArguments, PathSegment, Type};

use super::syntax::unwrapped;

/// The most rows or columns of a matrix that is read entry by entry.
pub const LARGEST_SIDE: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    Single,
    Double,
}

impl Precision {
    pub fn named(name: &str) -> Option<Self> {
        [Self::Single, Self::Double].into_iter().find(|precision| precision.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Single => "f32",
            Self::Double => "f64",
        }
    }

    pub fn tokens(self) -> TokenStream {
        match self {
            Self::Single => quote!(f32),
            Self::Double => quote!(f64),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Scalar,
    Array(usize),
    Matrix(usize, usize),
}

impl Shape {
    /// Rows and columns.
    pub fn dimensions(self) -> (usize, usize) {
        match self {
            Self::Scalar => (1, 1),
            Self::Array(length) => (length, 1),
            Self::Matrix(rows, cols) => (rows, cols),
        }
    }

    /// The number of entries.
    pub fn len(self) -> usize {
        let (rows, cols) = self.dimensions();
        rows.saturating_mul(cols)
    }

    pub fn is_readable(self) -> bool {
        let (rows, cols) = self.dimensions();
        [rows, cols].iter().all(|side| (1..=LARGEST_SIDE).contains(side))
    }

    /// The shape that one of nalgebra's names stands for, such as `Matrix2x3` or `SVector<f64, 8>`.
    pub fn of_alias(segment: &PathSegment) -> Option<Self> {
        let name = segment.ident.to_string();
        let size = |index: usize| size(arguments(segment).nth(index)?);
        let digit = |text: &str| text.parse().ok().filter(|size| (1..=6).contains(size));
        Some(match name.as_str() {
            "SMatrix" | "OMatrix" => Self::Matrix(size(1)?, size(2)?),
            "SVector" | "OVector" => Self::Matrix(size(1)?, 1),
            "RowSVector" | "RowOVector" => Self::Matrix(1, size(1)?),
            _ => match name.split_once("Vector") {
                Some(("", length)) => Self::Matrix(digit(length)?, 1),
                Some(("Row", length)) => Self::Matrix(1, digit(length)?),
                _ => {
                    let sides = name.strip_prefix("Matrix")?;
                    let (rows, cols) = sides.split_once('x').unwrap_or((sides, sides));
                    Self::Matrix(digit(rows)?, digit(cols)?)
                }
            },
        })
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Scalar => write!(f, "a scalar"),
            Self::Array(length) => write!(f, "an array of {length}"),
            Self::Matrix(rows, cols) => write!(f, "a {rows}×{cols} matrix"),
        }
    }
}

/// A type whose values the macro can follow entry by entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Numeric {
    pub precision: Precision,
    pub complex: bool,
    pub shape: Shape,
}

impl Numeric {
    /// Reads a type, or the one that it refers to. `inferred` is the scalar that `_` stands for.
    pub fn read(ty: &Type, inferred: Option<Self>) -> Option<Self> {
        let scalar = |ty| Self::read(ty, inferred).filter(|entry| entry.shape == Shape::Scalar);
        match ty {
            Type::Paren(inner) => Self::read(&inner.elem, inferred),
            Type::Group(inner) => Self::read(&inner.elem, inferred),
            Type::Reference(inner) if inner.mutability.is_none() => Self::read(&inner.elem, inferred),
            Type::Array(array) => Some(scalar(&array.elem)?.with_shape(Shape::Array(integer(&array.len)?))),
            Type::Path(path) if path.qself.is_none() => {
                let segment = path.path.segments.last()?;
                let real = |precision| Self { precision, complex: false, shape: Shape::Scalar };
                let entry = || match arguments(segment).next()? {
                    GenericArgument::Type(Type::Infer(_)) => inferred,
                    GenericArgument::Type(entry) => scalar(entry),
                    _ => None,
                };
                match segment.ident.to_string().as_str() {
                    name @ ("f32" | "f64") => Precision::named(name).map(real),
                    "Complex32" => Some(Self { complex: true, ..real(Precision::Single) }),
                    "Complex64" => Some(Self { complex: true, ..real(Precision::Double) }),
                    "Complex" => entry().map(|part| Self { complex: true, ..part }),
                    _ => Some(entry()?.with_shape(Shape::of_alias(segment)?)),
                }
            }
            _ => None,
        }
    }

    pub fn with_shape(self, shape: Shape) -> Self {
        Self { shape, ..self }
    }

    /// The type in full, given the path of the runtime's private module.
    pub fn tokens(self, runtime: &TokenStream) -> TokenStream {
        let real = self.precision.tokens();
        let scalar = if self.complex { quote!(#runtime::Complex<#real>) } else { real };
        let (rows, cols) = self.shape.dimensions();
        let [rows, cols] = [rows, cols].map(proc_macro2::Literal::usize_unsuffixed);
        match self.shape {
            Shape::Scalar => scalar,
            Shape::Array(_) => quote!([#scalar; #rows]),
            Shape::Matrix(..) => quote!(#runtime::SMatrix<#scalar, #rows, #cols>),
        }
    }
}

/// A size given as a literal, as `U3`, or as `Const<3>`.
pub fn size(argument: &GenericArgument) -> Option<usize> {
    match argument {
        GenericArgument::Const(expr) => integer(expr),
        GenericArgument::Type(Type::Path(path)) => {
            let segment = path.path.segments.last()?;
            match segment.ident.to_string().as_str() {
                "Const" => size(arguments(segment).next()?),
                name => name.strip_prefix('U')?.parse().ok(),
            }
        }
        _ => None,
    }
}

fn integer(expr: &Expr) -> Option<usize> {
    match unwrapped(expr) {
        Expr::Lit(syn::ExprLit { lit: Lit::Int(digits), .. }) => digits.base10_parse().ok(),
        Expr::Block(block) => match block.block.stmts.as_slice() {
            [syn::Stmt::Expr(inner, None)] => integer(inner),
            _ => None,
        },
        _ => None,
    }
}

fn arguments(segment: &PathSegment) -> impl Iterator<Item = &GenericArgument> {
    match &segment.arguments {
        PathArguments::AngleBracketed(list) => Some(&list.args),
        _ => None,
    }
    .into_iter()
    .flatten()
}
