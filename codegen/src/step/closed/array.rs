//! The values that a routine works on.

use super::View;
use crate::symbolic::{Id, Matrix};

/// A number, a state or a matrix.
#[derive(Clone)]
pub struct Array {
    pub entries: Matrix,
    /// Where it is stored, if it is.
    pub(super) home: Option<View>,
}

impl From<Matrix> for Array {
    fn from(entries: Matrix) -> Self {
        Self { entries, home: None }
    }
}

impl From<Id> for Array {
    fn from(number: Id) -> Self {
        Matrix::column(vec![number]).into()
    }
}

impl Array {
    pub fn shape(&self) -> (usize, usize) {
        self.entries.shape()
    }

    /// The one entry of a number.
    pub fn number(&self) -> Id {
        self.entries.entries[0]
    }

    /// The array with the zeros and the ones of `pattern`, which it is known to have.
    pub fn like(&self, pattern: &Matrix) -> Self {
        Self {
            entries: self.entries.zip(pattern, |entry, known| if known <= Id::ONE { known } else { entry }),
            home: self.home,
        }
    }

    pub fn transposed(&self) -> Self {
        let home = self.home.map(|view| View { is_transposed: !view.is_transposed, ..view });
        Self { entries: self.entries.transposed(), home }
    }

    /// The block of this shape whose first entry is at `corner`.
    pub fn block(&self, corner: (usize, usize), shape: (usize, usize)) -> Self {
        let home = self.home.filter(|view| !view.is_transposed);
        let home = home.map(|view| View {
            corner: (view.corner.0 + corner.0, view.corner.1 + corner.1),
            shape,
            ..view
        });
        Self { entries: self.entries.block(corner, shape), home }
    }
}
