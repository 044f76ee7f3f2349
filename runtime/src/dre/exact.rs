//! The small equation where coefficients are constant, by its exact flow.

#[cfg(feature = "large")]
use alloc::vec::Vec;

use super::Dense;
use super::error::Fault;
use super::matrix::finite;
use crate::riccati::factored::{Factored, Motion, Terms};
use crate::{Solver, Tolerance};

#[cfg(feature = "large")]
const MOST_HALVINGS: u32 = 64;

/// Y′ = ccᵀ + hY + Yhᵀ − YbbᵀY, on an interval that is scaled to [0, 1].
pub struct Flow(Factored<'static>);

impl Flow {
    pub fn new(span: f64, terms: Terms) -> Self {
        Self(Factored::new(terms, span, Motion::Still))
    }

    #[cfg(feature = "large")]
    pub fn advance(&self, y: Dense, (from, to): (f64, f64)) -> Result<Dense, Fault> {
        let end = self
            .0
            .unchecked_flow(&y, to - from)
            .map_or_else(|| self.0.integrate(from, to, 1, y), Ok)
            .map_err(|error| error.kind())?;
        Ok(finite(end)?)
    }

    /// The solution at `end`, within the tolerance.
    pub fn solve(&self, y0: &Dense, end: f64, tolerance: Tolerance) -> Result<Dense, Fault> {
        let end = self.0.solve(0.0, end, y0.clone(), tolerance).map_err(|error| error.kind())?;
        Ok(finite(end.x)?)
    }

    /// `view` of the solution at each of the times, which may come in any order.
    #[cfg(feature = "large")]
    pub fn sample(
        &self,
        y0: &Dense,
        times: &[f64],
        view: impl Fn(&Dense) -> Dense,
    ) -> Result<Vec<Dense>, Fault> {
        let mut order: Vec<usize> = (0..times.len()).collect();
        order.sort_by(|&i, &j| times[i].total_cmp(&times[j]));

        // The times that are powers of two share one doubling.
        let power = |t: f64| (0..MOST_HALVINGS).find(|&k| t == 0.5_f64.powi(k as i32));
        let mut halvings: Vec<u32> = order.iter().filter_map(|&index| power(times[index])).collect();
        halvings.dedup();
        let rungs = if halvings.len() > 1 { self.0.unchecked_ladder(y0, &halvings) } else { Vec::new() };
        let (mut t, mut y) = (0.0, y0.clone());
        let mut views = alloc::vec![Dense::zeros(0, 0); times.len()];
        for index in order {
            let rung = halvings
                .iter()
                .zip(&rungs)
                .find(|(k, y)| Some(**k) == power(times[index]) && y.norm().is_finite());
            y = rung.map_or_else(|| self.advance(y, (t, times[index])), |(_, y)| Ok(y.clone()))?;
            t = times[index];
            views[index] = view(&y);
        }
        Ok(views)
    }

    /// The relative rounding error of `end`, the solution at 1: its distance from the same by way of 1/3.
    #[cfg(feature = "large")]
    pub fn rounding(&self, y0: &Dense, end: &Dense) -> Result<f64, Fault> {
        let again = self.advance(self.advance(y0.clone(), (0.0, 1.0 / 3.0))?, (1.0 / 3.0, 1.0))?;
        Ok(share((again - end).norm(), end.norm()))
    }
}

/// part/whole, where nothing is no share of anything.
#[cfg(feature = "large")]
pub fn share(part: f64, whole: f64) -> f64 {
    if part == 0.0 { 0.0 } else { part / whole }
}
