//! Backward differences and the midpoint rule.

use alloc::vec;

use super::tables::BdfTable;
use super::{Past, Step, rosenbrock};
use crate::dre::error::Fault;
use crate::dre::form::Form;
use crate::dre::history::{Point, extrapolate};
use crate::dre::stage::MatrixStages;
use crate::dre::sum::Sum;

/// X₊ = Σⱼ αⱼX₋ⱼ + τβR(t + τ, X₊), once there are enough old values.
pub fn bdf<F: Form>(
    table: &BdfTable,
    stages: &mut MatrixStages<F>,
    past: &Past<F>,
    h: f64,
) -> Result<Step<F>, Fault> {
    let (now, order) = (past.now(), table.alpha.len());
    let t = now.t + h;
    if past.ends.len() < order {
        return Ok(Step::single(h, rosenbrock::starting_value(stages, now, t)?));
    }
    let mut known = Sum::new();
    for (&alpha, old) in table.alpha.iter().zip(past.ends.iter().rev()) {
        known.mass(alpha, &old.x);
    }
    let (weight, at) = (stages.equation.sign * h * table.beta, stages.inside(t)?);
    let guess = extrapolate(past.ends.iter(), order.max(2), (t, h));
    let x = stages.implicit((weight, &at), known, &guess, &now.x)?;
    Ok(Step::single(h, Point { t, x, at }))
}

/// Z = X + (τ/2)R(t + τ/2, Z), and X₊ = 2Z − X.
pub fn midpoint<F: Form>(stages: &mut MatrixStages<F>, past: &Past<F>, h: f64) -> Result<Step<F>, Fault> {
    let now = past.now();
    let (middle, t) = (now.t + h / 2.0, now.t + h);
    let mut known = Sum::new();
    known.mass(1.0, &now.x);
    let (weight, at) = (stages.equation.sign * h / 2.0, stages.inside(middle)?);
    let z = stages.implicit((weight, &at), known, &extrapolate(past.ends.iter(), 2, (middle, h)), &now.x)?;
    let x = stages.combine(&vec![(2.0, z), (-1.0, now.x.clone())], &now.x)?;
    Ok(Step::single(h, Point { t, x, at: stages.inside(t)? }))
}
