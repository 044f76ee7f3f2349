//! The solution in the whole space.

use alloc::vec::Vec;

use super::error::Fault;
use super::exact::Flow;
use super::system::{Prepare, System};
use super::task::ProjectionTask;
use super::{Dense, Method, Solution, varying};
use crate::Stats;
use crate::riccati::factored::Terms;

/// Solves the task, whose terms and initial value are given densely, with E divided out.
///
/// `prepare` makes a system of the user's matrices, `terms` takes a system and the scale of its A, and `gain` takes XB.
pub fn solve<M: PartialEq, X>(
    task: &ProjectionTask<M, X>,
    prepare: Prepare<M>,
    terms: impl Fn(&System<M>, f64) -> Terms,
    x0: &Dense,
    gain: impl Fn(&Dense) -> Dense,
) -> Result<Solution<Dense>, Fault> {
    let (shares, tolerance) = (task.with_gain_shares([1.0]), task.tolerance());
    let (own, mut x, mut gains) = (terms(task.system, 1.0), x0.clone(), Vec::new());
    if task.equation.is_constant() {
        let flow = Flow::new(task.span(), own);
        // Each is solved from the start, since only then does the flow's check cover all of its error.
        for &share in &shares {
            x = flow.solve(x0, share, tolerance)?;
            gains.push(gain(&(&x * &task.system.b)));
        }
    } else {
        let inputs =
            shares.iter().map(|&share| task.at(task.time(share), prepare).map(|at| at.system.b.clone()));
        let inputs = inputs.collect::<Result<Vec<_>, _>>()?;
        let at = |t| task.at(t, prepare).map(|at| terms(&at.system, at.scale));
        varying::solve(task, (own, &at), (x0, tolerance), &shares, |y| {
            gains.push(gain(&(y * &inputs[gains.len()])));
            x.copy_from(y);
        })?;
    }
    // The solver checks itself, and the truth is seldom so far.
    let error_estimate = tolerance.relative(x.norm()) / 2.0;
    task.plan.report(1.0, x.nrows());
    let (gain, gains) = (gains[gains.len() - 1].clone(), task.at_gain_times(&shares, &gains));
    let stats = Stats { steps: 1, ..Stats::default() };
    Ok(Solution { gain, x, gains, method: Method::Projection, error_estimate, stats })
}
