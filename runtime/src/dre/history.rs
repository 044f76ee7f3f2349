//! Computed values of the solution, and the polynomials through them.

use alloc::rc::Rc;
use alloc::vec::Vec;

use super::form::{Form, Mix};
use super::system::Frozen;

/// The solution and the coefficients at one time.
pub struct Point<F: Form> {
    /// Counted from the current point of the solve, so that short steps keep their digits.
    pub t: f64,
    pub x: Rc<F::Value>,
    pub at: Frozen<F::Matrix>,
}

impl<F: Form> Clone for Point<F> {
    fn clone(&self) -> Self {
        Self { t: self.t, x: self.x.clone(), at: self.at.clone() }
    }
}

/// For each of the points, whose times are distinct, its weight in their polynomial's value at t.
pub fn weights<F: Form>(points: &[Point<F>], t: f64) -> impl Iterator<Item = f64> {
    points.iter().map(move |point| {
        let others = points.iter().filter(|other| other.t != point.t);
        others.map(|other| (t - other.t) / (point.t - other.t)).product()
    })
}

/// The value at t of the polynomial through the points.
pub fn interpolate<F: Form>(points: &[Point<F>], t: f64) -> Mix<F> {
    let mut mix: Mix<F> = weights(points, t).zip(points.iter().map(|point| point.x.clone())).collect();
    // At one of the points, rounding of the times must not drag the others in.
    let others: f64 = mix.iter().map(|(weight, _)| weight.abs()).sum::<f64>() - 1.0;
    if let Some(only) = mix.iter().position(|(weight, _)| others < 1e-12 && (weight - 1.0).abs() < 1e-12) {
        mix = alloc::vec![(1.0, mix.swap_remove(only).1)];
    }
    mix
}

/// A guess at t from the last `count` points of `known`, which are in the order they were computed.
/// Points that lie close together on the scale of the step h would amplify their errors, and are skipped.
pub fn extrapolate<'a, F: Form + 'a>(
    known: impl DoubleEndedIterator<Item = &'a Point<F>>,
    count: usize,
    (t, h): (f64, f64),
) -> Mix<F> {
    let mut chosen: Vec<Point<F>> = Vec::new();
    for point in known.rev() {
        if chosen.len() < count && chosen.last().is_none_or(|later| (later.t - point.t) / h > 0.14) {
            chosen.push(point.clone());
        }
    }
    interpolate(&chosen, t)
}
