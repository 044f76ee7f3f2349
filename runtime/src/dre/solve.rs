//! From a plan to a solution.

use alloc::rc::Rc;

use super::error::{Error, Fault};
use super::form::Form;
use super::plan::{Control, Plan, Solution};
use super::run::Integration;
use super::scheme::Scheme;
use super::stage::MatrixStages;
use super::stepper::MatrixStepper;
use super::system::Frozen;
use super::{Method, growth, projection};
use crate::driver::{Driver, fixed};
use crate::{ErrorKind, Stats};

/// Coefficients that vary are sampled in at least so many steps, lest a settled solution skip a change.
const FEWEST_STEPS: f64 = 50.0;
/// Growing modes may magnify an error so much before steps take a finer tolerance, and before they could
/// lose a mode at any.
const HARMLESS: f64 = 30.0;
const MOST_MAGNIFICATION: f64 = 1e5;
const FINEST_TOLERANCE: f64 = 1e-11;

/// Solves by the plan's method, or by the default one.
pub fn solve<'a, F: Form>(
    mut stages: MatrixStages<'a, F>,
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
    let magnification = magnification(&mut stages, (t0, t1), &x0).map_err(|fault| fault.at(0, t0))?;
    if magnification > MOST_MAGNIFICATION {
        return Err(growth::unassured().at(0, t0));
    }
    let varies = !stages.equation.is_constant();
    let run = Scheme::new(method)
        .map_err(Fault::from)
        .and_then(|scheme| Integration::new(stages, scheme, (t0, t1), x0, plan));
    let mut stepper = MatrixStepper::new(run.map_err(|fault| fault.at(0, t0))?);
    let (outcome, rejected) = match plan.control {
        _ if t0 == t1 => (Ok(()), 0),
        Control::Steps(count) => {
            let h = (t1 - t0) / count as f64;
            if h.abs() < 64.0 * f64::EPSILON * t0.abs().max(t1.abs()) || !h.is_normal() {
                return Err(ErrorKind::StepTooSmall.at(t0).into());
            }
            (fixed::drive(&mut stepper, fixed::equal((t0, t1), count, h), |_| ()), 0)
        }
        Control::Tolerance(mut options) => {
            if varies && options.max_step.is_infinite() {
                options.max_step = ((t1 - t0).abs() / FEWEST_STEPS).max(options.min_step);
            }
            // Each step's error in X may grow by the square.
            let rtol = options.tolerances.entry(0).rtol();
            let share = (HARMLESS * HARMLESS / (magnification * magnification))
                .max(FINEST_TOLERANCE / rtol.max(FINEST_TOLERANCE));
            options.tolerances = options.tolerances.share(share.min(1.0));
            let mut driver = Driver::new(stepper, t0, options);
            let outcome = driver.reach(t1);
            stepper = driver.stepper;
            (outcome, driver.stats.rejected)
        }
    };
    outcome.map_err(|error| stepper.explain(error))?;
    let mut run = stepper.run;
    let gain = run.finish().map_err(|fault| fault.at(run.steps, t1))?;
    Ok(Solution {
        x: run.past().now().x.clone(),
        gain,
        method,
        error_estimate: run.error_estimate(),
        stats: Stats { steps: run.steps, rejected, ..run.stages.stats() },
        gains: run.gains,
    })
}

/// That of the growing modes. Where the coefficients vary it is the least at a few times, since a mode that
/// is seen or damped at one of them does not grow from nothing.
fn magnification<F: Form>(
    stages: &mut MatrixStages<F>,
    (t0, t1): (f64, f64),
    x0: &F::Value,
) -> Result<f64, Fault> {
    let shares: &[f64] = if stages.equation.is_constant() { &[0.0] } else { &[0.0, 0.13, 0.41, 0.67, 0.94] };
    let mut least = f64::INFINITY;
    for share in shares {
        let Frozen { system, scale } = stages.at(t0 + share * (t1 - t0))?;
        least =
            least.min(stages.form.magnification(&system, x0, stages.equation.sign * scale * (t1 - t0))?);
        if least <= HARMLESS {
            break;
        }
    }
    Ok(least)
}
