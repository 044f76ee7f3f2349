//! The solution in the whole space.

use alloc::vec::Vec;

use super::error::Fault;
use super::exact::Flow;
use super::task::ProjectionTask;
use super::varying::{self, at_gain_times, with_gain_shares};
use super::{Dense, Method, Solution};
use crate::riccati::factored::Terms;
use crate::{ErrorKind, Stats};

/// Solves the task, whose terms and initial value are given densely, with E divided out.
///
/// `terms` are those of the task's own system, and `at` gives them at a time. `gain` takes XB.
pub fn solve<M: PartialEq, X>(
    task: &ProjectionTask<M, X>,
    (terms, at): (Terms, &dyn Fn(f64) -> Result<Terms, ErrorKind>),
    x0: &Dense,
    gain: impl Fn(&Dense) -> Dense,
) -> Result<Solution<Dense>, Fault> {
    let (shares, tolerance) = (with_gain_shares(task, [1.0]), task.tolerance());
    let (mut x, mut gains) = (x0.clone(), Vec::new());
    if task.equation.is_constant() {
        let (b, flow) = (terms[1].clone(), Flow::new(task.span(), terms));
        // Each is solved from the start, since only then does the flow's check cover all of its error.
        for &share in &shares {
            x = flow.solve(x0, share, tolerance)?;
            gains.push(gain(&(&x * &b)));
        }
    } else {
        let inputs = shares.iter().map(|&share| at(task.time(share)).map(|[_, b, _]| b));
        let inputs = inputs.collect::<Result<Vec<_>, _>>()?;
        varying::solve(task, (terms, at), (x0, tolerance), &shares, |y| {
            gains.push(gain(&(y * &inputs[gains.len()])));
            x.copy_from(y);
        })?;
    }
    // The solver checks itself, and the truth is seldom so far.
    let error_estimate = tolerance.relative(x.norm()) / 2.0;
    task.plan.report(1.0, x.nrows());
    let (gain, gains) = (gains[gains.len() - 1].clone(), at_gain_times(task, &shares, &gains));
    let stats = Stats { steps: 1, ..Stats::default() };
    Ok(Solution { gain, x, gains, method: Method::Projection, error_estimate, stats })
}
