//! Matrices of expressions.

use std::ops::{Index, IndexMut};

use super::{Graph, Id};

/// A matrix with its entries column by column, as nalgebra stores them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Matrix {
    pub rows: usize,
    pub cols: usize,
    pub entries: Vec<Id>,
}

impl Matrix {
    pub fn from_fn(rows: usize, cols: usize, mut entry: impl FnMut(usize, usize) -> Id) -> Self {
        Self { rows, cols, entries: (0..rows * cols).map(|k| entry(k % rows, k / rows)).collect() }
    }

    pub fn column(entries: Vec<Id>) -> Self {
        Self { rows: entries.len(), cols: 1, entries }
    }

    pub fn zeros(rows: usize, cols: usize) -> Self {
        Self::from_fn(rows, cols, |_, _| Id::ZERO)
    }

    pub fn identity(rows: usize, cols: usize) -> Self {
        Self::from_fn(rows, cols, |i, j| if i == j { Id::ONE } else { Id::ZERO })
    }

    pub fn shape(&self) -> (usize, usize) {
        (self.rows, self.cols)
    }

    pub fn is_zero(&self) -> bool {
        self.entries.iter().all(|&entry| entry == Id::ZERO)
    }

    pub fn transposed(&self) -> Self {
        Self::from_fn(self.cols, self.rows, |i, j| self[(j, i)])
    }

    /// The block of this shape whose first entry is at (row, col).
    pub fn block(&self, (row, col): (usize, usize), (rows, cols): (usize, usize)) -> Self {
        Self::from_fn(rows, cols, |i, j| self[(row + i, col + j)])
    }

    pub fn map(&self, change: impl FnMut(Id) -> Id) -> Self {
        Self { entries: self.entries.iter().copied().map(change).collect(), ..*self }
    }

    /// Combines with a matrix of the same shape, entry by entry.
    pub fn zip(&self, other: &Self, mut combine: impl FnMut(Id, Id) -> Id) -> Self {
        Self::from_fn(self.rows, self.cols, |i, j| combine(self[(i, j)], other[(i, j)]))
    }

    /// The products that [`Self::times`] makes, those with a zero left out.
    pub fn products(&self, other: &Self) -> usize {
        let column = |k| (0..self.rows).filter(|&i| self[(i, k)] != Id::ZERO).count();
        (0..self.cols)
            .map(|k| column(k) * (0..other.cols).filter(|&j| other[(k, j)] != Id::ZERO).count())
            .sum()
    }

    /// Overwrites the block whose first entry is at (row, col).
    pub fn set_block(&mut self, (row, col): (usize, usize), block: &Self) {
        for (k, &entry) in block.entries.iter().enumerate() {
            self[(row + k % block.rows, col + k / block.rows)] = entry;
        }
    }

    pub fn times(&self, other: &Self, graph: &mut Graph) -> Self {
        Self::from_fn(self.rows, other.cols, |i, j| {
            graph.dot((0..self.cols).map(|k| (self[(i, k)], other[(k, j)])))
        })
    }
}

/// The places of a matrix of this shape, row by row.
pub fn places(rows: usize, cols: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..rows * cols).map(move |index| (index / cols, index % cols))
}

impl Index<(usize, usize)> for Matrix {
    type Output = Id;

    fn index(&self, (i, j): (usize, usize)) -> &Id {
        &self.entries[i + j * self.rows]
    }
}

impl IndexMut<(usize, usize)> for Matrix {
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut Id {
        &mut self.entries[i + j * self.rows]
    }
}
