//! What a projection is asked for.

use alloc::rc::Rc;
use alloc::vec::Vec;

use super::plan::Plan;
use super::system::System;
use crate::Tolerance;

/// A has the type `M`, and X the type `X`.
pub struct ProjectionTask<'a, M, X> {
    pub system: &'a Rc<System<M>>,
    pub x0: &'a X,
    pub interval: (f64, f64),
    /// The sign of the equation's left side.
    pub sign: f64,
    pub tolerance: Tolerance,
    pub plan: &'a Plan<'a>,
}

impl<M, X> ProjectionTask<'_, M, X> {
    /// The length of the interval, which is negative in the equation's unstable direction.
    pub fn span(&self) -> f64 {
        self.sign * (self.interval.1 - self.interval.0)
    }

    /// The times of the gains, as shares of the interval.
    pub fn gain_shares(&self) -> Vec<f64> {
        let (t0, t1) = self.interval;
        self.plan.gain_times.iter().map(|t| (t - t0) / (t1 - t0)).collect()
    }
}
