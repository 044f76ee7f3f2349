//! From the subspace back to X, and how much that magnifies an error.

use nalgebra::Dim;
use num_traits::{Float, One, Zero};

use super::motion::Subspace;
use crate::error::ErrorKind;
use crate::linalg::{Buffer, Mat, rate};
use crate::riccati::space::{Block, BlockMatrix, Space};
use crate::scalar::{Real, Scalar, larger};
use crate::state::State;

impl<S: Space> Subspace<S> {
    /// X, unless the subspace has none.
    pub fn x(&self) -> Result<Block<S>, ErrorKind> {
        let mut x = if self.is_standard(&self.chart) {
            self.chart.entries.clone()
        } else {
            self.written_on(self.space.m().value()..self.space.d().value())
                .map_err(|_| ErrorKind::Pole)?
                .entries
        };
        // Subtracting from zero leaves no negative zeros.
        x.entries_mut().iter_mut().for_each(|entry| *entry = S::Scalar::zero() - *entry);
        if x.is_finite() { Ok(x) } else { Err(ErrorKind::Pole) }
    }

    /// `blank` with the entries of X, unless rounding could account for much of it.
    pub fn state<X: State<Scalar = S::Scalar>>(&self, blank: X, a: &BlockMatrix<S>) -> Result<X, ErrorKind> {
        let x = self.x()?;
        if !self.is_standard(&self.chart) {
            let gain = self.gain(&x, &self.chart.entries.sizes(), a);
            let doubt = gain * S::Real::epsilon() * (S::Real::of(16.0) + S::Real::count(self.steps).sqrt());
            if doubt.is_nan() || doubt > S::Real::of(0.125) {
                return Err(ErrorKind::Pole);
            }
        }
        Ok(self.user_state(x, blank))
    }

    /// `blank` with the entries of `x`, counted from zero and with the equation's symmetry.
    #[inline]
    pub fn user_state<X: State<Scalar = S::Scalar>>(&self, mut x: Block<S>, mut blank: X) -> X {
        if let Some(mirror) = self.mirror {
            mirror.symmetrise(self.space.n().value(), x.entries_mut());
        }
        if let Some(shift) = &self.shift {
            x.add_scaled(S::Real::one(), shift);
        }
        blank.entries_mut().copy_from_slice(x.transposed().entries());
        blank
    }

    /// The factor from the relative error that the steps allow in the subspace to that in X.
    pub fn amplification(&self, a: &BlockMatrix<S>) -> S::Real {
        if self.is_standard(&self.chart) {
            return S::Real::one();
        }
        self.x().map_or(S::Real::infinity(), |x| self.gain(&x, &self.neighbours(&self.chart), a))
    }

    /// The relative change in X from an error in time, or from errors of these sizes in the subspace's entries.
    ///
    /// The first is the inverse of the distance to a pole, in units of the time scale of `a` or of
    /// the time elapsed, whichever is less. The second is large where X is huge and ill-conditioned.
    fn gain(&self, x: &Block<S>, errors: &Mat<S::Real, S::N, S::M>, a: &BlockMatrix<S>) -> S::Real {
        let (m, n, first) = (self.space.m(), self.space.n(), self.space.m().value());
        let pull = a.block(0, first, m, n).times(x);
        let by_time = rate(&pull.scaled(larger(rate(a), self.elapsed.recip()).recip()));

        // X changes by (the pivot columns of (−X, I))·error·(the other rows of (I; X)).
        let (pivots, others) = (self.chart.pivots.items(), self.chart.others.items());
        let unit = |is: bool| if is { S::Real::one() } else { S::Real::zero() };
        let left = Mat::from_fn(n, n, |i, k| {
            if pivots[k] < first { x[(i, pivots[k])].size() } else { unit(pivots[k] == first + i) }
        });
        let right = Mat::from_fn(m, m, |k, j| {
            if others[k] < first { unit(others[k] == j) } else { x[(others[k] - first, j)].size() }
        });
        let largest = |block: &Mat<S::Real, S::N, S::M>| {
            let (weights, inverses) = (self.scales.weights.items(), &self.scales.inverses.items()[first..]);
            let row = |i| {
                block.row(i).iter().zip(weights).map(move |(&entry, &weight)| entry * weight * inverses[i])
            };
            (0..n.value()).flat_map(row).fold(S::Real::min_positive_value(), larger)
        };
        larger(by_time, largest(&left.times(errors).times(&right)) / largest(&x.sizes()))
    }
}
