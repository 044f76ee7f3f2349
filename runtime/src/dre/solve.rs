//! From a plan to a solution.

use alloc::rc::Rc;

use super::error::{Error, Fault};
use super::form::Form;
use super::growth::{self, HARMLESS};
use super::plan::{Control, Plan, Solution};
use super::stage::MatrixStages;
use super::steps::Steps;
use super::system::Frozen;
use super::task::looks;
use super::{Method, projection};
use crate::ErrorKind;

/// Where growing modes magnify an error by more than this, steps could lose a mode at any tolerance.
const MOST_MAGNIFICATION: f64 = 1e5;
const FINEST_TOLERANCE: f64 = 1e-11;
/// A solve whose gain is below this share of ‖B‖‖X‖ may be repeated, with a tolerance so many times finer.
const DELICATE_GAIN: f64 = 1e-3;
const CHECKED: f64 = 30.0;
const UNSTEADY: ErrorKind = ErrorKind::BadArgument(
    "the result is not assured: time steps at two tolerances disagree, since the gain is far below ‖B‖‖X‖; \
     for a small model use `riccati::Lqr`",
);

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
    let steps = Steps { method, interval: (t0, t1), x0: Rc::new(x0), plan };
    let Control::Tolerance(options) = plan.control else { return Ok(steps.take(stages, 1.0)?.0) };

    // Each step's error in X may grow by the square.
    let tolerance = options.tolerances.entry(0);
    let finest = FINEST_TOLERANCE / tolerance.rtol().max(FINEST_TOLERANCE);
    let share = (HARMLESS * HARMLESS / (magnification * magnification)).clamp(finest, 1.0);
    let (first, mut stages) = steps.take(stages, share)?;
    if !is_delicate(&mut stages, &first.x, (t0, t1)).map_err(|fault| fault.at(first.stats.steps, t1))? {
        return Ok(first);
    }
    let (second, stages) = steps.take(stages, share / CHECKED)?;
    let difference = stages.form.norm(&[(1.0, first.x), (-1.0, second.x.clone())]);
    if difference <= CHECKED * tolerance.allowed(stages.form.norm(&[(1.0, second.x.clone())])) {
        Ok(second)
    } else {
        Err(Fault::from(UNSTEADY).at(0, t1))
    }
}

/// Whether X is shaped by a gain that is far below ‖B‖‖X‖. Then errors that each step may make in X can
/// change that gain, and so X, by far more.
fn is_delicate<F: Form>(
    stages: &mut MatrixStages<F>,
    x: &Rc<F::Value>,
    (t0, t1): (f64, f64),
) -> Result<bool, Fault> {
    let (system, form) = (stages.at(t1)?.system, &stages.form);
    let (gain, size) = (form.feedback(x, &system.b).norm_squared(), form.mass_norm(x));
    let most = system.b.norm_squared() * size * form.norm(&[(1.0, x.clone())]);
    Ok(gain < DELICATE_GAIN * DELICATE_GAIN * most && gain * (t1 - t0).abs() > 0.01 * size)
}

/// That of the growing modes. Where the coefficients vary it is the least at a few times, since a mode that
/// is seen or damped at one of them does not grow from nothing.
fn magnification<F: Form>(
    stages: &mut MatrixStages<F>,
    (t0, t1): (f64, f64),
    x0: &F::Value,
) -> Result<f64, Fault> {
    let mut least = f64::INFINITY;
    for share in looks(stages.equation) {
        let Frozen { system, scale } = stages.at(t0 + share * (t1 - t0))?;
        least =
            least.min(stages.form.magnification(&system, x0, stages.equation.sign * scale * (t1 - t0))?);
        if least <= HARMLESS {
            break;
        }
    }
    Ok(least)
}
