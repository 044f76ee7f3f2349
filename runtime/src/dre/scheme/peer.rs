//! The three peer formulas of Benner and Lang.

use alloc::rc::Rc;
use alloc::vec::Vec;

use super::rosenbrock;
use super::step::{Past, Step, row_times};
use super::tables::PeerTable;
use crate::dre::error::Fault;
use crate::dre::form::{Form, Mix};
use crate::dre::history::{Point, extrapolate};
use crate::dre::stage::MatrixStages;
use crate::dre::sum::Sum;
use crate::dre::system::Operator;

#[derive(Clone, Copy, PartialEq)]
pub enum Formula {
    Implicit,
    Rosenbrock,
    Modified,
}

pub fn step<F: Form>(
    formula: Formula,
    table: &PeerTable,
    stages: &mut MatrixStages<F>,
    past: &Past<F>,
    h: f64,
) -> Result<Step<F>, Fault> {
    let now = past.now();
    let initial;
    let old = match past.step {
        Some(old) => old,
        None if table.c.len() > 1 => return start(formula, table, stages, now, h),
        None => {
            initial = with_auxiliary(formula, table, stages, Step::single(h, now.clone()))?;
            &initial
        }
    };
    let tau = stages.equation.sign * h;
    let new = Step { h, points: Vec::new(), auxiliary: Vec::new() };
    let mut block = PeerStep { table, tau, ratio: h / old.h, old, new };
    let operator = (formula != Formula::Implicit).then(|| stages.linearise(tau * table.g[0][0], old.end()));
    for (i, c) in table.c.iter().enumerate() {
        let t = now.t + c * h;
        let at = stages.inside(t)?;
        let known = past.ends.iter().chain(&old.points).chain(&block.new.points);
        let guess = extrapolate(known, table.c.len().max(2), (t, h));
        let x = match &operator {
            None => stages.implicit((tau * table.g[i][i], &at), block.implicit(i), &guess, &now.x)?,
            Some(operator) if formula == Formula::Modified => block.modified(i, stages, operator, guess)?,
            Some(operator) => stages.linear(operator, block.rosenbrock(i, operator), &guess, &now.x)?,
        };
        block.new.points.push(Point { t, x, at });
    }
    let Step { points, auxiliary, .. } = &mut block.new;
    let mut values: Vec<_> = points.iter_mut().map(|point| &mut point.x).chain(auxiliary).collect();
    stages.form.purge(&mut values, stages.share)?;
    Ok(block.new)
}

/// A step in progress.
struct PeerStep<'a, F: Form> {
    table: &'a PeerTable,
    /// The step, times the sign of the equation's left side.
    tau: f64,
    ratio: f64,
    old: &'a Step<F>,
    new: Step<F>,
}

impl<F: Form> PeerStep<'_, F> {
    /// W̃ of (5), without its term in C at the new time.
    fn implicit(&self, i: usize) -> Sum<F::Matrix, F::Value> {
        let Self { table, tau, ratio, .. } = *self;
        let mut known = Sum::new();
        for (j, old) in self.old.points.iter().enumerate() {
            known.mass(table.b.entry(ratio, i, j), &old.x);
            known.riccati(tau * table.a.entry(ratio, i, j), &old.at, &old.x);
        }
        for (g, new) in table.g[i].iter().zip(&self.new.points) {
            known.riccati(tau * g, &new.at, &new.x);
        }
        known
    }

    /// factor·τ Σⱼ aᵢⱼ(R̃ⱼ − JX̃ⱼ): what the linearisation misses at the old stages.
    fn remainder(&self, i: usize, factor: f64, operator: &Operator<F::Matrix>) -> Sum<F::Matrix, F::Value> {
        let mut known = Sum::new();
        for (j, old) in self.old.points.iter().enumerate() {
            let weight = factor * self.tau * self.table.a.entry(self.ratio, i, j);
            known.riccati(weight, &old.at, &old.x);
            known.jacobian(-weight, operator, &old.x);
        }
        known
    }

    /// W̃ of (9).
    fn rosenbrock(&self, i: usize, operator: &Operator<F::Matrix>) -> Sum<F::Matrix, F::Value> {
        let mut known = self.remainder(i, 1.0, operator);
        for (j, old) in self.old.points.iter().enumerate() {
            known.mass(self.table.b.entry(self.ratio, i, j), &old.x);
        }
        for (g, new) in self.table.g[i].iter().zip(&self.new.points) {
            known.jacobian(self.tau * g, operator, &new.x);
        }
        known
    }

    /// Solves (14), multiplied by τγ, for Yᵢ, and recovers Xᵢ by (11).
    fn modified(
        &mut self,
        i: usize,
        stages: &mut MatrixStages<F>,
        operator: &Rc<Operator<F::Matrix>>,
        mut guess: Mix<F>,
    ) -> Result<Rc<F::Value>, Fault> {
        let (table, reference) = (self.table, &self.old.end().x);
        let gamma = table.g[i][i];
        let mut known = self.remainder(i, gamma, operator);
        for (j, y) in self.old.auxiliary.iter().enumerate() {
            known.mass(gamma * table.b_hat.entry(self.ratio, i, j), y);
        }
        for (g_hat, y) in table.g_hat[i].iter().zip(&self.new.auxiliary) {
            known.mass(-gamma * g_hat, y);
        }
        guess.iter_mut().for_each(|(weight, _)| *weight *= gamma);
        guess.extend(row_times::<F>(table.g[i], self.new.points.iter().map(|point| &point.x)));
        let guess = alloc::vec![(1.0, stages.combine(&guess, reference)?)];
        self.new.auxiliary.push(stages.linear(operator, known, &guess, reference)?);
        stages.combine(&row_times::<F>(table.g_hat[i], &self.new.auxiliary), reference)
    }
}

/// The first step, whose stages come from a one-step method.
fn start<F: Form>(
    formula: Formula,
    table: &PeerTable,
    stages: &mut MatrixStages<F>,
    now: &Point<F>,
    h: f64,
) -> Result<Step<F>, Fault> {
    let mut points = Vec::new();
    for c in table.c {
        points.push(rosenbrock::starting_value(stages, points.last().unwrap_or(now), now.t + c * h)?);
    }
    with_auxiliary(formula, table, stages, Step { h, points, auxiliary: Vec::new() })
}

/// Adds Yᵢ = Σⱼ≤ᵢ gᵢⱼXⱼ, if the formula works with them.
fn with_auxiliary<F: Form>(
    formula: Formula,
    table: &PeerTable,
    stages: &mut MatrixStages<F>,
    mut step: Step<F>,
) -> Result<Step<F>, Fault> {
    if formula == Formula::Modified {
        for (i, row) in table.g.iter().enumerate() {
            let mix = row_times::<F>(&row[..=i], step.points.iter().map(|point| &point.x));
            step.auxiliary.push(stages.combine(&mix, &step.points[i].x)?);
        }
    }
    Ok(step)
}
