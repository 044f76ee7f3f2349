//! A general system y′ = f(t, y) of fixed size.

mod chord;
mod control;
mod differences;
mod fit;
mod jacobian;
mod legendre;
mod polynomial;
mod unwritten;

use nalgebra::Const;

pub(crate) use control::{error_norm, first_step};
pub(crate) use differences::differences;
pub(crate) use fit::Fit;
pub(crate) use jacobian::{finite_jacobian, write_finite_jacobian};
pub use polynomial::Polynomial;
pub use unwritten::Unwritten;

use crate::driver::Check;
use crate::driver::{Interval, Stats};
use crate::error::ErrorKind;
use crate::linalg::{Square, Vector};
use crate::scalar::Scalar;
use crate::state::State;

/// The right-hand side on the `N` entries of a state, column by column.
pub trait System<const N: usize> {
    /// The type of each entry.
    type Scalar: Scalar;
    /// Whether the macro wrote out the Jacobian.
    const SYMBOLIC: bool = false;
    /// The places outside which that is zero, if the macro also wrote out `eliminate` and `substitute`.
    const PATTERN: Option<&'static [(u8, u8)]> = None;

    /// f(t, y).
    fn rhs(&self, t: <Self::Scalar as Scalar>::Real, y: &[Self::Scalar; N]) -> [Self::Scalar; N];

    /// Writes the symbolic ∂f/∂y over zeros, or over an earlier one.
    fn write_jacobian(
        &self,
        _t: <Self::Scalar as Scalar>::Real,
        _y: &[Self::Scalar; N],
        _jacobian: &mut Square<Self::Scalar, Const<N>>,
    ) {
    }

    /// Fills `factors` for a matrix of the [`Self::PATTERN`] with each `entry`.
    ///
    /// `pivot` takes what elimination subtracts from a diagonal entry, and that entry. It gives the reciprocal of the rest.
    fn eliminate<W: Scalar>(
        _entry: impl Fn(usize, usize) -> W,
        _pivot: impl FnMut(&[W], W) -> W,
        _factors: &mut [W],
    ) {
    }

    /// Divides `x` by that matrix.
    fn substitute<W: Scalar>(_factors: &[W], _x: &mut [W; N]) {}

    /// Whether `write_jacobian` may be used. Otherwise the Jacobian is taken by differences.
    #[inline(always)]
    fn is_symbolic(&self) -> bool {
        Self::SYMBOLIC
    }

    /// Whether f is known to be A(t)y + g(t), so that implicit equations have only one root.
    #[inline(always)]
    fn is_linear(&self) -> bool {
        false
    }

    /// Whether time enters f through something that the macro cannot see into.
    #[inline(always)]
    fn is_time_opaque(&self) -> bool {
        false
    }

    /// Refuses a system that is not the user's function at the state `y`.
    #[inline(always)]
    fn confirm(
        &self,
        _check: Check<<Self::Scalar as Scalar>::Real>,
        _y: &[Self::Scalar; N],
    ) -> Result<(), ErrorKind> {
        Ok(())
    }

    /// The part of a step that lies before a narrow feature of f, if one is found on it.
    #[inline(always)]
    fn obstacle(
        &self,
        _chord: &Chord<'_, Self::Scalar, N>,
        _evaluations: &mut usize,
    ) -> Option<<Self::Scalar as Scalar>::Real> {
        None
    }
}

/// The line from the state at the start of a step to the state at its end.
pub struct Chord<'a, T: Scalar, const N: usize> {
    pub(crate) step: Interval<T::Real>,
    pub(crate) states: [&'a [T; N]; 2],
}

/// f(t, y), counted in `stats`.
#[inline(always)]
pub(crate) fn slope<T: Scalar, const N: usize>(
    system: &impl System<N, Scalar = T>,
    t: T::Real,
    y: &Vector<T, N>,
    stats: &mut Stats,
) -> Vector<T, N> {
    stats.evaluations += 1;
    Vector(system.rhs(t, y))
}

/// The entries of a state that has `N` of them.
#[inline(always)]
pub fn to_entries<X: State, const N: usize>(state: &X) -> [X::Scalar; N] {
    core::array::from_fn(|i| state.entries()[i])
}

/// `blank` with these entries.
#[inline(always)]
pub fn from_entries<X: State, const N: usize>(mut blank: X, entries: &[X::Scalar; N]) -> X {
    blank.entries_mut().copy_from_slice(entries);
    blank
}
