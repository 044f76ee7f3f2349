//! A growing space, and N = E⁻ᵀAᵀ projected onto it.

use faer::{Mat, MatRef};

use super::Sparse;
use super::kernels::{add_product, append, dense, inner, product, view};
use super::mass::Mass;
use crate::dre::Dense;
use crate::dre::system::{Frozen, System};
use crate::riccati::factored::Terms;

/// A direction is new if more than this share of it lies outside the space.
const NEW: f64 = 1e-14;

pub struct KrylovSpace<'s> {
    a: &'s Sparse,
    mass: &'s Mass,
    /// V, with orthonormal columns.
    pub basis: Mat<f64>,
    /// NV.
    images: Mat<f64>,
    /// H = VᵀNV.
    pub projected: Dense,
}

impl<'s> KrylovSpace<'s> {
    pub fn new(a: &'s Sparse, mass: &'s Mass) -> Self {
        let empty = Mat::zeros(mass.size(), 0);
        Self { a, mass, basis: empty.clone(), images: empty, projected: Dense::zeros(0, 0) }
    }

    pub fn dimension(&self) -> usize {
        self.basis.ncols()
    }

    /// Makes this the whole space.
    pub fn fill(&mut self) {
        self.basis = Mat::identity(self.mass.size(), self.mass.size());
        self.images = self.times(&self.basis);
        self.projected = dense(self.images.as_ref());
    }

    /// Nx.
    pub fn times(&self, x: &Mat<f64>) -> Mat<f64> {
        self.mass.solve(self.a.transposed_times(x))
    }

    /// h, b and c in this space, for the coefficients `at` some time.
    pub fn terms(&self, at: &Frozen<Sparse>) -> Terms {
        let System { a, b, .. } = &*at.system;
        let h = if a == self.a {
            self.projected.clone()
        } else {
            self.coordinates(self.mass.solve(a.transposed_times(&self.basis)).as_ref())
        };
        let source = self.mass.source(&at.system);
        [h * at.scale, self.coordinates(view(b)), self.coordinates(source.as_ref())]
    }

    /// What of x lies outside the space.
    pub fn outside(&self, mut x: Mat<f64>) -> Mat<f64> {
        remove(&self.basis, &mut x);
        x
    }

    /// Vᵀx.
    pub fn coordinates(&self, x: MatRef<f64>) -> Dense {
        dense(inner(self.basis.as_ref(), x).as_ref())
    }

    /// (NV − VH)·y: what leaves the space.
    pub fn leak(&self, y: &Dense) -> Mat<f64> {
        let mut leak = product(self.images.as_ref(), view(y));
        add_product(leak.as_mut(), -1.0, self.basis.as_ref(), view(&(&self.projected * y)));
        leak
    }

    /// Adds what is new in `directions`, and returns that. A direction that is not finite adds nothing.
    pub fn extend(&mut self, mut directions: Mat<f64>) -> Mat<f64> {
        let sizes: alloc::vec::Vec<f64> = directions.col_iter().map(|column| column.norm_l2()).collect();
        remove(&self.basis, &mut directions);
        let mut new = Mat::zeros(self.mass.size(), 0);
        for (j, size) in sizes.into_iter().enumerate() {
            let mut column = directions.subcols(j, 1).to_owned();
            remove(&new, &mut column);
            remove(&new, &mut column);
            if normalise(&mut column) > NEW * size {
                append(&mut new, column.as_ref());
            }
        }
        // Normalising has magnified what rounding left inside the space.
        remove(&self.basis, &mut new);
        let mut kept = Mat::zeros(self.mass.size(), 0);
        for j in 0..new.ncols() {
            let mut column = new.subcols(j, 1).to_owned();
            remove(&kept, &mut column);
            if normalise(&mut column) > 0.5 {
                append(&mut kept, column.as_ref());
            }
        }
        append(&mut self.basis, kept.as_ref());
        kept
    }

    /// Brings the projection up to date with the basis.
    pub fn project(&mut self) {
        let (old, size) = (self.images.ncols(), self.dimension());
        let new = self.basis.subcols(old, size - old).to_owned();
        let images = self.times(&new);
        let (below, right) = (inner(new.as_ref(), self.images.as_ref()), self.coordinates(images.as_ref()));
        append(&mut self.images, images.as_ref());
        self.projected.resize_mut(size, size, 0.0);
        self.projected.view_mut((old, 0), (size - old, old)).copy_from(&dense(below.as_ref()));
        self.projected.columns_mut(old, size - old).copy_from(&right);
    }
}

/// x ← x − QQᵀx.
fn remove(q: &Mat<f64>, x: &mut Mat<f64>) {
    let inside = inner(q.as_ref(), x.as_ref());
    add_product(x.as_mut(), -1.0, q.as_ref(), inside.as_ref());
}

/// Scales a column to length 1, and returns the length that it had.
fn normalise(column: &mut Mat<f64>) -> f64 {
    let length = column.norm_l2();
    column.col_as_slice_mut(0).iter_mut().for_each(|entry| *entry /= length);
    length
}
