//! The time-stepping schemes, each written once for every form.

mod classical;
mod peer;
mod rosenbrock;
mod step;
mod tables;

use super::error::Fault;
use super::form::Form;
use super::method::{Method, UNKNOWN};
use super::stage::MatrixStages;
use crate::ErrorKind;
use peer::Formula;
pub use step::{Past, Step};
use tables::{BdfTable, PeerTable, RosenbrockTable};

/// A method with its numbers.
#[derive(Clone, Copy)]
pub enum Scheme {
    Peer(Formula, &'static PeerTable),
    Rosenbrock(&'static RosenbrockTable),
    Bdf(&'static BdfTable),
    Midpoint,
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
    pub fn step<F: Form>(
        self,
        stages: &mut MatrixStages<F>,
        past: &Past<F>,
        h: f64,
    ) -> Result<Step<F>, Fault> {
        match self {
            Self::Peer(formula, table) => peer::step(formula, table, stages, past, h),
            Self::Rosenbrock(table) => rosenbrock::step(table, stages, past.now(), past.step, h),
            Self::Bdf(table) => classical::bdf(table, stages, past, h),
            Self::Midpoint => classical::midpoint(stages, past, h),
        }
    }
}
