//! What an equation with its method gives the stepper.

use super::expansion::Expansion;
use super::scheme::Scheme;
use super::space::{Space, Whole};
use super::stepper::Marcher;
use super::symmetry::Symmetry;
use crate::driver::{OneStep, Solver};
use crate::error::ErrorKind;
use crate::reading::Check;
use crate::scalar::{Real, Scalar};
use crate::state::State;

/// A Riccati equation with a method. Whatever has it is a [`Solver`].
pub trait Kernel {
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

    /// The sizes.
    fn space(&self) -> Self::Space;

    /// The method, and what is known of A.
    fn traits(&self) -> Traits<Self::Time>;

    /// A(t).
    fn matrix(&self, t: Self::Time) -> Result<Whole<Self::Space>, ErrorKind>;

    /// The blocks of A(t) that must be checked for the equation to count as symmetric.
    fn unproven(&self, _t: Self::Time) -> Result<Option<Whole<Self::Space>>, ErrorKind> {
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
        !self.traits().constant
    }

    /// Refuses an equation that is not the user's function at the state with the entries `x`, if there are any.
    #[inline(always)]
    fn confirm(&self, _check: Check<Self::Time>, _x: &[Self::Entry]) -> Result<(), ErrorKind> {
        Ok(())
    }

    /// The method's formula for one step. The exact flow has none.
    fn expansion(
        &self,
        _step: &mut Step<Self::Time>,
        _memory: &mut Self::Memory,
    ) -> Result<Expansion<Whole<Self::Space>>, ErrorKind> {
        Err(ErrorKind::BadArgument("the exact flow has no expansion"))
    }
}

/// What is known before a solve starts.
#[derive(Clone, Copy)]
pub struct Traits<R: 'static> {
    /// The method.
    pub scheme: Scheme<R>,
    /// Whether A does not depend on time.
    pub constant: bool,
    /// How A may be Hamiltonian.
    pub symmetry: Option<Symmetry>,
}

/// A step from `t − h` to `t + h`.
pub struct Step<R> {
    /// The midpoint.
    pub t: R,
    /// Half of the step.
    pub h: R,
    /// Whether the error must be estimated.
    pub controlled: bool,
    /// The evaluations of A so far.
    pub evaluations: usize,
    /// Two times this close are the same but for rounding.
    pub(super) resolution: R,
}

impl<K: Kernel> Solver for K {
    type Real = K::Time;
    type State = K::X;
    type Interpolant = super::stepper::Start<K::X>;
    type Stepper<'a>
        = Marcher<'a, K>
    where
        K: 'a;

    fn stepper(&self, t0: K::Time, span: K::Time, x0: &K::X) -> Result<Marcher<'_, K>, ErrorKind> {
        Marcher::new(self, t0, span, x0)
    }
}

impl<K: Kernel> OneStep for K {}
