//! From the subspace back to X, and how far that may be off.

use num_traits::{Float, One, Zero};

use super::carry::carry;
use super::state::{Coordinates, LARGEST_ERROR, Subspace};
use crate::driver::Tolerances;
use crate::error::ErrorKind;
use crate::linalg::Double;
use crate::linalg::Size;
use crate::linalg::{Buffer, Envelope, Involution, Mat, Square, VECTORS, rate};
use crate::riccati::space::{Block, BlockMatrix, Extended, Magnitudes, Space};
use crate::scalar::{Real, Scalar, larger, largest, rough_sqrt};
use crate::state::State;

/// Rows and columns of X count as at least this share of the largest.
const LEAST_SHARE: f64 = 1e-3;
/// The share of X that rounding may account for, where nobody has asked for more.
const LARGEST_UNCERTAINTY: f64 = 0.125;

/// A chart, and the inverse of the block that its rows were divided by.
type Written<S> = (Coordinates<S>, Square<<S as Space>::Scalar, <S as Space>::N>);

/// X, and a bound on the error of each entry.
pub struct Estimate<S: Space> {
    pub x: Block<S>,
    pub errors: Magnitudes<S>,
    /// About how much of them comes from rounding.
    pub rounding_share: S::Real,
    /// Whether a pole is so near that errors which no effort can lessen show the problem to be ill-conditioned.
    pub is_beside_pole: bool,
}

impl<S: Space> Subspace<S> {
    /// X and its errors. It fails on a pole, and where rounding the time could mean one.
    pub fn estimate(&self, a: &BlockMatrix<S>) -> Result<Estimate<S>, ErrorKind> {
        if self.is_standard(&self.chart) {
            return self.read();
        }
        let (identity, mut bound) = (&Mat::identity(self.space.d()), self.bound.clone());
        let (chart, inverse) = &self.beside_pole(identity, a)?;
        let uncertainty = carry(&mut bound, [&self.chart, chart], (identity, inverse), S::Scalar::rounding());
        let mut errors = bound.sizes();
        // The bound is of first order, and says nothing where the divisor has no digits.
        if !uncertainty.le(&S::Real::of(LARGEST_ERROR)) {
            errors.entries_mut().fill(S::Real::infinity());
        }
        self.completed(&chart.entries, errors, bound.rounding_share)
    }

    /// X after steps with no error control. It fails if their rounding could account for much of X.
    #[inline(never)]
    pub fn unchecked_estimate(&self, a: &BlockMatrix<S>) -> Result<Estimate<S>, ErrorKind> {
        let (m, n, one) = (self.space.m(), self.space.n(), S::Real::one());
        if self.is_standard(&self.chart) {
            return self.completed(&self.chart.entries, Mat::zeros(n, m), one);
        }
        let (chart, inverse) = &self.beside_pole(&Mat::identity(self.space.d()), a)?;
        // X changes by the inverse, times the error, times the rows of (I; X) that the entries multiply.
        let right = Mat::from_fn(m, m, |k, j| match self.chart.others.items()[k] {
            row if row < m.value() => S::Real::count(usize::from(row == j)),
            row => chart.entries[(row - m.value(), j)].size(),
        });
        let rounding = self.chart.entries.sizes().scaled(self.gathered_rounding());
        let estimate = self.completed(&chart.entries, inverse.sizes().times(&rounding).times(&right), one)?;
        if estimate.is_within(S::Real::of(LARGEST_UNCERTAINTY)) { Ok(estimate) } else { Err(ErrorKind::Pole) }
    }

    /// Whether X has grown enormous, and then beyond what could be followed.
    pub fn has_overflowed(&self) -> bool {
        self.nears_overflow && (self.is_lost || !self.is_standard(&self.chart))
    }

    /// X and its errors, if the subspace is written as X.
    pub fn read(&self) -> Result<Estimate<S>, ErrorKind> {
        self.completed(&self.chart.entries, self.bound.sizes(), self.bound.rounding_share)
    }

    /// The estimate from the `entries` of −X.
    #[cfg_attr(target_os = "none", inline(never))]
    fn completed(
        &self,
        entries: &Block<S>,
        errors: Magnitudes<S>,
        rounding_share: S::Real,
    ) -> Result<Estimate<S>, ErrorKind> {
        // Subtracting from zero leaves no negative zeros.
        let mut x = entries.map(|entry| S::Scalar::zero() - entry);
        self.complete(&mut x);
        if x.is_finite() {
            Ok(Estimate { x, errors, rounding_share, is_beside_pole: false })
        } else {
            Err(ErrorKind::Pole)
        }
    }

    /// The chart of X, and the inverse that leads to it. There is none if the distance to a pole is within the
    /// rounding of the time scale of A, or of the time elapsed.
    #[inline(always)]
    fn beside_pole(&self, identity: &BlockMatrix<S>, a: &BlockMatrix<S>) -> Result<Written<S>, ErrorKind> {
        let (m, unit) = (self.space.m(), self.gathered_rounding() / larger(rate(a), self.elapsed.recip()));
        let written = self.chart.mapped(identity, &self.scales.weights, m.value()..a.rows().value(), true);
        let nearness = |(chart, _): &Written<S>| {
            rate(&a.block(0, m.value(), m, self.space.n()).times(&chart.entries.scaled(unit)))
        };
        match written {
            Ok(ref known) if nearness(known) <= S::Real::of(LARGEST_UNCERTAINTY) => written,
            _ => Err(ErrorKind::Pole),
        }
    }

    fn gathered_rounding(&self) -> S::Real {
        S::Real::epsilon() * (S::Real::of(16.0) + rough_sqrt(S::Real::count(self.steps)))
    }

    /// X from X less the origin, with the equation's symmetry.
    pub fn complete(&self, x: &mut Block<S>) {
        if let Some(origin) = &self.origin {
            x.add_scaled(S::Real::one(), origin);
        }
        if let Some(involution) = self.involution {
            involution.symmetrise(self.space.n().value(), x.entries_mut());
        }
    }

    /// Whether X is real and symmetric, or Hermitian.
    pub fn is_hermitian(&self) -> bool {
        self.involution.is_some_and(Involution::is_hermitian::<S::Scalar>)
    }
}

impl<S: Space> Estimate<S> {
    /// The estimate in the working precision.
    pub fn rounded(Estimate { x, errors, rounding_share, is_beside_pole }: Estimate<Extended<S>>) -> Self {
        Self { x: x.map(Double::high), errors, rounding_share, is_beside_pole }
    }

    /// Whether no error is above this share of the largest entry.
    pub fn is_within(&self, share: S::Real) -> bool {
        self.errors.is_finite() && self.errors.largest() <= share * self.x.largest()
    }

    /// The largest error in units of the tolerance, or 1 if it is far below that. An entry counts as having the size of its row and column.
    pub fn scaled_error(&self, tolerances: &Tolerances<'_, S::Real>) -> S::Real {
        // Most errors are far below what even the least entry is allowed. That is quick to see with vectors.
        let least = tolerances.strictest().allowed(S::Real::of(LEAST_SHARE * LEAST_SHARE) * self.x.largest());
        if VECTORS && self.errors.is_finite() && self.errors.largest() <= least {
            return S::Real::one();
        }
        let (mut sizes, n) = (Envelope::of(&self.x.sizes()), self.x.rows().value());
        for side in [sizes.rows.items_mut(), sizes.cols.items_mut()] {
            let least = S::Real::of(LEAST_SHARE) * largest(side);
            side.iter_mut().for_each(|size| *size = larger(*size, least));
        }
        let ratios = Mat::from_fn(self.x.rows(), self.x.cols(), |i, j| {
            let underflow = S::Real::min_positive_value();
            self.errors[(i, j)] / (tolerances.entry(i + j * n).allowed(sizes.at(i, j)) + underflow)
        });
        if self.errors.is_finite() { ratios.largest() } else { S::Real::infinity() }
    }
}

/// `blank` with the entries of `x`.
pub fn user_state<S: Space, X: State<Scalar = S::Scalar>>(x: &Block<S>, mut blank: X) -> X {
    blank.entries_mut().copy_from_slice(x.transposed().entries());
    blank
}
