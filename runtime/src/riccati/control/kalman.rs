//! The covariance of the Kalman–Bucy filter.

use nalgebra::allocator::Allocator;
use nalgebra::{DefaultAllocator, OMatrix};

use super::coefficient::Coefficient;
use super::lqr::{Lqr, size_of_state};
use super::plant::{Constant, Model, Plant, States};
use crate::error::Error;
use crate::linalg::{Dimension, Square};
use crate::scalar::Real;

/// The best estimate of x in ẋ = A·x + w from y = C·x + v, where w and v are white noise of intensities Q and R.
///
/// There are `N` states and `Y` outputs, fixed or known at run time. Each matrix is constant or a
/// closure of time. R must be positive definite, and Q positive semidefinite.
///
/// As a [`Solver`](crate::Solver) its state is the covariance P of the estimate's error, which
/// is solved for forward: P′ = A·P + P·Aᵀ + Q − P·Cᵀ·R⁻¹·C·P.
///
/// ```
/// use anadromic::nalgebra::{U1, U2};
/// use anadromic::prelude::*;
/// use anadromic::riccati::{KalmanBucy, Prepared};
///
/// let (a, c) = (matrix![0.0, 1.0; 0.0, 0.0], matrix![1.0, 0.0]);
/// let filter = KalmanBucy::new(a, c, matrix![0.0, 0.0; 0.0, 1.0], matrix![0.01]);
/// let tick: Prepared<KalmanBucy<f32, U2, U1>> = filter.prepare(0.001)?;
/// let p = tick.step(Matrix2::identity())?;
/// let gain = filter.gain(0.001, &p)?;
/// # assert!((gain.x - 100.0 / 1.1).abs() < 1e-2);
/// # Ok::<(), anadromic::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct KalmanBucy<T, N, Y, M = Constant<T, N, Y, Y, N>>(pub(super) Lqr<T, N, Y, Dual<M>>);

/// A filter's matrices as those of a regulator.
#[derive(Clone, Copy, Debug)]
pub struct Dual<M>(M);

impl<T: Real, N: Dimension, Y: Dimension, A, C, Q, R> Model<T, N, Y> for Dual<(A, C, Q, R)>
where
    A: Coefficient<T, N, N>,
    C: Coefficient<T, Y, N>,
    Q: Coefficient<T, N, N>,
    R: Coefficient<T, Y, Y>,
{
    const CONSTANT: bool = A::CONSTANT && C::CONSTANT && Q::CONSTANT && R::CONSTANT;
    const HAS_CONSTANT_WEIGHTS: bool = Q::CONSTANT && R::CONSTANT;
    const HAS_CONSTANT_INPUT: bool = C::CONSTANT;

    fn dynamics(&self, t: T) -> Square<T, N> {
        self.0.0.at(t).transposed()
    }

    fn plant(&self, t: T) -> Plant<T, N, Y> {
        let (a, c, q, r) = &self.0;
        Plant {
            a: a.at(t).transposed(),
            b: c.at(t).transposed(),
            q: q.at(t),
            r: r.at(t),
            s: None,
            sign: -T::one(),
        }
    }
}

impl<T: Real, N: States, Y: Dimension, A, C, Q, R> KalmanBucy<T, N, Y, (A, C, Q, R)>
where
    A: Coefficient<T, N, N>,
    C: Coefficient<T, Y, N>,
    Q: Coefficient<T, N, N>,
    R: Coefficient<T, Y, Y>,
{
    /// The filter for these matrices, which are checked when they are used.
    ///
    /// If sizes are known only at run time and `a` and `q` are both closures, `a` is called at t = 0 for its size.
    pub fn new(a: A, c: C, q: Q, r: R) -> Self {
        Self(Lqr::of(size_of_state(&a, &q), Dual((a, c, q, r))))
    }

    /// The gain L = P·Cᵀ·R⁻¹ at time `t`. The estimate follows x̂′ = A·x̂ + L·(y − C·x̂).
    pub fn gain(&self, t: T, p: &OMatrix<T, N, N>) -> Result<OMatrix<T, N, Y>, Error>
    where
        DefaultAllocator: Allocator<N, N> + Allocator<N, Y>,
    {
        let gain = self.0.rows_of_gain(t, p)?;
        Ok(OMatrix::from_fn_generic(gain.cols(), gain.rows(), |i, j| gain[(j, i)]))
    }
}
