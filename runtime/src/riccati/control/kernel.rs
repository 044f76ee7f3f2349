//! The regulator and the filter as Riccati equations.

use nalgebra::allocator::Allocator;
use nalgebra::{DefaultAllocator, OMatrix};

use super::expansion::Steady;
use super::kalman::{Dual, KalmanBucy};
use super::lqr::Lqr;
use super::plant::{Model, States, Twice};
use crate::driver::tick::Ticks;
use crate::error::ErrorKind;
use crate::linalg::{Dimension, Double, Square};
use crate::riccati::choice::Automatic;
use crate::riccati::expansion::{Expansion, Step};
use crate::riccati::kernel::Kernel;
use crate::riccati::method::Method;
use crate::riccati::semidefinite::Direction;
use crate::riccati::space::Sizes;
use crate::riccati::symmetry::{SYMMETRIC, Symmetry};
use crate::scalar::Real;

/// Makes `$problem` a kernel. Its regulator, whose model is `$model`, is the field `$field` or itself.
macro_rules! kernel {
    ($problem:ident, $direction:ident, $model:ty $(, $field:tt)?) => {
        impl<T: Real, N: States, U: Dimension, M> Ticks<T, OMatrix<T, N, N>> for $problem<T, N, U, M>
        where
            DefaultAllocator: Allocator<N, N>,
        {
        }

        impl<T: Real, N: States, U: Dimension, M> Kernel for $problem<T, N, U, M>
        where
            $model: Model<T, N, U>,
            DefaultAllocator: Allocator<N, N>,
        {
            type Time = T;
            type Entry = T;
            type Space = Sizes<T, N, N, Twice<N>>;
            type X = OMatrix<T, N, N>;
            type U = OMatrix<T, N, N>;
            type Memory = Option<Steady<T, N>>;
            type Choice = Automatic;
            const CONSTANT: Option<bool> = Some(<$model>::CONSTANT);

            fn space(&self) -> Self::Space {
                let states = self$(.$field)?.states;
                Sizes::new(states, states, states.add(states))
            }

            #[inline(always)]
            fn method(&self) -> Method<T> {
                Method::automatic(<$model>::CONSTANT)
            }

            #[inline(always)]
            fn symmetry(&self) -> Option<Symmetry> {
                Some(SYMMETRIC)
            }

            fn matrix(&self, t: T) -> Result<Square<T, Twice<N>>, ErrorKind> {
                self$(.$field)?.model.plant(t).hamiltonian(self$(.$field)?.states, false)
            }

            fn precise_matrix(&self, t: T) -> Result<Square<Double<T>, Twice<N>>, ErrorKind> {
                self$(.$field)?.model.plant(t).hamiltonian(self$(.$field)?.states, false)
            }

            #[inline(always)]
            fn direction(&self) -> Option<Direction> {
                Some(Direction::$direction)
            }

            fn expansion(&self, step: &mut Step<T>, steady: &mut Self::Memory, expansion: &mut Expansion<Square<T, Twice<N>>>) -> Result<(), ErrorKind> {
                self$(.$field)?.expansion_with(step, steady, expansion)
            }
        }
    };
}
kernel!(Lqr, Backward, M);
kernel!(KalmanBucy, Forward, Dual<M>, 0);
