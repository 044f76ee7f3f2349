//! The closed step of an explicit table.

use super::explicit;
use super::states::Step;
use crate::method::butcher::Table;
use crate::step::closed::Site;
use crate::step::{Argument, Operation};
use crate::symbolic::Id;

/// The sums are unrolled up to this many nodes, which are those of RK4 on 20 entries. Longer ones would cost more
/// flash than loops cost time.
const BUDGET: usize = 480;

/// Writes the step for a state of this `length`.
pub fn explicit_step(site: &mut Site<'_>, table: &Table, length: usize) {
    let (draft, _) = site.fitted((!site.is_hidden).then_some(BUDGET), |builder| {
        let mut step = Step::new(builder, length);
        let (program, y) = (explicit(step.builder.graph, table, step.h), step.y.clone());
        let end = step.run(&program, |step, line, known| match &line.operation {
            Operation::Call { arguments, .. } => match arguments[..] {
                [Argument::Weight(node), Argument::Value(stage)] => {
                    step.slope(&line.name, node, (&program[stage].name, &known[&stage]))
                }
                _ => unreachable!("f takes a node and a state"),
            },
            _ if line.name == "y" => y.clone(),
            _ => step.slope(&line.name, Id::ZERO, ("y", &y)),
        });
        step.finish(&["kᵢ = f(t + cᵢ·h, y + h·Σ aᵢⱼ·kⱼ), and the next state is y + h·Σ bᵢ·kᵢ."], &end[0])
    });
    site.closed.step = Some(site.closed.add(draft.routine));
}
