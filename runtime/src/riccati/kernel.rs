//! What an equation with its method gives the stepper.

use super::choice::Choice;
use super::expansion::{Expansion, Step};
use super::method::Method;
use super::semidefinite::Direction;
use super::solves::{Sides, Solves};
use super::space::{Block, BlockMatrix, Extended, Space};
use super::subspace::Subspace;
use super::symmetry::Symmetry;
use crate::driver::Check;
use crate::driver::tick::Ticks;
use crate::error::ErrorKind;
use crate::linalg::Cpu;
use crate::linalg::Size;
use crate::scalar::{Real, Scalar};
use crate::state::State;

/// A Riccati equation with a method. Whatever has it is a [`Solver`](crate::Solver).
pub trait Kernel: Ticks<<Self as Kernel>::Time, <Self as Kernel>::X> {
    /// The type of time.
    type Time: Real;
    /// The type of an entry.
    type Entry: Scalar<Real = Self::Time>;
    /// The sizes.
    type Space: Space<Real = Self::Time, Scalar = Self::Entry>;
    /// The user's type for X.
    type X: State<Scalar = Self::Entry>;
    /// The user's type for the solution of the complementary equation.
    type U: State<Scalar = Self::Entry>;
    /// Values of A that the next step can use again.
    type Memory: Default;
    /// Who chose the method.
    type Choice: Choice;
    /// Whether A does not depend on time, if that is known at compile time.
    const CONSTANT: Option<bool>;

    /// The sizes.
    fn space(&self) -> Self::Space;

    /// The method.
    fn method(&self) -> Method<Self::Time>;

    /// Whether A does not depend on time.
    #[inline(always)]
    fn is_constant(&self) -> bool {
        Self::CONSTANT == Some(true)
    }

    /// How A may be Hamiltonian.
    fn symmetry(&self) -> Option<Symmetry>;

    /// A(t).
    fn matrix(&self, t: Self::Time) -> Result<BlockMatrix<Self::Space>, ErrorKind>;

    /// A(t) in twice the precision. A block that is a product of thin factors keeps their rank.
    fn precise_matrix(&self, t: Self::Time) -> Result<BlockMatrix<Extended<Self::Space>>, ErrorKind> {
        Ok(with_ranks(self.space(), &self.matrix(t)?, self.ranks()))
    }

    /// The ranks that A₁₂ and A₂₁ have at most, if they are known to be low.
    #[inline(always)]
    fn ranks(&self) -> [Option<usize>; 2] {
        [None; 2]
    }

    /// Whether the user has named no method.
    #[inline(always)]
    fn is_automatic(&self) -> bool {
        Self::Choice::AUTOMATIC
    }

    /// The way in time in which X is known to stay semidefinite.
    #[inline(always)]
    fn direction(&self) -> Option<Direction> {
        None
    }

    /// Whether A could rise and fall between the points that this step looks at.
    #[inline(always)]
    fn conceals_pulse(&self, _step: &Step<Self::Time>) -> bool {
        false
    }

    /// The blocks of A(t) that must be checked for the equation to count as symmetric.
    fn unproven(&self, _t: Self::Time) -> Result<Option<BlockMatrix<Self::Space>>, ErrorKind> {
        Ok(None)
    }

    /// The constant O, column by column, if A is that of the equation for X − O.
    ///
    /// Multiplied out about 0, a term such as (X − O)² would cancel its digits away.
    #[inline(always)]
    fn origin(&self) -> Option<&[Self::Entry]> {
        None
    }

    /// Whether time enters A through something that the macro cannot see into.
    #[inline(always)]
    fn is_time_opaque(&self) -> bool {
        !self.is_constant()
    }

    /// Refuses an equation that is not the user's function at the state with the entries `x`, if there are any.
    #[inline(always)]
    fn confirm(&self, _check: Check<Self::Time>, _x: &[Self::Entry]) -> Result<(), ErrorKind> {
        Ok(())
    }

    /// Writes the method's formula for one step over zeros. The exact flow has none.
    fn expansion(
        &self,
        _step: &mut Step<Self::Time>,
        _memory: &mut Self::Memory,
        _expansion: &mut Expansion<BlockMatrix<Self::Space>>,
    ) -> Result<(), ErrorKind> {
        Err(ErrorKind::BadArgument("the exact flow has no expansion"))
    }

    /// The two solves of a step on X itself, unless a pivot is poor.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn solves(
        &self,
        cpu: Cpu,
        sides: &Sides<'_, Self::Space>,
        x: &Block<Self::Space>,
    ) -> Option<Solves<Self::Space>> {
        sides.solves(cpu, x, self.method().alternative)
    }

    /// Whether a step under error control may have a lower order than the method, to suit its tolerance.
    #[inline(always)]
    fn adapts_order(&self) -> bool {
        false
    }

    /// Whether the solves are straight-line code.
    #[inline(always)]
    fn is_unrolled(&self) -> bool {
        false
    }

    /// The subspace of `x` at time `t`.
    #[inline]
    fn start(&self, t: Self::Time, x: &Self::X) -> Result<Subspace<Self::Space>, ErrorKind> {
        Subspace::new(self.space(), x, self.symmetry_at(t)?, self.origin())
    }

    /// The symmetry that the equation has at time `t`.
    #[inline]
    fn symmetry_at(&self, t: Self::Time) -> Result<Option<Symmetry>, ErrorKind> {
        let Some(symmetry) = self.symmetry() else { return Ok(None) };
        match self.unproven(t)?.map(|blocks| symmetry.check(&blocks)) {
            Some(Err(cause @ ErrorKind::NotSymmetric(_))) if symmetry.asserted => Err(cause),
            Some(Err(ErrorKind::NotSymmetric(_))) => Ok(None),
            // A coefficient may be infinite at one time. If it is at all times, the step says so.
            _ => Ok(Some(symmetry)),
        }
    }
}

/// `a` in twice the precision, with these ranks of A₁₂ and A₂₁.
fn with_ranks<S: Space>(
    space: S,
    a: &BlockMatrix<S>,
    [quadratic, constant]: [Option<usize>; 2],
) -> BlockMatrix<Extended<S>> {
    let (m, n, mut a) = (space.m(), space.n(), a.map(Into::into));
    if let Some(rank) = quadratic {
        a.set_block(0, m.value(), &a.block(0, m.value(), m, n).with_rank(rank));
    }
    if let Some(rank) = constant {
        a.set_block(m.value(), 0, &a.block(m.value(), 0, n, m).with_rank(rank));
    }
    a
}
