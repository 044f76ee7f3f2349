//! The types that the macro understands: floats, complex numbers, and fixed arrays and matrices of them.

use std::fmt;

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};
use syn::{Expr, GenericArgument, Lit, PathArguments, PathSegment, Type};

use super::syntax::{ungrouped, unwrapped};

/// The most rows or columns of a matrix that is read entry by entry.
pub const LARGEST_SIDE: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    Single,
    Double,
    /// One of the two, under a name of the user's.
    Aliased,
}

impl Precision {
    pub fn named(name: &str) -> Option<Self> {
        [Self::Single, Self::Double].into_iter().find(|precision| precision.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Single => "f32",
            Self::Double => "f64",
            Self::Aliased => "__Real",
        }
    }

    pub fn tokens(self) -> TokenStream {
        format_ident!("{}", self.name()).into_token_stream()
    }

    /// Normal numbers surely reach 2 to the plus and minus this power.
    pub fn largest_exponent(self) -> u64 {
        if self == Self::Double { 1020 } else { 124 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Scalar,
    Array(usize),
    Matrix(usize, usize),
    /// Behind a `const` or an alias, so that only rustc knows it. Here it counts as one entry.
    Hidden,
}

impl Shape {
    /// Rows and columns.
    pub fn dimensions(self) -> (usize, usize) {
        match self {
            Self::Scalar | Self::Hidden => (1, 1),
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
            Self::Hidden => write!(f, "of a size that the macro cannot see"),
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

/// What the names in a type stand for, beyond the usual ones.
#[derive(Clone, Default)]
pub struct Names {
    /// The user's name for the type of time, if it is an alias.
    pub alias: Option<(String, Precision)>,
    /// The scalar that `_` stands for.
    pub inferred: Option<Numeric>,
}

impl Names {
    fn is_alias(&self, path: &syn::TypePath) -> bool {
        self.alias.as_ref().is_some_and(|(name, _)| path.to_token_stream().to_string() == *name)
    }
}

impl Numeric {
    pub fn real(precision: Precision) -> Self {
        Self { precision, complex: false, shape: Shape::Scalar }
    }

    /// Reads a type, or the one that it refers to.
    pub fn read(ty: &Type, names: &Names) -> Option<Self> {
        Self::read_any_size(ty, names).filter(|numeric| numeric.shape != Shape::Hidden)
    }

    /// The same, with a hidden shape for an array or a matrix whose size is not a literal.
    pub fn read_any_size(ty: &Type, names: &Names) -> Option<Self> {
        let scalar = |ty| Self::read(ty, names).filter(|entry| entry.shape == Shape::Scalar);
        match ungrouped(ty) {
            Type::Reference(inner) if inner.mutability.is_none() => Self::read_any_size(&inner.elem, names),
            Type::Array(array) => {
                Some(scalar(&array.elem)?.with_shape(integer(&array.len).map_or(Shape::Hidden, Shape::Array)))
            }
            Type::Path(path) if names.is_alias(path) => {
                names.alias.as_ref().map(|(_, precision)| Self::real(*precision))
            }
            Type::Path(path) if path.qself.is_none() => {
                let segment = path.path.segments.last()?;
                let real = Self::real;
                let entry = || match arguments(segment).next()? {
                    GenericArgument::Type(Type::Infer(_)) => names.inferred,
                    GenericArgument::Type(entry) => scalar(entry),
                    _ => None,
                };
                match segment.ident.to_string().as_str() {
                    name @ ("f32" | "f64") => Precision::named(name).map(real),
                    "Complex32" => Some(Self { complex: true, ..real(Precision::Single) }),
                    "Complex64" => Some(Self { complex: true, ..real(Precision::Double) }),
                    "Complex" => entry().map(|part| Self { complex: true, ..part }),
                    "SMatrix" | "SVector" | "RowSVector" => {
                        Some(entry()?.with_shape(Shape::of_alias(segment).unwrap_or(Shape::Hidden)))
                    }
                    _ => Some(entry()?.with_shape(Shape::of_alias(segment)?)),
                }
            }
            _ => None,
        }
    }

    /// The real numbers in a value.
    pub fn reals(self) -> usize {
        self.shape.len() * (1 + usize::from(self.complex))
    }

    pub fn with_shape(self, shape: Shape) -> Self {
        Self { shape, ..self }
    }

    /// The type in full, given the path of the runtime's private module and the type of time.
    pub fn tokens(self, runtime: &TokenStream, real: &TokenStream) -> TokenStream {
        let scalar = if self.complex { quote!(#runtime::Complex<#real>) } else { real.clone() };
        let (rows, cols) = self.shape.dimensions();
        let [rows, cols] = [rows, cols].map(proc_macro2::Literal::usize_unsuffixed);
        match self.shape {
            Shape::Scalar | Shape::Hidden => scalar,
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
