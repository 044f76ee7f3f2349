//! Tracking as a regulator with one more state, which is always 1.
//!
//! The state is measured from the final reference, so that an offset of both costs no digits.
//! The costate is P·x + v, and (P, v) solves a Riccati equation of n rows and n + 1 columns. The constant part of the
//! cost is left out: nothing depends on it, and it may be so large that it would take the digits of the rest.

use alloc::vec::Vec;

use nalgebra::allocator::Allocator;
use nalgebra::{DefaultAllocator, DimAdd, OMatrix, U1};

use super::held::Held;
use super::lqr::Lqr;
use super::plant::{Model, States};
use crate::driver::Solver;
use crate::driver::tick::Ticks;
use crate::error::ErrorKind;
use crate::linalg::{Dimension, Double, Mat, Square};
use crate::riccati::choice::Automatic;
use crate::riccati::expansion::{Expansion, Step};
use crate::riccati::kernel::Kernel;
use crate::riccati::method::Method;
use crate::riccati::sampled::STANDARD_ROOM;
use crate::riccati::space::Sizes;
use crate::riccati::symmetry::Symmetry;
use crate::scalar::{Real, Scalar};
use crate::state::State;

/// A number of states that can have one more.
pub trait Tracked: States + DimAdd<U1, Output: Dimension + DimAdd<Self, Output: Dimension>> {}

impl<N: States + DimAdd<U1, Output: Dimension + DimAdd<N, Output: Dimension>>> Tracked for N {}

/// One more than the number of states.
pub type Next<N> = <N as DimAdd<U1>>::Output;
/// The side of the equation's matrix.
type Whole<N> = <Next<N> as DimAdd<N>>::Output;

/// A regulator, and the reference that its state is to follow.
pub struct Tracking<'a, L: Solver, F> {
    pub(super) lqr: Held<'a, L>,
    pub(super) reference: F,
    /// The final reference.
    pub(super) origin: Vec<L::Real>,
}

impl<T: Real, N: Tracked, U: Dimension, M: Model<T, N, U>, V: State<Scalar = T>, F: Fn(T) -> V>
    Tracking<'_, Lqr<T, N, U, M>, F>
where
    DefaultAllocator: Allocator<N, N>,
{
    pub(super) fn origin(&self) -> Mat<T, N, U1> {
        Mat::from_fn(self.lqr.states, U1, |i, _| self.origin[i])
    }

    pub(super) fn reference(&self, t: T) -> Result<Mat<T, N, U1>, ErrorKind> {
        let (n, value) = (self.lqr.states, (self.reference)(t));
        if value.dimensions() != (n.count(), 1) {
            return Err(ErrorKind::ShapeMismatch("the reference must be a column of the size of the state"));
        }
        let column = Mat::from_fn(n, U1, |i, _| value.entries()[i]);
        Some(column).filter(Mat::is_finite).ok_or(ErrorKind::BadArgument("the reference is NaN or infinite"))
    }

    /// With Ā and Q̄ as for the regulator, the error has the weight Q̄, and x has the drift A·origin + (A − Ā)·r.
    fn hamiltonian<W: Scalar<Real = T>>(&self, t: T) -> Result<Square<W, Whole<N>>, ErrorKind> {
        let (n, plant) = (self.lqr.states, self.lqr.model.plant(t));
        let (inner, origin) = (plant.hamiltonian::<W>(n, false)?, self.origin().map(W::lift));
        let (a, reference) = (plant.a.map(W::lift), self.reference(t)?.map(W::lift).plus(-T::one(), &origin));
        let (size, whole, minus) = (n.count(), DimAdd::<N>::add(DimAdd::<U1>::add(n, U1), n), -T::one());
        let (a_bar, weight) = (inner.block(0, 0, n, n), inner.block(size, 0, n, n));
        let drift = a.plus(minus, &a_bar).times(&reference).plus(T::one(), &a.times(&origin));

        let mut whole = Square::zeros(whole, whole);
        for (i, j) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            whole.set_block(i * (size + 1), j * (size + 1), &inner.block(i * size, j * size, n, n));
        }
        whole.set_block(0, size, &drift);
        whole.set_block(size + 1, size, &weight.times(&reference).scaled(minus));
        Ok(whole)
    }
}

impl<T: Real, X, L: Solver, F> Ticks<T, X> for Tracking<'_, L, F> {}

impl<T: Real, N: Tracked, U: Dimension, M: Model<T, N, U>, V: State<Scalar = T>, F: Fn(T) -> V> Kernel
    for Tracking<'_, Lqr<T, N, U, M>, F>
where
    DefaultAllocator: Allocator<N, N> + Allocator<N, Next<N>> + Allocator<Next<N>, N>,
{
    type Time = T;
    type Entry = T;
    type Space = Sizes<T, Next<N>, N, Whole<N>>;
    type X = OMatrix<T, N, Next<N>>;
    type U = OMatrix<T, Next<N>, N>;
    type Memory = ();
    type Choice = Automatic;
    const CONSTANT: Option<bool> = Some(false);

    fn space(&self) -> Self::Space {
        let next = DimAdd::<U1>::add(self.lqr.states, U1);
        Sizes::new(next, self.lqr.states, DimAdd::<N>::add(next, self.lqr.states))
    }

    fn method(&self) -> Method<T> {
        Method::automatic(false)
    }

    fn symmetry(&self) -> Option<Symmetry> {
        None
    }

    fn matrix(&self, t: T) -> Result<Square<T, Whole<N>>, ErrorKind> {
        self.hamiltonian(t)
    }

    fn precise_matrix(&self, t: T) -> Result<Square<Double<T>, Whole<N>>, ErrorKind> {
        self.hamiltonian(t)
    }

    fn expansion(
        &self,
        step: &mut Step<T>,
        (): &mut (),
        expansion: &mut Expansion<Square<T, Whole<N>>>,
    ) -> Result<(), ErrorKind> {
        Method::standard().expansion::<_, STANDARD_ROOM>(self, step, expansion)
    }
}
