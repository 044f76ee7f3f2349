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
    let mut jacobian = Square::zeros(Const, Const);
    write_finite_jacobian(system, (t, y), (&mut jacobian, None), stats)?;
    Ok(jacobian)
}

/// The same, over zeros or over an earlier one. If there are `places`, it is zero outside them.
#[inline(always)]
#[allow(clippy::type_complexity)]
pub fn write_finite_jacobian<T: Scalar, S: System<N, Scalar = T>, const N: usize>(
    system: &S,
    (t, y): (T::Real, &[T; N]),
    (jacobian, places): (&mut Square<T, Const<N>>, Option<&[(u8, u8)]>),
    stats: &mut Stats,
) -> Result<(), ErrorKind> {
    stats.jacobians += 1;
    if system.is_symbolic() {
        system.write_jacobian(t, y, jacobian);
    } else {
        *jacobian = by_differences(system, t, y, stats);
    }
    let is_finite = places.map_or_else(
        || jacobian.is_finite(),
        |places| {
            places.iter().fold(true, |all, &(i, j)| all & jacobian[(i.into(), j.into())].size().is_finite())
        },
    );
    if is_finite || (system.is_symbolic() && mend(jacobian, system, t, y, stats)) {
        Ok(())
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
