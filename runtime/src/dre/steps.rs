//! A solve by time steps.

use alloc::rc::Rc;

use super::Method;
use super::error::{Error, Fault};
use super::form::Form;
use super::plan::{Control, Plan, Solution};
use super::run::Integration;
use super::scheme::Scheme;
use super::stage::MatrixStages;
use super::stepper::MatrixStepper;
use super::task::watchful;
use crate::driver::{Driver, course, fixed};
use crate::{ErrorKind, Stats};

pub struct Steps<'a, X> {
    pub method: Method,
    pub interval: (f64, f64),
    pub x0: Rc<X>,
    pub plan: &'a Plan<'a>,
}

impl<'a, X> Steps<'a, X> {
    /// Takes them, to a share of the plan's tolerance if it has one, and gives the stages back.
    pub fn take<F: Form<Value = X>>(
        &self,
        stages: MatrixStages<'a, F>,
        share: f64,
    ) -> Result<(Solution<Rc<X>>, MatrixStages<'a, F>), Error> {
        let Self { method, interval: (t0, t1), plan, .. } = *self;
        let equation = stages.equation;
        let run = Scheme::new(method)
            .map_err(Fault::from)
            .and_then(|scheme| Integration::new(stages, scheme, (t0, t1), self.x0.clone(), plan));
        let mut stepper = MatrixStepper::new(run.map_err(|fault| fault.at(0, t0))?);
        let (outcome, rejected) = match plan.control {
            _ if t0 == t1 => (Ok(()), 0),
            Control::Steps(count) => {
                let h = (t1 - t0) / count as f64;
                if h.abs() < 64.0 * f64::EPSILON * t0.abs().max(t1.abs()) || !h.is_normal() {
                    return Err(ErrorKind::StepTooSmall.at(t0).into());
                }
                (fixed::drive(&mut stepper, (0..count).map(|k| course::equal((t0, t1), h, k))), 0)
            }
            Control::Tolerance(options) => {
                let mut options = watchful(equation, t1 - t0, options);
                options.tolerances = options.tolerances.share(share);
                let mut driver = Driver::new(stepper, t0, options);
                let outcome = driver.reach(t1);
                stepper = driver.stepper;
                (outcome, driver.stats.rejected)
            }
        };
        outcome.map_err(|error| stepper.explain(error))?;
        let mut run = stepper.run;
        let gain = run.finish().map_err(|fault| fault.at(run.steps, t1))?;
        let solution = Solution {
            x: run.past().now().x.clone(),
            gain,
            method,
            error_estimate: run.error_estimate(),
            stats: Stats { steps: run.steps, rejected, ..run.stages.stats() },
            gains: run.gains,
        };
        Ok((solution, run.stages))
    }
}
