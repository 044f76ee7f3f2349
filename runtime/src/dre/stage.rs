//! The stage solver that every scheme shares: one Lyapunov equation, or Newton's method on a Riccati one.

use alloc::rc::Rc;
use alloc::vec;

use super::Dense;
use super::equation::Equation;
use super::error::Fault;
use super::form::{Accuracy, Form, Mix};
use super::history::Point;
use super::sum::Sum;
use super::system::{Frozen, Operator, System};
use crate::Stats;
use crate::driver::{Interval, inward};

/// Far from its goal Newton's method only halves the error in each iteration.
const NEWTON_ITERATIONS: usize = 40;

/// An equation at work in one form.
pub struct MatrixStages<'a, F: Form> {
    pub form: F,
    pub equation: &'a Equation<'a, F::Matrix>,
    /// The relative accuracy of solves and truncations.
    pub share: f64,
    /// The relative error that a substep towards a starting value may make.
    pub starting_share: f64,
    latest: Option<Rc<System<F::Matrix>>>,
    /// The step that is being computed.
    pub times: Interval<f64>,
    stats: Stats,
}

impl<'a, F: Form> MatrixStages<'a, F> {
    pub fn new(form: F, equation: &'a Equation<'a, F::Matrix>) -> Self {
        Self {
            form,
            equation,
            share: F::FINEST,
            starting_share: 1e-4,
            latest: None,
            times: Interval::new(0.0, 0.0),
            stats: Stats::default(),
        }
    }

    pub fn stats(&self) -> Stats {
        Stats { factorisations: self.form.factorisations(), ..self.stats }
    }

    /// The coefficients at this time since the start of the step. They may jump at either end of it.
    pub fn inside(&mut self, elapsed: f64) -> Result<Frozen<F::Matrix>, Fault> {
        let (start, end) = (self.times.time(0.0), self.times.time(1.0));
        let (early, late) = (start.min(end), start.max(end));
        self.at(self.times.after(elapsed).max(inward(early, late)).min(inward(late, early)))
    }

    /// The coefficients at t.
    pub fn at(&mut self, t: f64) -> Result<Frozen<F::Matrix>, Fault> {
        self.stats.evaluations += 1;
        let frozen = self.equation.at(t, self.latest.as_ref(), &|a, b, c| self.form.system(a, b, c))?;
        self.latest = Some(frozen.system.clone());
        Ok(frozen)
    }

    pub fn norm(&self, point: &Point<F>) -> f64 {
        self.form.norm(&[(1.0, point.x.clone())])
    }

    /// EᵀXB in working coordinates, for a combination that has at least one term.
    pub fn feedback(&self, mix: &[(f64, Rc<F::Value>)], at: &Frozen<F::Matrix>) -> Dense {
        mix.iter().map(|(weight, x)| self.form.feedback(x, &at.system.b) * *weight).sum()
    }

    /// The operator of a stage whose Jacobian is taken at `point`.
    pub fn linearise(&mut self, weight: f64, point: &Point<F>) -> Rc<Operator<F::Matrix>> {
        self.operator(weight, &point.at, self.form.feedback(&point.x, &point.at.system.b))
    }

    fn operator(&mut self, weight: f64, at: &Frozen<F::Matrix>, feedback: Dense) -> Rc<Operator<F::Matrix>> {
        self.stats.jacobians += 1;
        Rc::new(Operator { at: at.clone(), feedback, weight })
    }

    fn accuracy<'x>(&self, reference: &'x F::Value) -> Accuracy<'x, F> {
        Accuracy { share: self.share, reference }
    }

    /// Adds up a combination, to an accuracy relative to `reference`.
    pub fn combine(&mut self, mix: &Mix<F>, reference: &F::Value) -> Result<Rc<F::Value>, Fault> {
        match &mix[..] {
            [(1.0, x)] => Ok(x.clone()),
            _ => self.form.combine(mix, self.accuracy(reference)).map(Rc::new),
        }
    }

    /// Solves operator(X) = `known`. Only the residual of `guess` is left to iterate on.
    pub fn linear(
        &mut self,
        operator: &Rc<Operator<F::Matrix>>,
        mut known: Sum<F::Matrix, F::Value>,
        guess: &Mix<F>,
        reference: &F::Value,
    ) -> Result<Rc<F::Value>, Fault> {
        for (weight, x) in guess {
            known.mass(-weight, x);
            known.jacobian(weight * operator.weight, operator, x);
        }
        self.form.correct(operator, guess, &known, self.accuracy(reference)).map(Rc::new)
    }

    /// Solves EᵀXE − weight·R(t, X) = `known`: Benner and Lang, (5). An extrapolated guess need not
    /// make the first operator stable, so `last`, the latest solution, stands in if it fails.
    pub fn implicit(
        &mut self,
        (weight, at): (f64, &Frozen<F::Matrix>),
        known: Sum<F::Matrix, F::Value>,
        guess: &Mix<F>,
        last: &Rc<F::Value>,
    ) -> Result<Rc<F::Value>, Fault> {
        self.newton((weight, at), known.clone(), guess, last)
            .or_else(|_| self.newton((weight, at), known, &vec![(1.0, last.clone())], last))
    }

    /// Benner and Lang, (6). After an iteration that changed the feedback by Δ, the residual is
    /// −weight·ΔΔᵀ, so all but the first have a right-hand side of m columns.
    fn newton(
        &mut self,
        (weight, at): (f64, &Frozen<F::Matrix>),
        mut known: Sum<F::Matrix, F::Value>,
        guess: &Mix<F>,
        reference: &F::Value,
    ) -> Result<Rc<F::Value>, Fault> {
        let mut operator = self.operator(weight, at, self.feedback(guess, at));
        known.source(weight, at);
        known.square(weight, operator.feedback.clone());
        let mut x = self.linear(&operator, known, guess, reference)?;
        for iteration in 1.. {
            let feedback = self.form.feedback(&x, &at.system.b);
            let change = &feedback - &operator.feedback;
            let (residual, size) = (weight.abs() * change.norm_squared(), self.form.mass_norm(&x));
            if residual <= self.share * size {
                break;
            } else if iteration == NEWTON_ITERATIONS {
                return Err(Fault::no_convergence("Newton's iteration", residual / size));
            }
            operator = self.operator(weight, at, feedback);
            let mut rest = Sum::new();
            rest.square(-weight, change);
            let accuracy = self.accuracy(&x);
            x = Rc::new(self.form.correct(&operator, &vec![(1.0, x.clone())], &rest, accuracy)?);
        }
        Ok(x)
    }
}
