//! Keeps the truncation errors of a peer scheme from filling the ranks.
//!
//! Each stage is truncated on its own. A scheme with large coefficients magnifies the differences between
//! those errors above the threshold, so that they are kept and spread to ever more directions. An error that
//! all stages share is not magnified. So when the ranks have grown, all are projected onto one subspace.

use alloc::rc::Rc;

use faer::Mat;

use super::factors::Factors;
use super::kernels::{append, inner, left_singular, product};
use super::qr::orthonormal;
use crate::ErrorKind;
use crate::dre::error::Fault;

/// Directions are dropped up to this multiple of the stages' own threshold.
const NOISE: f64 = 10.0;
/// Speed is never worth a larger error than this.
const MOST_ROUNDING: f64 = 1e-11;

#[derive(Default)]
pub struct Purge {
    /// The dimension of the latest subspace.
    dimension: usize,
    /// The relative rounding error of the latest residual.
    rounding: f64,
}

impl Purge {
    pub fn note_rounding(&mut self, share: f64) {
        self.rounding = share.min(MOST_ROUNDING);
    }

    pub fn apply(&mut self, values: &mut [&mut Rc<Factors>], share: f64) -> Result<(), Fault> {
        let grown = self.dimension + self.dimension / 5 + 4;
        if values.len() < 2 || values.iter().all(|x| x.d.len() <= grown) {
            return Ok(());
        }
        let mut stack = Mat::zeros(values[0].l.nrows(), 0);
        let size = values.iter().map(|x| x.norm()).fold(0.0, f64::max);
        for x in values.iter() {
            append(
                &mut stack,
                Mat::from_fn(x.l.nrows(), x.d.len(), |i, j| x.l[(i, j)] * (x.d[j] / size)).as_ref(),
            );
        }
        let (q, r) = orthonormal(stack.as_ref());
        let (sizes, directions) = left_singular(r.as_ref()).ok_or(ErrorKind::NoConvergence)?;
        let least = NOISE * share.max(self.rounding) * (values.len() as f64).sqrt();
        self.dimension = sizes.column_vector().iter().take_while(|size| **size > least).count();
        let basis = product(q.as_ref(), directions.subcols(0, self.dimension));
        for x in values {
            let core = inner(basis.as_ref(), x.times(basis.as_ref()).as_ref());
            **x = Rc::new(Factors::truncated(basis.as_ref(), core.as_ref(), 1e-2 * share * size)?);
        }
        Ok(())
    }
}
