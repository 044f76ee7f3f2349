//! A solve by time steps: the state between two steps, and the gains on the way.

use alloc::rc::Rc;
use alloc::vec;
use alloc::vec::Vec;

use super::Dense;
use super::error::Fault;
use super::form::{Form, Mix};
use super::history::{Point, interpolate};
use super::plan::Plan;
use super::scheme::{Past, Scheme, Step};
use super::stage::MatrixStages;
use crate::ErrorKind;
use crate::driver::Interval;
use crate::scalar::all_finite;

/// The ends of steps that are kept. Their polynomial has the highest order of any scheme.
const KEPT: usize = 6;

/// A solve between two steps.
pub struct Integration<'a, F: Form> {
    pub stages: MatrixStages<'a, F>,
    pub scheme: Scheme,
    ends: Vec<Point<F>>,
    /// The latest step, unless the scheme must start afresh.
    pub step: Option<Step<F>>,
    plan: &'a Plan<'a>,
    interval: (f64, f64),
    /// The times of the latest step.
    times: Interval<f64>,
    pub steps: usize,
    pub gains: Vec<Dense>,
    /// The indices of the gains still due, with the next one last.
    due: Vec<usize>,
}

impl<'a, F: Form> Integration<'a, F> {
    pub fn new(
        mut stages: MatrixStages<'a, F>,
        scheme: Scheme,
        (t0, t1): (f64, f64),
        x0: Rc<F::Value>,
        plan: &'a Plan<'a>,
    ) -> Result<Self, Fault> {
        let ends = vec![Point { t: 0.0, x: x0, at: stages.at(t0)? }];
        let times = plan.gain_times;
        let mut due: Vec<usize> = (0..times.len()).collect();
        due.sort_by(|&i, &j| (times[j] - t0).abs().total_cmp(&(times[i] - t0).abs()));
        let (gains, times) = (vec![Dense::zeros(0, 0); times.len()], Interval::new(t0, 0.0));
        Ok(Self { stages, scheme, ends, step: None, plan, interval: (t0, t1), times, steps: 0, gains, due })
    }

    pub fn past(&self) -> Past<'_, F> {
        Past { ends: &self.ends, step: self.step.as_ref() }
    }

    /// Computes a step, without taking it.
    pub fn attempt(&mut self, times: Interval<f64>) -> Result<Step<F>, Fault> {
        self.stages.times = times;
        self.scheme.step(&mut self.stages, &Past { ends: &self.ends, step: self.step.as_ref() }, times.h)
    }

    /// Takes the step that was computed last.
    pub fn accept(&mut self, mut step: Step<F>) -> Result<(), Fault> {
        if self.ends.len() == KEPT {
            // A polynomial is at its best in the middle of its nodes.
            self.gains_until(self.ends[KEPT / 2].t)?;
            self.ends.remove(0);
        }
        self.ends.push(Point { t: step.h, ..step.end().clone() });
        self.ends.iter_mut().chain(&mut step.points).for_each(|point| point.t -= step.h);
        (self.times, self.steps) = (self.stages.times, self.steps + 1);
        let (t0, t1) = self.interval;
        self.plan.report((self.times.h - self.times.elapsed(t0)) / (t1 - t0), F::columns(&step.end().x));
        self.step = Some(step);
        Ok(())
    }

    /// Forgets all but the current point, because the solution may have a kink there.
    pub fn restart(&mut self) -> Result<(), Fault> {
        self.gains_until(0.0)?;
        self.ends.drain(..self.ends.len() - 1);
        self.step = None;
        Ok(())
    }

    /// The signed time from the current point to `t`.
    fn until(&self, t: f64) -> f64 {
        self.times.elapsed(t) - self.times.h
    }

    /// Gives the gains that are due up to `end`, which is counted from the current point.
    fn gains_until(&mut self, end: f64) -> Result<(), Fault> {
        let times = self.plan.gain_times;
        while let Some(&index) = self.due.last()
            && (end - self.until(times[index])) * self.times.h.signum() >= 0.0
        {
            self.gains[index] = self.gain(times[index], self.until(times[index]))?;
            self.due.pop();
        }
        Ok(())
    }

    fn gain(&mut self, t: f64, ahead: f64) -> Result<Dense, Fault> {
        let at = self.stages.at(t)?;
        let gain = self.stages.form.gain(&self.stages.feedback(&interpolate(&self.ends, ahead), &at));
        if all_finite(gain.as_slice()) { Ok(gain) } else { Err(ErrorKind::NonFinite.into()) }
    }

    /// Gives the gains that are still due, and returns the last.
    pub fn finish(&mut self) -> Result<Dense, Fault> {
        // Equal steps end at t1 only to rounding.
        let t1 = self.interval.1;
        self.times = Interval::new(t1, 0.0_f64.copysign(self.times.h));
        self.gains_until(0.0)?;
        self.gain(t1, 0.0)
    }

    /// For a scheme of order p, the polynomial through p earlier values errs by τᵖX⁽ᵖ⁾, as the
    /// scheme does over the time that the solution remembers.
    pub fn error_estimate(&self) -> f64 {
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
