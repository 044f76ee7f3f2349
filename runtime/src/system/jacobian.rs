//! A Jacobian that an iteration can always use.

use nalgebra::Const;
use num_traits::Float;

use super::{System, differences};
use crate::driver::Stats;
use crate::error::ErrorKind;
use crate::linalg::Square;
use crate::scalar::Scalar;

/// ∂f/∂y, counted in `stats`. Differences stand in for entries that are not finite, as that of √y at 0.
#[inline(always)]
pub fn finite_jacobian<T: Scalar, S: System<N, Scalar = T>, const N: usize>(
    system: &S,
    t: T::Real,
    y: &[T; N],
    stats: &mut Stats,
) -> Result<Square<T, Const<N>>, ErrorKind> {
    stats.jacobians += 1;
    let mut jacobian =
        if system.is_symbolic() { system.jacobian(t, y) } else { by_differences(system, t, y, stats) };
    if jacobian.is_finite() || (system.is_symbolic() && mend(&mut jacobian, system, t, y, stats)) {
        Ok(jacobian)
    } else {
        Err(ErrorKind::NonFinite)
    }
}

#[inline]
fn by_differences<T: Scalar, const N: usize>(
    system: &impl System<N, Scalar = T>,
    t: T::Real,
    y: &[T; N],
    stats: &mut Stats,
) -> Square<T, Const<N>> {
    differences(|y| system.rhs(t, y), y, &mut stats.evaluations)
}

/// Whether the Jacobian is finite afterward.
#[cold]
#[inline(never)]
fn mend<T: Scalar, const N: usize>(
    jacobian: &mut Square<T, Const<N>>,
    system: &impl System<N, Scalar = T>,
    t: T::Real,
    y: &[T; N],
    stats: &mut Stats,
) -> bool {
    let spare = by_differences(system, t, y, stats);
    for (entry, &difference) in jacobian.entries_mut().iter_mut().zip(spare.entries()) {
        if !entry.size().is_finite() {
            *entry = difference;
        }
    }
    jacobian.is_finite()
}
