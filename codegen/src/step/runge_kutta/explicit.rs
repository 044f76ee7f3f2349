//! The closed step of an explicit table.

use super::explicit;
use super::states::Step;
use crate::method::butcher::Table;
use crate::step::closed::{Callee, Draft, Role, Routine, Site, Storage};
use crate::step::{Argument, Operation};
use crate::symbolic::Id;

/// The sums are unrolled up to this many nodes, which are those of RK4 on 24 entries. Longer ones would cost more
/// flash than loops cost time.
const BUDGET: usize = 400;
/// With this many entries, the stages that take one slope share a routine.
const LEAST_SHIFTED: usize = 8;

/// Writes the step for a state of this `length`.
pub fn explicit_step(site: &mut Site<'_>, table: &Table, length: usize) {
    let shift = (length >= LEAST_SHIFTED && !site.is_hidden).then(|| shift(site, length));
    let (draft, _) = site.fitted((!site.is_hidden).then_some(BUDGET), |builder| {
        let mut step = Step::new(builder, length);
        step.shift = shift.filter(|_| !step.builder.is_looped());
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

/// The routine for y + weight·k.
fn shift(site: &mut Site<'_>, length: usize) -> Callee {
    let (Draft { routine, .. }, _) = site.fitted(Some(BUDGET), |mut builder| {
        let [y, k] = ["y", "k"].map(|name| builder.input(name, Storage::State(length, 1), Role::Other));
        let weight = builder.number_input("weight", Role::Other);
        let sum = builder.combination("sum", length, &[(Id::ONE, y), (weight, k)]);
        let sum = builder.stored_as("sum", Storage::State(length, 1), &sum);
        builder.finish("shift", &["y + weight·k."], &[("sum", sum)])
    });
    site.closed.add(Routine { is_shared: true, ..routine })
}
