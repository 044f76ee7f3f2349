//! Broyden's update, for coupled stages whose Jacobians differ too much for one to serve them all.

use num_traits::{Float, One, Zero};

use super::Failure;
use crate::linalg::Vector;
use crate::scalar::{Scalar, larger};

/// The corrections of a run so far, up to `MOST`. They stand for rank-one changes to the factors.
pub(super) struct Secant<T, const N: usize, const S: usize, const MOST: usize> {
    steps: [[Vector<T, N>; S]; MOST],
    count: usize,
}

impl<T: Scalar, const N: usize, const S: usize, const MOST: usize> Secant<T, N, S, MOST> {
    pub fn new() -> Self {
        Self { steps: [[Vector::ZERO; S]; MOST], count: 0 }
    }

    /// The correction by the changed factors, given that by the original ones.
    ///
    /// It fails rather than change the sign of their determinant, which would lead to a spurious root.
    #[inline(never)]
    pub fn improve(&mut self, y: &[T; N], mut d: [Vector<T, N>; S]) -> Result<[Vector<T, N>; S], Failure> {
        let steps = &self.steps[..self.count];
        if let (Some(first), Some(last)) = (steps.first(), steps.last()) {
            // Each entry counts relative to its own size.
            let weights: [_; N] = core::array::from_fn(|i| {
                let size = first.iter().fold(y[i].size(), |size, stage| larger(size, stage[i].size()));
                if size.is_normal() { size.recip() } else { T::Real::zero() }
            });
            let dot = |a: &[Vector<T, N>; S], b: &[Vector<T, N>; S]| {
                let terms = a.iter().zip(b).flat_map(|(a, b)| a.iter().zip(&b.0).zip(&weights));
                terms.fold(T::Real::min_positive_value(), |sum, ((a, b), &weight)| {
                    sum + (a.conjugated().scaled(weight) * b.scaled(weight)).parts().re
                })
            };
            for pair in steps.windows(2) {
                let share = dot(&pair[0], &d) / dot(&pair[0], &pair[0]);
                d.iter_mut().zip(pair[1]).for_each(|(stage, next)| *stage += next * share);
            }
            let determinant = T::Real::one() - dot(last, &d) / dot(last, last);
            if determinant <= T::Real::zero() {
                return Err(Failure::Slow);
            }
            d = d.map(|stage| stage * determinant.recip());
        }
        if let Some(slot) = self.steps.get_mut(self.count) {
            (*slot, self.count) = (d, self.count + 1);
        }
        Ok(d)
    }
}
