//! Tracking as a regulator with one more state, which is always 1.
//!
//! The state is measured from the final reference, so that an offset of both costs no digits.
//! Its cost matrix is (P, v; vᵀ, c), and the least cost is xᵀPx + 2·vᵀx and a constant. Nothing depends on c. So it
//! is made larger than that constant, which keeps the matrix semidefinite in spite of rounding.

use alloc::vec::Vec;

use nalgebra::allocator::Allocator;
use nalgebra::{DefaultAllocator, DimAdd, OMatrix, U1};

use super::lqr::Lqr;
use super::plant::{Model, States, Twice, add_dynamics};
use crate::driver::Solver;
use crate::driver::tick::Ticks;
use crate::error::ErrorKind;
use crate::linalg::{Dimension, Double, Mat, Square};
use crate::riccati::choice::Automatic;
use crate::riccati::expansion::{Expansion, Step};
use crate::riccati::kernel::Kernel;
use crate::riccati::method::Method;
use crate::riccati::sampled::STANDARD_ROOM;
use crate::riccati::semidefinite::Direction;
use crate::riccati::space::Sizes;
use crate::riccati::symmetry::{SYMMETRIC, Symmetry};
use crate::scalar::{Real, Scalar};
use crate::state::State;

/// A number of states that can have one more.
pub trait Tracked: States + DimAdd<U1, Output: States> {}

impl<N: States + DimAdd<U1, Output: States>> Tracked for N {}

/// One more than the number of states.
pub type Next<N> = <N as DimAdd<U1>>::Output;

/// A regulator, and the reference that its state is to follow.
pub struct Tracking<'a, L: Solver, F> {
    pub(super) lqr: &'a L,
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
    fn hamiltonian<W: Scalar<Real = T>>(&self, t: T) -> Result<Square<W, Twice<Next<N>>>, ErrorKind> {
        let (n, plant) = (self.lqr.states, self.lqr.model.plant(t));
        let (inner, origin) = (plant.hamiltonian::<W>(n, false)?, self.origin().map(W::lift));
        let (a, reference) = (plant.a.map(W::lift), self.reference(t)?.map(W::lift).plus(-T::one(), &origin));
        let (size, next, minus) = (n.count(), DimAdd::<U1>::add(n, U1), -T::one());
        let (a_bar, twice) = (inner.block(0, 0, n, n), DimAdd::<Next<N>>::add(next, next));

        let (mut dynamics, mut whole) = (Square::zeros(next, next), Square::zeros(twice, twice));
        dynamics.set_block(0, 0, &a_bar);
        dynamics.set_block(
            0,
            size,
            &a.plus(minus, &a_bar).times(&reference).plus(T::one(), &a.times(&origin)),
        );
        add_dynamics(&mut whole, T::one(), &dynamics);
        whole.set_block(0, size + 1, &inner.block(0, size, n, n));
        whole.set_block(size + 1, 0, &bordered(&inner.block(size, 0, n, n), &reference));
        Ok(whole)
    }
}

/// The `weight` of x − r as one of (x; 1), with a last entry that is at least twice what it needs to be.
fn bordered<W: Scalar, N: Tracked>(weight: &Square<W, N>, r: &Mat<W, N, U1>) -> Square<W, Next<N>> {
    let (size, next) = (r.rows().count(), DimAdd::<U1>::add(r.rows(), U1));
    let (border, mut whole) = (weight.times(r).map(|entry| -entry), Square::zeros(next, next));
    whole.set_block(0, 0, weight);
    whole.set_block(0, size, &border);
    whole.set_block(size, 0, &border.transposed());
    let squares = (0..size).fold(W::zero(), |sum, i| sum + weight[(i, i)] * r[(i, 0)] * r[(i, 0)]);
    whole[(size, size)] = squares.scaled(Real::count(2 * size));
    whole
}

impl<T: Real, X, L: Solver, F> Ticks<T, X> for Tracking<'_, L, F> {}

impl<T: Real, N: Tracked, U: Dimension, M: Model<T, N, U>, V: State<Scalar = T>, F: Fn(T) -> V> Kernel
    for Tracking<'_, Lqr<T, N, U, M>, F>
where
    DefaultAllocator: Allocator<N, N> + Allocator<Next<N>, Next<N>>,
{
    type Time = T;
    type Entry = T;
    type Space = Sizes<T, Next<N>, Next<N>, Twice<Next<N>>>;
    type X = OMatrix<T, Next<N>, Next<N>>;
    type U = Self::X;
    type Memory = ();
    type Choice = Automatic;
    const CONSTANT: Option<bool> = Some(false);

    fn space(&self) -> Self::Space {
        let next = DimAdd::<U1>::add(self.lqr.states, U1);
        Sizes::new(next, next, DimAdd::<Next<N>>::add(next, next))
    }

    fn method(&self) -> Method<T> {
        Method::automatic(false)
    }

    fn symmetry(&self) -> Option<Symmetry> {
        Some(SYMMETRIC)
    }

    fn matrix(&self, t: T) -> Result<Square<T, Twice<Next<N>>>, ErrorKind> {
        self.hamiltonian(t)
    }

    fn precise_matrix(&self, t: T) -> Result<Square<Double<T>, Twice<Next<N>>>, ErrorKind> {
        self.hamiltonian(t)
    }

    fn direction(&self) -> Option<Direction> {
        Some(Direction::Backward)
    }

    fn expansion(
        &self,
        step: &mut Step<T>,
        (): &mut (),
        expansion: &mut Expansion<Square<T, Twice<Next<N>>>>,
    ) -> Result<(), ErrorKind> {
        Method::standard().expansion::<_, STANDARD_ROOM>(self, step, expansion)
    }
}
