//! The measures that error control needs.

use nalgebra::Const;
use num_traits::{Float, One, Zero};

use crate::driver::{Stats, Tolerances};
use crate::error::ErrorKind;
use crate::linalg::{Buffer, Square, eigenvalues};
use crate::scalar::{Real, Scalar, larger, smaller};
use crate::system::System;

/// The largest entry of `error`, in units of the tolerance.
pub fn error_norm<T: Scalar, const N: usize>(
    error: &[T; N],
    old: &[T; N],
    new: &[T; N],
    tolerances: &Tolerances<'_, T::Real>,
) -> T::Real {
    let scaled =
        |i: usize| error[i].size() / tolerances.entry(i).allowed(larger(old[i].size(), new[i].size()));
    (0..N).map(scaled).fold(T::Real::zero(), larger)
}

/// Whether h·Re λ ≥ 1 for an eigenvalue λ of `j`.
pub fn outgrows<T: Scalar, const N: usize>(j: &Square<T, Const<N>>, h: T::Real) -> bool {
    let disc = |i: usize| {
        (0..N).filter(|&k| k != i).fold(j[(i, i)].parts().re * h, |sum, k| sum + j[(i, k)].size() * h.abs())
    };
    !((0..N).all(|i| disc(i) < T::Real::one())
        || eigenvalues(j).is_ok_and(|all| all.items().iter().all(|z| z.re * h < T::Real::one())))
}

/// A step in which y changes by about its tolerance.
pub fn first_step<T: Scalar, const N: usize>(
    system: &impl System<N, Scalar = T>,
    t: T::Real,
    span: T::Real,
    y: &[T; N],
    _: u32,
    tolerances: &Tolerances<'_, T::Real>,
    _: &mut Stats,
) -> Result<T::Real, ErrorKind> {
    Ok(smaller(
        span.abs() * T::Real::of(1e-4),
        larger(T::Real::of(1e-9), error_norm(&system.rhs(t, y), y, y, tolerances).recip()),
    ))
}
