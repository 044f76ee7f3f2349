//! The Riccati equation of a chart's entries Z, at the four nodes of a step.

use crate::driver::Stats;
use crate::error::ErrorKind;
use crate::linalg::Size;
use crate::linalg::{Batch, Buffer, Lanes, Square, Sylvester, dispatch_for};
use crate::riccati::space::{Block, BlockMatrix, Space};
use crate::riccati::subspace::Coordinates;

/// A matrix like Z for each node.
pub type Stages<S> = Batch<<S as Space>::Scalar, <S as Space>::N, <S as Space>::M>;

/// The Schur forms of a [`Jacobian`].
pub type Factors<S> = Sylvester<<S as Space>::Scalar, <S as Space>::N, <S as Space>::M>;

/// Z′ = C + L·Z + Z·(R + G·Z), which for Z = −X is the user's equation.
pub struct Slopes<S: Space> {
    space: S,
    constant: Stages<S>,
    left: Batch<S::Scalar, S::N, S::N>,
    right: Batch<S::Scalar, S::M, S::M>,
    quadratic: Batch<S::Scalar, S::M, S::N>,
}

/// The derivative of the slope, δ ↦ left·δ + δ·rightᵀ. For a regulator, both are the closed loop.
pub struct Jacobian<S: Space> {
    pub left: Square<S::Scalar, S::N>,
    pub right: Square<S::Scalar, S::M>,
}

/// That at each node, as L + Z·G and R + G·Z.
pub struct Jacobians<S: Space> {
    left: Batch<S::Scalar, S::N, S::N>,
    right: Batch<S::Scalar, S::M, S::M>,
}

impl<S: Space> Slopes<S> {
    /// The blocks of each A on the coordinates of `chart`.
    #[inline(never)]
    pub fn new(space: S, [a, b, c, d]: [&BlockMatrix<S>; 4], chart: &Coordinates<S>) -> Self {
        let (n, m, pivots, others) = (space.n(), space.m(), chart.pivots.items(), chart.others.items());
        dispatch_for::<S::Scalar, _>(
            #[inline(always)]
            |_| {
                let plus = |at| Lanes([a[at], b[at], c[at], d[at]]);
                let minus = |at| Lanes([-a[at], -b[at], -c[at], -d[at]]);
                Self {
                    space,
                    constant: Batch::from_fn(n, m, |i, j| minus((pivots[i], others[j]))),
                    left: Batch::from_fn(n, n, |i, j| plus((pivots[i], pivots[j]))),
                    right: Batch::from_fn(m, m, |i, j| minus((others[i], others[j]))),
                    quadratic: Batch::from_fn(m, n, |i, j| plus((others[i], pivots[j]))),
                }
            },
        )
    }

    /// Writes Z′ over `slope`, and gives R + G·Z.
    #[inline(never)]
    pub fn at(&self, z: &Stages<S>, slope: &mut Stages<S>) -> Batch<S::Scalar, S::M, S::M> {
        dispatch_for::<S::Scalar, _>(
            #[inline(always)]
            |cpu| {
                let (n, m) = (self.space.n(), self.space.m());
                let (mut linear, mut right) = (Batch::zeros(n, m), Batch::zeros(m, m));
                right.set_product(cpu, Some(&self.right), (&self.quadratic, n.value(), z));
                linear.set_product(cpu, Some(&self.constant), (&self.left, n.value(), z));
                slope.set_product(cpu, Some(&linear), (z, m.value(), &right));
                right
            },
        )
    }

    /// Z′ and the Jacobians.
    #[inline(never)]
    pub fn linearised(&self, z: &Stages<S>) -> (Stages<S>, Jacobians<S>) {
        let (n, m) = (self.space.n(), self.space.m());
        let (mut slope, mut left) = (Batch::zeros(n, m), Batch::zeros(n, n));
        dispatch_for::<S::Scalar, _>(
            #[inline(always)]
            |cpu| left.set_product(cpu, Some(&self.left), (z, m.value(), &self.quadratic)),
        );
        let right = self.at(z, &mut slope);
        (slope, Jacobians { left, right })
    }

    /// Z′ and the Jacobian at the last node.
    #[inline]
    pub fn linearised_at_end(&self, z: &Block<S>) -> (Block<S>, Jacobian<S>) {
        let (slopes, jacobians) = self.linearised(&Batch::repeating(z));
        (slopes.lane(3), jacobians.at(3))
    }
}

impl<S: Space> Jacobians<S> {
    #[inline]
    pub fn at(&self, node: usize) -> Jacobian<S> {
        Jacobian { left: self.left.lane(node), right: self.right.lane(node).transposed() }
    }
}

impl<S: Space> Jacobian<S> {
    pub fn factors(&self, stats: &mut Stats) -> Result<Factors<S>, ErrorKind> {
        stats.jacobians += 1;
        stats.factorisations += 1;
        Sylvester::new(&self.left, &self.right)
    }
}
