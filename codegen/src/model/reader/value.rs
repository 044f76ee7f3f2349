//! What an expression of the body evaluates to.

use super::super::types::Shape;
use crate::symbolic::{Id, Matrix};

#[derive(Clone, Debug)]
pub enum Value {
    Integer(i64),
    Bool(bool),
    Scalar(Id),
    Matrix(Matrix),
    Array(Vec<Value>),
    Tuple(Vec<Value>),
    /// Something that only rustc can evaluate.
    Opaque,
}

impl Value {
    /// The value of this shape with these entries, column by column.
    pub fn shaped(shape: Shape, entries: Vec<Id>) -> Self {
        match shape {
            Shape::Scalar | Shape::Hidden => Self::Scalar(entries[0]),
            Shape::Array(_) => Self::Array(entries.into_iter().map(Self::Scalar).collect()),
            Shape::Matrix(rows, cols) => Self::Matrix(Matrix { rows, cols, entries }),
        }
    }

    pub fn shape(&self) -> Option<Shape> {
        match self {
            Self::Scalar(_) => Some(Shape::Scalar),
            Self::Matrix(matrix) => Some(Shape::Matrix(matrix.rows, matrix.cols)),
            Self::Array(items) => {
                self.matrix().map(|_| Shape::Array(items.len())).filter(|shape| shape.is_readable())
            }
            _ => None,
        }
    }

    /// The entries of anything that has a shape.
    pub fn matrix(&self) -> Option<Matrix> {
        match self {
            Self::Scalar(id) => Some(Matrix::column(vec![*id])),
            Self::Matrix(matrix) => Some(matrix.clone()),
            Self::Array(items) => items.iter().map(Self::scalar).collect::<Option<_>>().map(Matrix::column),
            _ => None,
        }
    }

    pub fn scalar(&self) -> Option<Id> {
        if let Self::Scalar(id) = self { Some(*id) } else { None }
    }

    pub fn index(&self) -> Option<usize> {
        if let Self::Integer(integer) = self { usize::try_from(*integer).ok() } else { None }
    }

    pub fn is_opaque(&self) -> bool {
        matches!(self, Self::Opaque)
    }

    /// Whether no part is opaque. Such a value is made of numbers, and borrows nothing that could change.
    pub fn is_known(&self) -> bool {
        match self {
            Self::Array(items) | Self::Tuple(items) => items.iter().all(Self::is_known),
            other => !other.is_opaque(),
        }
    }

    /// The items in it, however deep.
    pub fn items(&self) -> usize {
        match self {
            Self::Array(items) | Self::Tuple(items) => items.iter().map(Self::items).sum::<usize>() + 1,
            _ => 1,
        }
    }

    /// Where `self[index]` is among the items or entries. `None` if the index is unknown, and
    /// `Some(None)` if it is out of range.
    pub fn position(&self, index: &Self) -> Option<Option<usize>> {
        let (length, position) = match (self, index) {
            (Self::Array(items) | Self::Tuple(items), _) => (items.len(), index.index()?),
            (Self::Matrix(matrix), Self::Tuple(pair)) if pair.len() == 2 => {
                let (i, j) = (pair[0].index()?, pair[1].index()?);
                return Some((i < matrix.rows && j < matrix.cols).then(|| i + j * matrix.rows));
            }
            (Self::Matrix(matrix), _) => (matrix.entries.len(), index.index()?),
            _ => return None,
        };
        Some((position < length).then_some(position))
    }

    /// The item or entry at a [`Self::position`].
    pub fn part(&self, position: usize) -> Self {
        match self {
            Self::Array(items) | Self::Tuple(items) => items[position].clone(),
            Self::Matrix(matrix) => Self::Scalar(matrix.entries[position]),
            _ => Self::Opaque,
        }
    }

    /// A copy with `part` at a [`Self::position`], if it can stand there.
    pub fn with_part(mut self, position: usize, part: Self) -> Option<Self> {
        match &mut self {
            Self::Array(items) | Self::Tuple(items) => items[position] = part,
            Self::Matrix(matrix) => matrix.entries[position] = part.scalar()?,
            _ => return None,
        }
        Some(self)
    }
}
