//! A step of any scheme, and what it starts from.

use alloc::rc::Rc;
use alloc::vec;
use alloc::vec::Vec;

use crate::dre::form::{Form, Mix};
use crate::dre::history::Point;

/// A computed step.
pub struct Step<F: Form> {
    pub h: f64,
    /// The stage values in the order of time. The last ends the step.
    pub points: Vec<Point<F>>,
    /// What the next step reuses: Yᵢ of mRosPeer, or the increments of a Rosenbrock method.
    pub auxiliary: Vec<Rc<F::Value>>,
}

/// What a step starts from.
pub struct Past<'a, F: Form> {
    /// The ends of the latest steps, or the initial value. The last is the current point.
    pub ends: &'a [Point<F>],
    /// The step before, unless the scheme must start afresh.
    pub step: Option<&'a Step<F>>,
}

impl<F: Form> Past<'_, F> {
    pub fn now(&self) -> &Point<F> {
        &self.ends[self.ends.len() - 1]
    }
}

impl<F: Form> Step<F> {
    pub fn single(h: f64, end: Point<F>) -> Self {
        Self { h, points: vec![end], auxiliary: Vec::new() }
    }

    pub fn end(&self) -> &Point<F> {
        &self.points[self.points.len() - 1]
    }
}

/// The combination of `values` with the weights of a table's row, less those that are zero.
pub fn row_times<'a, F: Form<Value: 'a>>(
    row: &[f64],
    values: impl IntoIterator<Item = &'a Rc<F::Value>>,
) -> Mix<F> {
    row.iter().copied().zip(values.into_iter().cloned()).filter(|(weight, _)| *weight != 0.0).collect()
}
