//! One-step Rosenbrock methods, and the starting values that Ros4 gives the other schemes.

use alloc::rc::Rc;
use alloc::vec;
use alloc::vec::Vec;

use super::step::{Step, row_times};
use super::tables::{ROS4, RosenbrockTable};
use crate::dre::error::Fault;
use crate::dre::form::{Form, Mix};
use crate::dre::history::Point;
use crate::dre::stage::MatrixStages;
use crate::dre::sum::Sum;

/// ∂R/∂t is a one-sided difference of order 3, at a spacing of this share of the step.
const SPACING: f64 = 1.0 / 64.0;
const DIFFERENCE: [f64; 3] = [3.0, -1.5, 1.0 / 3.0];

/// Ros4 takes at least this many steps to a starting value.
const SUBSTEPS: usize = 8;
/// Substeps are halved where their error asks for it, as in a stiff initial layer.
const MOST_HALVINGS: usize = 400;

pub fn step<F: Form>(
    table: &RosenbrockTable,
    stages: &mut MatrixStages<F>,
    now: &Point<F>,
    before: Option<&Step<F>>,
    h: f64,
) -> Result<Step<F>, Fault> {
    let weight = stages.equation.sign * h * table.gamma;
    let operator = stages.linearise(weight, now);
    let mut nearby = Vec::new();
    if table.order > 1 && !stages.equation.is_constant() {
        for (k, slope) in (1..).zip(DIFFERENCE) {
            nearby.push((slope / SPACING, stages.inside(now.t + f64::from(k) * SPACING * h)?));
        }
    }
    let moved = |weights: &[f64], increments: &[Rc<F::Value>]| -> Mix<F> {
        [vec![(1.0, now.x.clone())], row_times::<F>(weights, increments)].concat()
    };
    let mut increments = Vec::new();
    for (i, node) in table.nodes.iter().enumerate() {
        let argument = stages.combine(&moved(table.a[i], &increments), &now.x)?;
        let mut known = Sum::new();
        for (slope, at) in &nearby {
            known.riccati(weight * table.d[i] * slope, at, &now.x);
            known.riccati(-weight * table.d[i] * slope, &now.at, &now.x);
        }
        known.riccati(weight, &stages.inside(now.t + node * h)?, &argument);
        for (c, increment) in table.c[i].iter().zip(&increments) {
            known.mass(table.gamma * c, increment);
        }
        let guess = before.map(|step| vec![(h / step.h, step.auxiliary[i].clone())]).unwrap_or_default();
        increments.push(stages.linear(&operator, known, &guess, &now.x)?);
    }
    let (t, x) = (now.t + h, stages.combine(&moved(table.m, &increments), &now.x)?);
    Ok(Step { auxiliary: increments, ..Step::single(h, Point { t, x, at: stages.inside(t)? }) })
}

/// The solution at t, more accurate than a step of any scheme from `from` to there.
pub fn starting_value<F: Form>(
    stages: &mut MatrixStages<F>,
    from: &Point<F>,
    t: f64,
) -> Result<Point<F>, Fault> {
    let mut now = Point { at: stages.inside(from.t)?, ..from.clone() };
    let mut targets: Vec<f64> =
        (0..SUBSTEPS).map(|k| t - (t - from.t) * k as f64 / SUBSTEPS as f64).collect();
    let mut halvings = 0;
    while let Some(&target) = targets.last() {
        let h = target - now.t;
        if h == 0.0 {
            targets.pop();
            continue;
        }
        match substep(stages, from, &now, h) {
            Ok(end) => {
                now = Point { t: target, ..end };
                targets.pop();
            }
            Err(fault) if halvings == MOST_HALVINGS || !fault.yields_to_a_shorter_step() => {
                return Err(fault);
            }
            Err(_) => {
                halvings += 1;
                targets.push(now.t + h / 2.0);
            }
        }
    }
    Ok(now)
}

fn substep<F: Form>(
    stages: &mut MatrixStages<F>,
    from: &Point<F>,
    now: &Point<F>,
    h: f64,
) -> Result<Point<F>, Fault> {
    let step = step(&ROS4, stages, now, None, h)?;
    let error = stages.form.norm(&row_times::<F>(ROS4.e, &step.auxiliary));
    let size = stages.norm(step.end()).max(stages.norm(from));
    if error <= stages.starting_share * size {
        Ok(step.end().clone())
    } else {
        Err(Fault::no_convergence("the search for starting values", error / size))
    }
}
