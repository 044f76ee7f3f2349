//! The mass matrix.

use alloc::borrow::Cow;

use faer::{Mat, c64};

use super::Sparse;
use super::kernels::{dense, view};
use super::pencil::{Factorisation, Pencil};
use crate::ErrorKind;
use crate::dre::error::Fault;
use crate::dre::form::{check_inverse, check_mass};

/// An invertible E.
pub struct Mass<'a> {
    pub e: Cow<'a, Sparse>,
    /// Of Eᵀ, unless E is the identity.
    factors: Option<Factorisation>,
}

impl<'a> Mass<'a> {
    pub fn new(n: usize, e: Option<&'a Sparse>) -> Result<Self, Fault> {
        let Some(e) = e else {
            let identity =
                Sparse::from_entries(n, n, (0..n).map(|i| (i, i, 1.0))).map_err(|error| error.kind())?;
            return Ok(Self { e: Cow::Owned(identity), factors: None });
        };
        check_mass(n, e.shape(), e.0.val())?;
        let factors =
            Pencil::new(e, e, None)?.factorise(c64::from(1.0), 0.0).map_err(|fault| match fault.kind {
                ErrorKind::Singular => Fault::singular("E", f64::INFINITY),
                _ => fault,
            })?;
        let mass = Self { e: Cow::Borrowed(e), factors: Some(factors) };
        check_inverse(
            |x| dense(e.transposed_times(&view(x).to_owned()).as_ref()),
            |x| dense(mass.solve(view(x).to_owned()).as_ref()),
            n,
        )?;
        Ok(mass)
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

    /// E⁻ᵀx.
    pub fn solve(&self, x: Mat<f64>) -> Mat<f64> {
        match &self.factors {
            Some(factors) => factors.solve(x).0,
            None => x,
        }
    }
}
