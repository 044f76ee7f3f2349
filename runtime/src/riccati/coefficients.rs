//! The coefficients of an equation, in the working precision or in twice that.

use super::choice::{Automatic, Choice, Kinds};
use super::expansion::{Expansion, Step, precise_expansion};
use super::kernel::Kernel;
use super::method::Method;
use super::sampled::STANDARD_ROOM;
use super::solves::{Sides, Solves};
use super::space::{Block, BlockMatrix, Extended, Space};
use crate::driver::tick::Reach;
use crate::error::ErrorKind;
use crate::linalg::{Cpu, Square, VECTORS};

/// What a pass needs of a [`Kernel`], whose methods have the same names.
pub trait Coefficients<S: Space>: Copy {
    type Memory: Default;
    type Choice: Choice;
    const KINDS: Kinds;
    /// Whether fixed steps try the solves on X. A closed program has done so already, and where there are
    /// no vector registers, flash counts for more than the few steps that they would save.
    const FIXED_SOLVES: bool = Self::QUICK_SOLVES;
    /// Whether there are solves on X at all.
    const QUICK_SOLVES: bool = true;

    fn method(self) -> Method<S::Real>;
    fn is_automatic(self) -> bool;
    fn is_constant(self) -> bool;
    fn matrix(self, t: S::Real) -> Result<BlockMatrix<S>, ErrorKind>;
    fn expansion(
        self,
        step: &mut Step<S::Real>,
        memory: &mut Self::Memory,
        expansion: &mut Expansion<BlockMatrix<S>>,
    ) -> Result<(), ErrorKind>;

    #[inline(always)]
    fn adapts_order(self) -> bool {
        false
    }

    /// Whether A is Hamiltonian at `t` by its form, or by the user's promise.
    #[inline(always)]
    fn is_hamiltonian(self, _t: S::Real) -> bool {
        false
    }

    #[inline(always)]
    fn solves(self, _: Cpu, _: &Sides<'_, S>, _: &Block<S>) -> Option<Solves<S>> {
        None
    }

    /// Whether the solves are worth their code in a solver that has error control. Without vector
    /// registers, loops on X gain little over those on a chart.
    #[inline(always)]
    fn has_quick_solves(self) -> bool {
        false
    }
}

impl<K: Kernel> Coefficients<K::Space> for &K {
    type Memory = K::Memory;
    type Choice = K::Choice;
    const KINDS: Kinds = Kinds::of::<K::Choice>(K::CONSTANT);
    const FIXED_SOLVES: bool = VECTORS || !matches!(K::REACH, Reach::Every);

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
        expansion: &mut Expansion<BlockMatrix<K::Space>>,
    ) -> Result<(), ErrorKind> {
        K::expansion(self, step, memory, expansion)
    }
    #[inline(always)]
    fn adapts_order(self) -> bool {
        K::adapts_order(self)
    }
    #[inline(always)]
    fn is_hamiltonian(self, t: K::Time) -> bool {
        self.symmetry().is_some_and(|symmetry| symmetry.asserted || matches!(self.unproven(t), Ok(None)))
    }
    #[inline(always)]
    fn solves(self, cpu: Cpu, sides: &Sides<'_, K::Space>, x: &Block<K::Space>) -> Option<Solves<K::Space>> {
        // The bound has linked the loops for products anyway, and with no vector registers flash is scarce.
        if const { VECTORS } {
            K::solves(self, cpu, sides, x)
        } else {
            sides.solves(cpu, x, K::method(self).alternative)
        }
    }
    #[inline(always)]
    fn has_quick_solves(self) -> bool {
        (VECTORS || K::Choice::AUTOMATIC || self.is_unrolled()) && !K::method(self).is_composed()
    }
}

/// A(t) in twice the precision.
pub type PreciseMatrix<'a, S> = &'a dyn Fn(<S as Space>::Real) -> Result<BlockMatrix<Extended<S>>, ErrorKind>;

/// A kernel's coefficients in twice the precision. The kernel's type is erased, so that all the
/// equations of one size share their code for it.
#[derive(Clone, Copy)]
pub struct Precise<'a, S: Space, const CONSTANT: bool> {
    pub space: S,
    pub matrix: PreciseMatrix<'a, S>,
}

impl<S: Space, const CONSTANT: bool> Coefficients<Extended<S>> for Precise<'_, S, CONSTANT> {
    type Memory = ();
    type Choice = Automatic;
    const KINDS: Kinds = Kinds::of::<Automatic>(Some(CONSTANT));
    const QUICK_SOLVES: bool = false;

    fn method(self) -> Method<S::Real> {
        Method::automatic(CONSTANT)
    }
    fn is_automatic(self) -> bool {
        true
    }
    fn is_constant(self) -> bool {
        CONSTANT
    }
    fn matrix(self, t: S::Real) -> Result<BlockMatrix<Extended<S>>, ErrorKind> {
        (self.matrix)(t)
    }
    fn expansion(
        self,
        step: &mut Step<S::Real>,
        (): &mut (),
        expansion: &mut Expansion<BlockMatrix<Extended<S>>>,
    ) -> Result<(), ErrorKind> {
        let stencil = &Method::standard().stencils[1];
        Square::with_room::<_, STANDARD_ROOM>(self.space.d(), STANDARD_ROOM, |room| {
            precise_expansion(stencil, step, self.matrix, room).map(|precise| *expansion = precise)
        })
    }
}
