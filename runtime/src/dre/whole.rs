//! The exact flow in the whole space.

use super::error::Fault;
use super::exact::Flow;
use super::system::System;
use super::task::ProjectionTask;
use super::{Dense, Method, Solution};
use crate::Stats;

/// Solves the task, whose system and initial value are given densely, with E divided out. `gain` takes XB.
pub fn solve<M, X>(
    task: &ProjectionTask<M, X>,
    System { a, b, ct }: &System<Dense>,
    x0: &Dense,
    gain: impl Fn(&Dense) -> Dense,
) -> Result<Solution<Dense>, Fault> {
    let flow = Flow::new(task.span(), a, b, ct)?;
    let solve = |end| flow.solve(x0, end, task.tolerance);
    let x = solve(1.0)?;
    // The flow checks itself, and the truth is seldom so far.
    let error_estimate = task.tolerance.relative(x.norm()) / 2.0;
    let gains = task.gain_shares().into_iter().map(|end| Ok(gain(&(solve(end)? * b))));
    let gains = gains.collect::<Result<_, Fault>>()?;
    task.plan.report(1.0, x.nrows());
    let stats = Stats { steps: 1, ..Stats::default() };
    Ok(Solution { gain: gain(&(&x * b)), x, gains, method: Method::Projection, error_estimate, stats })
}
