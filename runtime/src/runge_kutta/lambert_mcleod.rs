//! The explicit two-step method of Lambert and McLeod (Cooper, (1.3)).

use core::iter::FusedIterator;

use super::normalised::Normalised;
use super::parts::{from_reals, to_reals};
use crate::driver::OneStep;
use crate::error::{Error, ErrorKind};
use crate::linalg::Vector;
use crate::scalar::{Real, Scalar};
use crate::state::State;
use crate::system::System;

/// The points y₁, y₂, … of the two-step method yₙ₊₂ = yₙ + 2((yₙ₊₁ − yₙ)ᵀQg)g, where g is the
/// normalised field at yₙ₊₁ (Cooper, (1.3)).
///
/// A solver with the option `normalised` makes it, in its method `lambert_mcleod`. Each point costs one
/// call of f. All lie on the surface of y₀, and all chords have the same length in the norm of Q. The
/// iterator ends only after an error, whose time is the number of steps taken times the first step.
#[must_use = "no step is taken until the iterator is used"]
pub struct LambertMcLeod<F, X, R, const N: usize> {
    field: Normalised<F, R, N>,
    blank: X,
    /// The point before the next one to be given, and that one.
    points: Option<[Vector<R, N>; 2]>,
    h: R,
    given: usize,
}

/// Starts with a step of `solver`, whose table must keep the surface.
pub fn lambert_mcleod<S: OneStep, F, const N: usize>(
    solver: &S,
    field: Result<Normalised<F, S::Real, N>, ErrorKind>,
    h: S::Real,
    x0: S::State,
) -> Result<LambertMcLeod<F, S::State, S::Real, N>, Error> {
    let zero = S::Real::default();
    let field = field.map_err(|kind| kind.at(zero))?;
    let points = [to_reals(&x0), to_reals(&solver.step(zero, h, x0.clone())?)].map(Vector);
    if points[0] == points[1] {
        return Err(ErrorKind::StepTooSmall.at(zero));
    }
    Ok(LambertMcLeod { field, blank: x0, points: Some(points), h, given: 0 })
}

impl<F, X, R, const N: usize> Iterator for LambertMcLeod<F, X, R, N>
where
    F: System<N, Scalar = R>,
    X: State<Scalar: Scalar<Real = R>>,
    R: Real,
{
    type Item = Result<X, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let [before, point] = self.points.take()?;
        if let Err(kind) = point.finite() {
            return Some(Err(kind.at(self.h * R::count(self.given))));
        }
        let g = Vector(self.field.rhs(R::zero(), &point));
        let weighed = self.field.weigh(g);
        // The divisor is 1 but for rounding, which would otherwise add up.
        let reach = weighed.dot(&*(point - before)) / weighed.dot(&*g);
        self.points = Some([point, before + g * (reach + reach)]);
        self.given += 1;
        Some(Ok(from_reals(self.blank.clone(), &point.0)))
    }
}

impl<F, X, R, const N: usize> FusedIterator for LambertMcLeod<F, X, R, N> where Self: Iterator {}
