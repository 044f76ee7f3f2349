//! When to solve by projection rather than by time steps.

use alloc::rc::Rc;

use super::error::{Error, Fault};
use super::form::Form;
use super::plan::{Control, Plan};
use super::stage::MatrixStages;
use super::task::ProjectionTask;
use super::{Method, Solution};
use crate::ErrorKind;

/// A solution that passes this size in half of the time that it overflows in is growing exponentially.
const HUGE: f64 = 1e50;
const MOST_HALVINGS: usize = 40;

/// The solution by projection, unless time steps are asked for or must stand in.
pub fn solve<F: Form>(
    stages: &mut MatrixStages<F>,
    (t0, t1): (f64, f64),
    x0: &F::Value,
    plan: &Plan,
) -> Result<Option<Solution<F::Value>>, Error> {
    let (Control::Tolerance(options), None | Some(Method::Projection)) = (plan.control, plan.method) else {
        return Ok(None);
    };
    let equation = stages.equation;
    let mut at = |t| stages.at(t).map(|frozen| frozen.system).map_err(|fault| fault.at(0, t));
    let system =
        at(t0).and_then(|first| if equation.is_constant() { Ok(first) } else { at(t0.midpoint(t1)) })?;
    let task = ProjectionTask { equation, system: &system, x0, interval: (t0, t1), options, plan };
    // Projection passes through poles, where time steps report that the solution ends.
    let has_no_pole = || system.b.is_empty() || task.span() > 0.0 && F::is_semidefinite(x0);
    match plan.method {
        _ if t0 == t1 => Ok(None),
        Some(_) => stages.form.project(&task).map(Some).map_err(|fault| fault.at(1, t0)),
        None if has_no_pole() => match stages.form.project(&task) {
            Ok(solution) => Ok(Some(solution)),
            // Time steps tell when a coefficient goes wrong.
            Err(_) if !equation.is_constant() => Ok(None),
            // What is wrong with the input is as wrong for steps.
            Err(fault) if matches!(fault.kind, ErrorKind::BadArgument(_)) => Err(fault.at(0, t0)),
            Err(fault) => overflow(&mut stages.form, task, fault).map_or(Ok(None), Err),
        },
        None => Ok(None),
    }
}

/// The error, if `fault` is an overflow of the solution itself. Time steps would take long to find that out.
fn overflow<F: Form>(
    form: &mut F,
    mut task: ProjectionTask<F::Matrix, F::Value>,
    mut fault: Fault,
) -> Option<Error> {
    let (t0, quiet) = (task.interval.0, Plan::tolerance(task.tolerance()));
    for _ in 0..MOST_HALVINGS {
        use ErrorKind::{NonFinite, Pole, Singular, ToleranceTooSmall};
        if !matches!(fault.kind, Pole | NonFinite | Singular | ToleranceTooSmall) {
            break;
        }
        task.interval.1 = t0.midpoint(task.interval.1);
        match form.project(&ProjectionTask { plan: &quiet, ..task }) {
            Ok(Solution { x, .. }) => {
                let is_huge = form.norm(&[(1.0, Rc::new(x))]) > HUGE;
                return is_huge.then(|| Fault::from(ErrorKind::Pole).at(1, task.interval.1));
            }
            Err(next) => fault = next,
        }
    }
    None
}
