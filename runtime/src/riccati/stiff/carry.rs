//! How an implicit step moves the bound on the error.

use core::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use num_traits::{Float, One};

use super::slope::Jacobian;
use crate::error::ErrorKind;
use crate::linalg::{Involution, Lu, Size, Square};
use crate::riccati::space::{BlockMatrix, Space};
use crate::riccati::subspace::{Source, Subspace};
use crate::scalar::{Real, Scalar};

/// Takes the bound through a step, and adds the rounding of the slope, as far as the step does not damp it.
///
/// `shift` goes from one side of the Jacobian to the other, so that neither grows faster than both together.
pub fn carry_bound<S: Space>(
    subspace: &mut Subspace<S>,
    (h, a): (S::Real, &BlockMatrix<S>),
    jacobian: &Jacobian<S>,
    shift: S::Real,
) -> Result<(), ErrorKind> {
    let left = exponential(&jacobian.left, h, -shift)?;
    let is_symmetric =
        subspace.involution == Some(Involution::Transpose) && subspace.is_standard(&subspace.chart);
    let right = if is_symmetric {
        left.block(0, 0, jacobian.right.rows(), jacobian.right.cols())
    } else {
        exponential(&jacobian.right, h, shift)?
    };
    let Subspace { chart, bound, .. } = subspace;
    bound.multiply_rows(&left);
    bound.multiply_cols(&right);
    let damped = left.sizes().times(&chart.terms_of_residual(a)).times(&right.sizes().transposed());
    bound.add(&chart.entries.sizes().plus(h.abs(), &damped).scaled(S::Scalar::rounding()), Source::Rounding);
    Ok(())
}

/// exp(z) for z = h·`rates` + `shift`, as W·((1 + √2)·W − √2) with W = (I − (1 − 1/√2)·z)⁻¹.
///
/// It damps a fast mode, as the equation does, and leaves a slow oscillation its size.
fn exponential<T: Scalar, D: Size>(
    rates: &Square<T, D>,
    h: T::Real,
    shift: T::Real,
) -> Result<Square<T, D>, ErrorKind> {
    let (pole, root) = (T::Real::of(1.0 - FRAC_1_SQRT_2), T::Real::of(SQRT_2));
    let mut divisor = rates.scaled(-h * pole);
    divisor.add_identity(T::Real::one() - shift * pole);
    let w = Lu::new(divisor)?.solve(Square::identity(rates.rows()));
    let mut second = w.scaled(T::Real::one() + root);
    second.add_identity(-root);
    Ok(w.times(&second))
}
