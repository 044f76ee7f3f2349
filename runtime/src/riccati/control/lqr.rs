//! The finite-horizon linear-quadratic regulator.

use core::marker::PhantomData;

use nalgebra::allocator::Allocator;
use nalgebra::{DefaultAllocator, OMatrix};

use super::coefficient::Coefficient;
use super::plant::{Constant, Model, States};
use crate::error::Error;
use crate::linalg::{Dimension, Mat};
use crate::scalar::Real;

/// The control u = −K(t)·x of ẋ = A·x + B·u that minimises ∫ (xᵀQx + 2·xᵀSu + uᵀRu) dt + x(t₁)ᵀP₁x(t₁).
///
/// There are `N` states and `U` inputs, fixed or known at run time. Each matrix is constant or a
/// closure of time. R must be positive definite, and Q − S·R⁻¹·Sᵀ positive semidefinite.
///
/// As a [`Solver`](crate::Solver) its state is the cost matrix P, which is solved for backward:
/// `solve(t1, t0, p1, tolerance)` gives P(t₀), and allocates nothing if the sizes are fixed.
///
/// ```
/// use anadromic::prelude::*;
/// use anadromic::riccati::Lqr;
///
/// let a = |t: f64| matrix![0.0, 1.0; -t.cos(), 0.0];
/// let lqr = Lqr::new(a, vector![0.0, 1.0], Matrix2::identity(), 0.1);
/// let regulator = lqr.regulator(0.0, 5.0, Matrix2::zeros(), Tolerance::new(1e-8, 1e-10))?;
/// let u = -regulator.gain(1.25)? * vector![0.1, 0.0];
/// # assert!(u.x < 0.0);
/// # Ok::<(), anadromic::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Lqr<T, N, U, M = Constant<T, N, U, N, U>> {
    pub(super) model: M,
    pub(super) states: N,
    rest: PhantomData<(T, U)>,
}

impl<T: Real, N: States, U: Dimension, A, B, Q, R> Lqr<T, N, U, (A, B, Q, R)>
where
    A: Coefficient<T, N, N>,
    B: Coefficient<T, N, U>,
    Q: Coefficient<T, N, N>,
    R: Coefficient<T, U, U>,
{
    /// The problem with no cross term. Its matrices are checked when they are used.
    ///
    /// If sizes are known only at run time and `a` and `q` are both closures, `a` is called at t = 0 for its size.
    pub fn new(a: A, b: B, q: Q, r: R) -> Self {
        Self::of(size_of_state(&a, &q), (a, b, q, r))
    }

    /// Adds the cross term 2·xᵀSu to the cost.
    #[allow(clippy::type_complexity)] // An alias would be a type that users cannot name.
    pub fn cross_term<S: Coefficient<T, N, U>>(self, s: S) -> Lqr<T, N, U, ((A, B, Q, R), S)> {
        Lqr::of(self.states, (self.model, s))
    }
}

pub(super) fn size_of_state<T: Real, N: Dimension, A: Coefficient<T, N, N>, Q: Coefficient<T, N, N>>(
    a: &A,
    q: &Q,
) -> N {
    let at_run_time = || if Q::CONSTANT && !A::CONSTANT { q.at(T::zero()) } else { a.at(T::zero()) }.rows();
    N::try_to_usize().map_or_else(at_run_time, N::from_usize)
}

impl<T: Real, N: States, U: Dimension, M: Model<T, N, U>> Lqr<T, N, U, M> {
    pub(super) fn of(states: N, model: M) -> Self {
        Self { model, states, rest: PhantomData }
    }

    /// The gain K = R⁻¹·(Bᵀ·P + Sᵀ) at time `t`, from the cost matrix at that time.
    pub fn gain(&self, t: T, p: &OMatrix<T, N, N>) -> Result<OMatrix<T, U, N>, Error>
    where
        DefaultAllocator: Allocator<N, N> + Allocator<U, N>,
    {
        let gain = self.rows_of_gain(t, p)?;
        Ok(OMatrix::from_fn_generic(gain.rows(), gain.cols(), |i, j| gain[(i, j)]))
    }

    pub(super) fn rows_of_gain(&self, t: T, p: &impl Coefficient<T, N, N>) -> Result<Mat<T, U, N>, Error> {
        self.model
            .plant(t)
            .feedback(self.states, false, &p.at(t), &Mat::identity(self.states))
            .map_err(|kind| kind.at(t))
    }
}
