//! What a projection is asked for.

use alloc::rc::Rc;
use alloc::vec::Vec;

use super::Dense;
use super::equation::Equation;
use super::plan::Plan;
use super::system::{Frozen, Prepare, System};
use crate::{ErrorKind, Options, Tolerance};

/// Coefficients that vary are sampled in at least so many steps, lest a settled solution skip a change.
const FEWEST_STEPS: f64 = 50.0;
/// The shares of the interval at which they are searched for growing modes.
const LOOKS: [f64; 5] = [0.0, 0.13, 0.41, 0.67, 0.94];

/// A has the type `M`, and X the type `X`.
pub struct ProjectionTask<'a, M, X> {
    pub equation: &'a Equation<'a, M>,
    /// The coefficients, or those of the middle of the interval if they vary.
    pub system: &'a Rc<System<M>>,
    pub x0: &'a X,
    pub interval: (f64, f64),
    pub options: Options<'a>,
    pub plan: &'a Plan<'a>,
}

impl<M: PartialEq, X> ProjectionTask<'_, M, X> {
    /// The length of the interval, which is negative in the equation's unstable direction.
    pub fn span(&self) -> f64 {
        self.equation.sign * (self.interval.1 - self.interval.0)
    }

    pub fn tolerance(&self) -> Tolerance {
        self.options.tolerances.entry(0)
    }

    /// The time at a share of the interval.
    pub fn time(&self, share: f64) -> f64 {
        let (t0, t1) = self.interval;
        if share == 1.0 { t1 } else { (t0 + share * (t1 - t0)).clamp(t0.min(t1), t0.max(t1)) }
    }

    /// The coefficients at time t.
    pub fn at(&self, t: f64, prepare: Prepare<M>) -> Result<Frozen<M>, ErrorKind> {
        self.equation.at(t, Some(self.system), prepare)
    }

    /// The times of the gains, as shares of the interval.
    pub fn gain_shares(&self) -> Vec<f64> {
        let (t0, t1) = self.interval;
        self.plan.gain_times.iter().map(|t| (t - t0) / (t1 - t0)).collect()
    }

    /// Those shares and these others, in order and each once.
    pub fn with_gain_shares(&self, others: impl IntoIterator<Item = f64>) -> Vec<f64> {
        let mut shares: Vec<f64> = self.gain_shares().into_iter().chain(others).map(f64::abs).collect();
        shares.sort_by(f64::total_cmp);
        shares.dedup();
        shares
    }

    /// Of `values` at these sorted `shares`, those at the times of the gains.
    pub fn at_gain_times(&self, shares: &[f64], values: &[Dense]) -> Vec<Dense> {
        self.gain_shares()
            .into_iter()
            .map(|wanted| values[shares.partition_point(|&share| share < wanted)].clone())
            .collect()
    }
}

/// The shares of the interval at which to search for growing modes.
pub fn looks<M>(equation: &Equation<M>) -> &'static [f64] {
    if equation.is_constant() { &LOOKS[..1] } else { &LOOKS }
}

/// The options, with steps that are short enough for the equation over an interval of this length.
pub fn watchful<'a, M>(equation: &Equation<M>, length: f64, mut options: Options<'a>) -> Options<'a> {
    if !equation.is_constant() && options.max_step.is_infinite() {
        options.max_step = (length.abs() / FEWEST_STEPS).max(options.min_step);
    }
    options
}
