//! A multifrontal LU for a pattern that is symmetric, or nearly so, as that of a mesh is.
//!
//! faer's LU may take a pivot from any row, and so reserves the fill of AᵀA. Here pivots stay inside their
//! supernode, and the fill is that of a Cholesky factor. That is not always stable, so the caller checks it.

use alloc::vec;
use alloc::vec::Vec;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::lu::partial_pivoting::{factor, inverse};
use faer::linalg::matmul::matmul;
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, SymbolicCholeskyRaw, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::sparse::{Pair, SymbolicSparseColMat, SymbolicSparseColMatRef};
use faer::traits::ComplexField;
use faer::{Accum, MatMut, MatRef, Par, Side};

/// What the factors are made of.
pub trait Entry: ComplexField + Copy + From<f64> + core::ops::AddAssign + Send + Sync {}

impl<T: ComplexField + Copy + From<f64> + core::ops::AddAssign + Send + Sync> Entry for T {}

/// The order of elimination, and the fronts in it. Children come before their parents.
pub struct Tree {
    /// The unknown that is eliminated at each place.
    order: Vec<usize>,
    nodes: Vec<Node>,
    /// The entries of the factors.
    pub entries: usize,
}

/// A run of places that are eliminated together.
struct Node {
    first: usize,
    width: usize,
    /// The later places that they are coupled to, in order.
    border: Vec<u32>,
    parent: Option<usize>,
    /// The entries of the matrix that enter here: the index of the value, and its row and column in the front.
    sources: Vec<[u32; 3]>,
}

impl Node {
    /// The row of the front that belongs to a place.
    fn local(&self, place: usize) -> usize {
        let inside = place - self.first;
        if inside < self.width {
            inside
        } else {
            self.width + self.border.partition_point(|&other| (other as usize) < place)
        }
    }
}

impl Tree {
    /// Orders by approximate minimum degree. There is no tree if memory is short, or the counts pass 32 bits.
    pub fn new(pattern: SymbolicSparseColMatRef<usize>) -> Option<Self> {
        let size = pattern.ncols();
        u32::try_from(pattern.row_idx().len().max(size)).ok()?;
        let places = || (0..size).flat_map(move |j| pattern.row_idx_of_col(j).map(move |i| (i, j)));
        let lower: Vec<_> = places().map(|(i, j)| Pair::new(i.max(j), i.min(j))).collect();
        let (lower, _) = SymbolicSparseColMat::try_new_from_indices(size, size, &lower).ok()?;
        let params = CholeskySymbolicParams {
            supernodal_flop_ratio_threshold: SupernodalThreshold::FORCE_SUPERNODAL,
            ..Default::default()
        };
        let cholesky =
            factorize_symbolic_cholesky(lower.as_ref(), Side::Lower, SymmetricOrdering::Amd, params).ok()?;
        let (SymbolicCholeskyRaw::Supernodal(supernodes), (order, place)) =
            (cholesky.raw(), cholesky.perm()?.arrays())
        else {
            return None;
        };

        let owner = |place: usize| supernodes.supernode_end().partition_point(|&end| end <= place);
        let node = |index: usize| {
            let (first, mut border) =
                (supernodes.supernode_begin()[index], supernodes.supernode(index).pattern().to_vec());
            border.sort_unstable();
            let (width, parent) =
                (supernodes.supernode_end()[index] - first, border.first().map(|&place| owner(place)));
            Node {
                first,
                width,
                border: border.into_iter().map(|place| place as u32).collect(),
                parent,
                sources: Vec::new(),
            }
        };
        let mut nodes: Vec<Node> = (0..supernodes.n_supernodes()).map(node).collect();
        for (index, (i, j)) in places().enumerate() {
            let node = &mut nodes[owner(place[i].min(place[j]))];
            node.sources.push([index, node.local(place[i]), node.local(place[j])].map(|count| count as u32));
        }
        let entries = nodes.iter().map(|node| node.width * (node.width + 2 * node.border.len())).sum();
        Some(Self { order: order.to_vec(), nodes, entries })
    }

    /// For the front (F, U; V, W) of each node: F⁻¹, V·F⁻¹ and U, one after the other.
    pub fn factorise<T: Entry>(&self, values: &[T]) -> Option<Vec<T>> {
        let (mut factors, one) = (Vec::new(), T::from(1.0));
        factors.try_reserve_exact(self.entries).ok()?;
        let mut updates: Vec<Vec<(&Node, Vec<T>)>> = self.nodes.iter().map(|_| Vec::new()).collect();
        for (index, node) in self.nodes.iter().enumerate() {
            let (width, rest, size) = (node.width, node.border.len(), node.width + node.border.len());
            let mut entries = vec![T::from(0.0); size * size];
            for &[source, i, j] in &node.sources {
                entries[i as usize + size * j as usize] += values[source as usize];
            }
            for (child, update) in core::mem::take(&mut updates[index]) {
                let rows: Vec<usize> = child.border.iter().map(|&place| node.local(place as usize)).collect();
                for (column, &j) in update.chunks_exact(child.width + rows.len()).skip(child.width).zip(&rows)
                {
                    let target = &mut entries[size * j..][..size];
                    column[child.width..].iter().zip(&rows).for_each(|(&entry, &i)| target[i] += entry);
                }
            }

            let start = factors.len();
            factors.resize(start + width * (width + 2 * rest), T::from(0.0));
            let (inverse, others) = factors[start..].split_at_mut(width * width);
            let (lower, upper) = others.split_at_mut(width * rest);
            let mut inverse = MatMut::from_column_major_slice_mut(inverse, width, width);
            let mut lower = MatMut::from_column_major_slice_mut(lower, rest, width);
            let (f, u, v, w) =
                MatMut::from_column_major_slice_mut(&mut entries, size, size).split_at_mut(width, width);
            invert(inverse.as_mut(), f);
            matmul(lower.as_mut(), Accum::Replace, v.as_ref(), inverse.as_ref(), one, Par::Seq);
            super::kernels::add_product(w, T::from(-1.0), lower.as_ref(), u.as_ref());
            MatMut::from_column_major_slice_mut(upper, width, rest).copy_from(u.as_ref());
            if let Some(parent) = node.parent {
                updates[parent].push((node, entries));
            }
        }
        Some(factors)
    }

    /// Divides `x` by the matrix that has these `factors`.
    pub fn solve<T: Entry>(&self, factors: &[T], mut x: MatMut<T>) {
        // Each place has its entries side by side, so that a border is gathered in runs.
        let (count, zero, one) = (x.ncols(), T::from(0.0), T::from(1.0));
        let mut rows: Vec<T> = Vec::with_capacity(x.nrows() * count);
        self.order.iter().for_each(|&i| rows.extend((0..count).map(|j| x[(i, j)])));
        let (mut buffer, mut start) = (Vec::new(), 0);
        for node in &self.nodes {
            let (width, rest) = (node.width, node.border.len());
            let lower = MatRef::from_column_major_slice(
                &factors[start + width * width..][..width * rest],
                rest,
                width,
            );
            buffer.resize(buffer.len().max((rest + width) * count), zero);
            let own =
                MatRef::from_row_major_slice(&rows[node.first * count..][..width * count], width, count);
            let change = MatMut::from_row_major_slice_mut(&mut buffer[..rest * count], rest, count);
            matmul(change, Accum::Replace, lower, own, T::from(-1.0), Par::Seq);
            for (&place, change) in node.border.iter().zip(buffer.chunks_exact(count)) {
                rows[place as usize * count..][..count]
                    .iter_mut()
                    .zip(change)
                    .for_each(|(entry, &change)| *entry += change);
            }
            start += width * (width + 2 * rest);
        }
        for node in self.nodes.iter().rev() {
            let (width, rest) = (node.width, node.border.len());
            start -= width * (width + 2 * rest);
            let inverse = MatRef::from_column_major_slice(&factors[start..][..width * width], width, width);
            let upper = MatRef::from_column_major_slice(
                &factors[start + width * (width + rest)..][..width * rest],
                width,
                rest,
            );
            let (known, right) = buffer[..(rest + width) * count].split_at_mut(rest * count);
            for (&place, slot) in node.border.iter().zip(known.chunks_exact_mut(count)) {
                slot.copy_from_slice(&rows[place as usize * count..][..count]);
            }
            let own = &mut rows[node.first * count..][..width * count];
            right.copy_from_slice(own);
            let (known, mut right) = (
                MatRef::from_row_major_slice(known, rest, count),
                MatMut::from_row_major_slice_mut(right, width, count),
            );
            matmul(right.as_mut(), Accum::Add, upper, known, T::from(-1.0), Par::Seq);
            matmul(
                MatMut::from_row_major_slice_mut(own, width, count),
                Accum::Replace,
                inverse,
                right.as_ref(),
                one,
                Par::Seq,
            );
        }
        for (&i, row) in self.order.iter().zip(rows.chunks_exact(count)) {
            row.iter().enumerate().for_each(|(j, &entry)| x[(i, j)] = entry);
        }
    }
}

/// Writes the inverse of `a`, and leaves its factors in it.
fn invert<T: Entry>(out: MatMut<T>, mut a: MatMut<T>) {
    let (size, par) = (a.nrows(), Par::Seq);
    let scratch = factor::lu_in_place_scratch::<usize, T>(size, size, par, Default::default());
    let mut scratch = MemBuffer::new(scratch.or(inverse::inverse_scratch::<usize, T>(size, par)));
    let (stack, mut forward, mut backward) =
        (MemStack::new(&mut scratch), vec![0_usize; size], vec![0; size]);
    let (_, rows) =
        factor::lu_in_place(a.as_mut(), &mut forward, &mut backward, par, stack, Default::default());
    inverse::inverse(out, a.as_ref(), a.as_ref(), rows, par, stack);
}
