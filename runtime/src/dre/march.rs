//! A solve by time steps: the state between two steps, the gains on the way, and equal steps.

use alloc::rc::Rc;
use alloc::vec;
use alloc::vec::Vec;

use super::error::{Error, Fault};
use super::form::{Form, Mix};
use super::history::{Point, interpolate};
use super::plan::{Control, Plan, Solution};
use super::scheme::{Past, Scheme, Step};
use super::stage::Stages;
use super::{Dense, Method, control, projection};
use crate::scalar::all_finite;
use crate::{ErrorKind, Stats};

/// The ends of steps that are kept. Their polynomial has the highest order of any scheme.
const KEPT: usize = 6;

/// A solve between two steps.
pub struct Run<'a, F: Form> {
    pub stages: Stages<'a, F>,
    pub scheme: Scheme,
    ends: Vec<Point<F>>,
    /// The latest step, unless the scheme must start afresh.
    pub step: Option<Step<F>>,
    plan: &'a Plan<'a>,
    interval: (f64, f64),
    gains: Vec<Dense>,
    /// The indices of the gains still due, with the next one last.
    due: Vec<usize>,
}

/// Solves by the plan's scheme, or by the default one.
pub fn solve<'a, F: Form>(
    mut stages: Stages<'a, F>,
    (t0, t1): (f64, f64),
    x0: F::Value,
    plan: &'a Plan<'a>,
) -> Result<Solution<Rc<F::Value>>, Error> {
    if let Some(solution) = projection::solve(&mut stages, (t0, t1), &x0, plan)? {
        return Ok(solution.map(Rc::new));
    }
    let method = match (plan.method, plan.control) {
        (Some(Method::Projection) | None, Control::Tolerance(_)) => Method::RosPeer(4),
        (method, _) => method.unwrap_or(Method::RosPeer(3)),
    };
    let scheme = Scheme::new(method).map_err(|kind| Fault::from(kind).at(0, t0))?;
    let start = Point { t: t0, x: Rc::new(x0), at: stages.at(t0).map_err(|fault| fault.at(0, t0))? };
    let times = plan.gain_times;
    let mut due: Vec<usize> = (0..times.len()).collect();
    due.sort_by(|&i, &j| (times[j] - t0).abs().total_cmp(&(times[i] - t0).abs()));
    let gains = vec![Dense::zeros(0, 0); times.len()];
    let mut run = Run { stages, scheme, ends: vec![start], step: None, plan, interval: (t0, t1), gains, due };
    let (mut run, stats) = match plan.control {
        _ if t0 == t1 => (run, Stats::default()),
        Control::Steps(steps) => {
            run.equal_steps(steps)?;
            (run, Stats { steps, ..Stats::default() })
        }
        Control::Tolerance(options) => control::solve(run, (t0, t1), options)?,
    };
    let gain = run.finish().map_err(|fault| fault.at(stats.steps, t1))?;
    Ok(Solution {
        x: run.past().now().x.clone(),
        gain,
        method,
        error_estimate: run.error_estimate(),
        stats: Stats { steps: stats.steps, rejected: stats.rejected, ..run.stages.stats() },
        gains: run.gains,
    })
}

impl<F: Form> Run<'_, F> {
    pub fn past(&self) -> Past<'_, F> {
        Past { ends: &self.ends, step: self.step.as_ref() }
    }

    /// Computes a step, without taking it.
    pub fn attempt(&mut self, h: f64) -> Result<Step<F>, Fault> {
        self.scheme.step(&mut self.stages, &Past { ends: &self.ends, step: self.step.as_ref() }, h)
    }

    /// Takes a step that ends at t.
    pub fn accept(&mut self, step: Step<F>, t: f64) -> Result<(), Fault> {
        if self.ends.len() == KEPT {
            // A polynomial is at its best in the middle of its nodes.
            self.gains_until(self.ends[KEPT / 2].t)?;
            self.ends.remove(0);
        }
        self.ends.push(Point { t, ..step.end().clone() });
        let (t0, t1) = self.interval;
        self.plan.report((t - t0) / (t1 - t0), F::columns(&step.end().x));
        self.step = Some(step);
        Ok(())
    }

    /// Forgets all but the current point, because the solution may have a kink there.
    pub fn restart(&mut self) -> Result<(), Fault> {
        self.gains_until(self.past().now().t)?;
        self.ends.drain(..self.ends.len() - 1);
        self.step = None;
        Ok(())
    }

    fn equal_steps(&mut self, steps: usize) -> Result<(), Error> {
        let (t0, t1) = self.interval;
        let h = (t1 - t0) / steps as f64;
        if h.abs() < 64.0 * f64::EPSILON * t0.abs().max(t1.abs()) || !h.is_normal() {
            return Err(Fault::from(ErrorKind::StepTooSmall).at(0, t0));
        }
        for k in 1..=steps {
            let (t, end) = (self.past().now().t, if k == steps { t1 } else { t0 + k as f64 * h });
            self.attempt(h).and_then(|step| self.accept(step, end)).map_err(|fault| fault.at(k, t))?;
        }
        Ok(())
    }

    fn gains_until(&mut self, end: f64) -> Result<(), Fault> {
        let (t0, times) = (self.interval.0, self.plan.gain_times);
        while let Some(index) = self.due.pop_if(|index| (times[*index] - t0).abs() <= (end - t0).abs()) {
            self.gains[index] = self.gain(times[index])?;
        }
        Ok(())
    }

    fn gain(&mut self, t: f64) -> Result<Dense, Fault> {
        let at = self.stages.at(t)?;
        let gain = self.stages.form.gain(&self.stages.feedback(&interpolate(&self.ends, t), &at));
        if all_finite(gain.as_slice()) { Ok(gain) } else { Err(ErrorKind::NonFinite.into()) }
    }

    /// Gives the gains that are still due, and returns the last.
    fn finish(&mut self) -> Result<Dense, Fault> {
        self.gains_until(self.interval.1)?;
        self.gain(self.interval.1)
    }

    /// For a scheme of order p, the polynomial through p earlier values errs by τᵖX⁽ᵖ⁾, as the
    /// scheme does over the time that the solution remembers.
    fn error_estimate(&self) -> f64 {
        let end = self.past().now().clone();
        let earlier = &self.ends[..self.ends.len() - 1];
        let earlier = &earlier[earlier.len().saturating_sub(self.scheme.order())..];
        if earlier.is_empty() {
            return 0.0;
        }
        let mut difference: Mix<F> = interpolate(earlier, end.t);
        difference.push((-1.0, end.x.clone()));
        let (distance, size) = (self.stages.form.norm(&difference), self.stages.norm(&end));
        if distance == 0.0 { 0.0 } else { distance / size.max(distance) }
    }
}
