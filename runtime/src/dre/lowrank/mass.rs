//! The mass matrix.

use alloc::borrow::Cow;
use alloc::vec;
use alloc::vec::Vec;

use faer::{Mat, MatRef, c64};

use super::Sparse;
use super::kernels::{dense, view};
use super::pencil::{Factorisation, Pencil};
use crate::ErrorKind;
use crate::dre::Dense;
use crate::dre::check;
use crate::dre::error::Fault;
use crate::dre::system::System;

/// An invertible E, in working coordinates: the columns of E, A and C are scaled alike, until those of
/// E have about unit length. That leaves X as it is, and makes a residual tell the error that it causes.
pub struct Mass {
    pub e: Sparse,
    /// Of Eᵀ, unless E is the identity.
    factors: Option<Factorisation>,
    /// Powers of two, which round nothing.
    pub scales: Vec<f64>,
}

impl Mass {
    pub fn new(n: usize, e: Option<&Sparse>) -> Result<Self, Fault> {
        let Some(e) = e else {
            let identity = Sparse::from_entries(n, n, (0..n).map(|i| (i, i, 1.0)));
            return Ok(Self {
                e: identity.map_err(|error| error.kind())?,
                factors: None,
                scales: vec![1.0; n],
            });
        };
        check::mass(n, e.shape(), e.0.val())?;
        let scale = |j| {
            let length = e.0.val_of_col(j).iter().fold(0.0, |length, entry| entry.hypot(length));
            if length.is_normal() { (-length.log2().round()).exp2() } else { 1.0 }
        };
        let scales: Vec<f64> = (0..n).map(scale).collect();
        let e = e.with_scaled_columns(&scales);
        let factors =
            Pencil::new(&e, &e, None)?.factorise(c64::from(1.0), 0.0).map_err(|fault| match fault.kind {
                ErrorKind::Singular => Fault::singular("E", f64::INFINITY),
                _ => fault,
            })?;
        let mass = Self { e, factors: Some(factors), scales };
        check::inverse(
            |x| dense(mass.e.transposed_times(&view(x).to_owned()).as_ref()),
            |x| dense(mass.solve(view(x).to_owned()).as_ref()),
            n,
        )?;
        Ok(mass)
    }

    /// Checks the user's matrices, and brings them to working coordinates.
    pub fn system(&self, a: &Sparse, b: &Dense, c: &Dense) -> Result<System<Sparse>, ErrorKind> {
        check::system(self.size(), (a.shape(), a.0.val()), b, c)?;
        let ct = Dense::from_fn(c.ncols(), c.nrows(), |i, j| c[(j, i)] * self.scales[i]);
        Ok(System { a: a.with_scaled_columns(&self.scales), b: b.clone(), ct })
    }

    /// The gain in the user's coordinates, from EᵀXB in the working ones.
    pub fn gain(&self, feedback: MatRef<f64>) -> Dense {
        Dense::from_fn(feedback.ncols(), feedback.nrows(), |i, j| feedback[(j, i)] / self.scales[j])
    }

    pub fn size(&self) -> usize {
        self.e.shape().0
    }

    pub fn is_identity(&self) -> bool {
        self.factors.is_none()
    }

    /// Eᵀx.
    pub fn times<'x>(&self, x: &'x Mat<f64>) -> Cow<'x, Mat<f64>> {
        if self.is_identity() { Cow::Borrowed(x) } else { Cow::Owned(self.e.transposed_times(x)) }
    }

    /// E⁻ᵀCᵀ.
    pub fn source(&self, system: &System<Sparse>) -> Mat<f64> {
        self.solve(view(&system.ct).to_owned())
    }

    /// E⁻ᵀx.
    pub fn solve(&self, x: Mat<f64>) -> Mat<f64> {
        match &self.factors {
            Some(factors) => factors.solve(x).0,
            None => x,
        }
    }
}
