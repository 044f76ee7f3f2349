//! The coefficients of an equation, in the working precision or in twice that.

use super::choice::{Automatic, Choice};
use super::expansion::{Expansion, Step, precise_expansion};
use super::kernel::Kernel;
use super::method::Method;
use super::sampled::STANDARD_ROOM;
use super::space::{BlockMatrix, Extended, Space};
use crate::error::ErrorKind;
use crate::linalg::Square;

/// What a pass needs of a [`Kernel`], whose methods have the same names.
pub trait Coefficients<S: Space>: Copy {
    type Memory: Default;
    type Choice: Choice;

    fn method(self) -> Method<S::Real>;
    fn is_automatic(self) -> bool;
    fn is_constant(self) -> bool;
    fn matrix(self, t: S::Real) -> Result<BlockMatrix<S>, ErrorKind>;
    fn expansion(
        self,
        step: &mut Step<S::Real>,
        memory: &mut Self::Memory,
    ) -> Result<Expansion<BlockMatrix<S>>, ErrorKind>;
}

impl<K: Kernel> Coefficients<K::Space> for &K {
    type Memory = K::Memory;
    type Choice = K::Choice;

    #[inline(always)]
    fn method(self) -> Method<K::Time> {
        K::method(self)
    }
    #[inline(always)]
    fn is_automatic(self) -> bool {
        K::is_automatic(self)
    }
    #[inline(always)]
    fn is_constant(self) -> bool {
        K::is_constant(self)
    }
    #[inline(always)]
    fn matrix(self, t: K::Time) -> Result<BlockMatrix<K::Space>, ErrorKind> {
        K::matrix(self, t)
    }
    #[inline(always)]
    fn expansion(
        self,
        step: &mut Step<K::Time>,
        memory: &mut K::Memory,
    ) -> Result<Expansion<BlockMatrix<K::Space>>, ErrorKind> {
        K::expansion(self, step, memory)
    }
}

/// A kernel's coefficients in twice the precision. The kernel's type is erased, so that all the
/// equations of one size share their code for it.
#[derive(Clone, Copy)]
pub struct Precise<'a, S: Space> {
    pub space: S,
    pub is_constant: bool,
    #[allow(clippy::type_complexity)]
    pub matrix: &'a dyn Fn(S::Real) -> Result<BlockMatrix<Extended<S>>, ErrorKind>,
}

impl<S: Space> Coefficients<Extended<S>> for Precise<'_, S> {
    type Memory = ();
    type Choice = Automatic;

    fn method(self) -> Method<S::Real> {
        Method::automatic(self.is_constant)
    }
    fn is_automatic(self) -> bool {
        true
    }
    fn is_constant(self) -> bool {
        self.is_constant
    }
    fn matrix(self, t: S::Real) -> Result<BlockMatrix<Extended<S>>, ErrorKind> {
        (self.matrix)(t)
    }
    fn expansion(
        self,
        step: &mut Step<S::Real>,
        (): &mut (),
    ) -> Result<Expansion<BlockMatrix<Extended<S>>>, ErrorKind> {
        let stencil = &Method::standard().stencils[1];
        Square::with_room::<_, STANDARD_ROOM>(self.space.d(), STANDARD_ROOM, |room| {
            precise_expansion(stencil, step, self.matrix, room)
        })
    }
}
