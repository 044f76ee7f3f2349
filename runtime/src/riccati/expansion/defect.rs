//! What the jets of a step leave out of A.

use num_traits::{Float, One, Zero};

use super::step::Step;
use crate::error::ErrorKind;
use crate::linalg::{Mat, Size};
use crate::riccati::method::Stencil;
use crate::scalar::{Real, Scalar, larger, smaller};

/// The integral of A over half a step by the stencil's second rule, less that of the jets.
///
/// Lobatto's rule has the order of Gauss's, and no jump can hide from both.
#[inline]
pub fn quadrature_defect<T: Scalar, R: Size, C: Size>(
    jets: &[Mat<T, R, C>],
    stencil: &Stencil<T::Real>,
    step: &mut Step<T::Real>,
    evaluate: impl Fn(T::Real) -> Result<Mat<T, R, C>, ErrorKind>,
) -> Result<Option<Mat<T, R, C>>, ErrorKind> {
    if !step.controlled || stencil.check.is_empty() {
        return Ok(None);
    }
    let (mut defect, reach) = (jets[0].zeroed(), reach(step));
    let middle = jets[0].scaled(step.half.recip());
    for &(node, weight) in stencil.check {
        let mut value = evaluate(step.time(smaller(larger(node, -reach), reach)))?;
        value.add_scaled(-T::Real::one(), &middle);
        defect.add_scaled(weight * step.half, &value);
    }
    for (j, jet) in jets.iter().enumerate().step_by(2).skip(1) {
        defect.add_scaled(-T::Real::count(j + 1).recip(), jet);
    }
    step.evaluations += stencil.check.len();
    Ok(Some(defect))
}

/// A bound on the integral of what the Taylor jets leave out, from A at both ends of the step.
///
/// Derivatives at the midpoint know nothing of a kink, or of a high power that vanishes there.
#[inline]
pub fn end_defect<T: Scalar, R: Size, C: Size>(
    jets: &[Mat<T, R, C>],
    step: &mut Step<T::Real>,
    evaluate: impl Fn(T::Real) -> Mat<T, R, C>,
) -> Result<Mat<T, R, C>, ErrorKind> {
    let (mut defect, reach) = (jets[0].zeroed(), reach(step));
    for node in [-reach, reach] {
        let (mut miss, mut power) = (evaluate(step.time(node)).scaled(step.half), T::Real::one());
        for jet in jets {
            miss.add_scaled(-power, jet);
            power *= node;
        }
        if !miss.is_finite() {
            return Err(ErrorKind::NonFinite);
        }
        for (defect, &miss) in defect.entries_mut().iter_mut().zip(miss.entries()) {
            *defect = if miss.size() > defect.size() { miss } else { *defect };
        }
    }
    step.evaluations += 2;
    Ok(defect.scaled(T::Real::of(0.25)))
}

/// The ends of a step, moved inward by rounding: A may jump there, or be undefined.
#[inline]
fn reach<R: Real>(step: &Step<R>) -> R {
    let rounding = R::of(2.0) * R::epsilon() * (R::one() + (step.middle / step.half).abs());
    larger(R::one() - rounding, R::of(0.5))
}

/// Whether exp(u) could rise from nothing and fall again between the points that a step looks at.
///
/// `u` has the first Taylor coefficients of the exponent over half a step. A hyperbolic
/// function is `two_sided`: it is flat wherever u is large, of either sign.
#[inline]
pub fn conceals_pulse<T: Scalar, const K: usize>(u: [T; K], two_sided: bool) -> bool {
    let swing = u[1..].iter().fold(T::Real::zero(), |sum, term| sum + term.size());
    let middle = if two_sided { -u[0].parts().re.abs() } else { u[0].parts().re };
    swing > T::Real::of(12.0) && middle + swing > T::Real::of(-60.0)
}
