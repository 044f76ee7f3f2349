//! The Riccati equation of a chart's entries Z.

use num_traits::One;

use crate::error::ErrorKind;
use crate::linalg::{Buffer, Mat, Square, Sylvester};
use crate::riccati::space::{Block, BlockMatrix, Space};
use crate::riccati::subspace::Coordinates;

/// Z′ = C + L·Z + Z·(R + G·Z), which for Z = −X is the user's equation.
pub struct Slope<S: Space> {
    constant: Block<S>,
    left: Square<S::Scalar, S::N>,
    right: Square<S::Scalar, S::M>,
    quadratic: Mat<S::Scalar, S::M, S::N>,
}

/// The derivative of the slope, δ ↦ left·δ + δ·rightᵀ. For a regulator, both are the closed loop.
pub struct Jacobian<S: Space> {
    pub left: Square<S::Scalar, S::N>,
    pub right: Square<S::Scalar, S::M>,
}

/// The Schur forms of a [`Jacobian`].
pub type Factors<S> = Sylvester<<S as Space>::Scalar, <S as Space>::N, <S as Space>::M>;

impl<S: Space> Slope<S> {
    /// The blocks of `a` on the coordinates of `chart`.
    #[inline]
    pub fn new(a: &BlockMatrix<S>, chart: &Coordinates<S>) -> Self {
        let (n, m, pivots, others) =
            (chart.entries.rows(), chart.entries.cols(), chart.pivots.items(), chart.others.items());
        Self {
            constant: Mat::from_fn(n, m, |i, j| -a[(pivots[i], others[j])]),
            left: Mat::from_fn(n, n, |i, j| a[(pivots[i], pivots[j])]),
            right: Mat::from_fn(m, m, |i, j| -a[(others[i], others[j])]),
            quadratic: Mat::from_fn(m, n, |i, j| a[(others[i], pivots[j])]),
        }
    }

    /// Z′.
    #[inline]
    pub fn at(&self, z: &Block<S>) -> Block<S> {
        let (mut slope, mut right) = (self.constant.clone(), self.right.clone());
        right.add_product(&self.quadratic, z);
        slope.add_product(&self.left, z);
        slope.add_product(z, &right);
        slope
    }

    #[inline]
    pub fn jacobian(&self, z: &Block<S>) -> Jacobian<S> {
        let (left, right) = (z.times(&self.quadratic), self.quadratic.times(z));
        Jacobian {
            left: left.plus(S::Real::one(), &self.left),
            right: right.plus(S::Real::one(), &self.right).transposed(),
        }
    }
}

impl<S: Space> Jacobian<S> {
    pub fn factors(&self) -> Result<Factors<S>, ErrorKind> {
        Sylvester::new(&self.left, &self.right)
    }
}
