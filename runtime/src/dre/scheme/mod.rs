//! The time-stepping schemes, each written once for every form.

mod classical;
mod peer;
mod rosenbrock;
mod tables;

use alloc::rc::Rc;
use alloc::vec;
use alloc::vec::Vec;

use super::error::Fault;
use super::form::{Form, Mix};
use super::history::Point;
use super::method::{Method, UNKNOWN};
use super::stage::Stages;
use crate::ErrorKind;
use peer::Formula;
use tables::{BdfTable, PeerTable, RosenbrockTable};

/// A method with its numbers.
#[derive(Clone, Copy)]
pub enum Scheme {
    Peer(Formula, &'static PeerTable),
    Rosenbrock(&'static RosenbrockTable),
    Bdf(&'static BdfTable),
    Midpoint,
}

/// A computed step.
pub struct Step<F: Form> {
    pub h: f64,
    /// The stage values in the order of time. The last ends the step.
    pub points: Vec<Point<F>>,
    /// What the next step reuses: Yᵢ of mRosPeer, or the increments of a Rosenbrock method.
    auxiliary: Vec<Rc<F::Value>>,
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
    fn single(h: f64, end: Point<F>) -> Self {
        Self { h, points: vec![end], auxiliary: Vec::new() }
    }

    pub fn end(&self) -> &Point<F> {
        &self.points[self.points.len() - 1]
    }
}

impl Scheme {
    pub fn new(method: Method) -> Result<Self, ErrorKind> {
        let peer = |formula, tables: &'static [PeerTable], stages: usize| {
            tables.get(stages.wrapping_sub(1)).map(|table| Self::Peer(formula, table))
        };
        let scheme = match method {
            Method::Peer(stages) => peer(Formula::Implicit, tables::PEER, stages),
            Method::RosPeer(stages) => peer(Formula::Rosenbrock, tables::ROS_PEER, stages),
            Method::ModifiedRosPeer(stages) => peer(Formula::Modified, tables::ROS_PEER, stages),
            Method::Trapezoid => Some(Self::Peer(Formula::Implicit, &tables::TRAPEZOID)),
            Method::Bdf(order) => tables::BDF.get(order.wrapping_sub(1)).map(Self::Bdf),
            Method::Rosenbrock(order) => {
                let tables = [&tables::ROS1, &tables::ROS2, &tables::ROS4];
                tables.into_iter().find(|table| table.order == order).map(Self::Rosenbrock)
            }
            Method::Midpoint => Some(Self::Midpoint),
            Method::Projection => None,
        };
        scheme.ok_or(UNKNOWN)
    }

    /// The order at equal steps.
    pub fn order(self) -> usize {
        match self {
            Self::Peer(_, table) => table.order,
            Self::Rosenbrock(table) => table.order,
            Self::Bdf(table) => table.alpha.len(),
            Self::Midpoint => 2,
        }
    }

    /// Computes a step of length h. Only peer schemes may change h from step to step.
    pub fn step<F: Form>(self, stages: &mut Stages<F>, past: &Past<F>, h: f64) -> Result<Step<F>, Fault> {
        match self {
            Self::Peer(formula, table) => peer::step(formula, table, stages, past, h),
            Self::Rosenbrock(table) => rosenbrock::step(table, stages, past.now(), past.step, h),
            Self::Bdf(table) => classical::bdf(table, stages, past, h),
            Self::Midpoint => classical::midpoint(stages, past, h),
        }
    }
}

/// The combination of `values` with the weights of a table's row, less those that are zero.
fn row_times<'a, F: Form<Value: 'a>>(
    row: &[f64],
    values: impl IntoIterator<Item = &'a Rc<F::Value>>,
) -> Mix<F> {
    row.iter().copied().zip(values.into_iter().cloned()).filter(|(weight, _)| *weight != 0.0).collect()
}
