//! The exact flow of an equation with constant, dense coefficients, which ends every projection.

use alloc::rc::Rc;
use alloc::vec::Vec;

use super::Dense;
use super::dense::symmetric_part;
use super::error::{Error, Fault};
use super::form::{Form, System};
use super::plan::{Control, Plan};
use super::stage::Stages;
use super::{Method, Solution};
use crate::{ErrorKind, Solver, Tolerance, riccati};

/// A solution that passes this size in half of the time that it overflows in is growing exponentially.
const HUGE: f64 = 1e50;
const MOST_HALVINGS: usize = 40;

/// The solution by projection, unless time steps are asked for or must stand in.
pub fn solve<F: Form>(
    stages: &mut Stages<F>,
    (t0, t1): (f64, f64),
    x0: &F::Value,
    plan: &Plan,
) -> Result<Option<Solution<F::Value>>, Error> {
    let (Control::Tolerance(options), None | Some(Method::Projection)) = (plan.control, plan.method) else {
        return Ok(None);
    };
    let system = stages.at(t0).map_err(|fault| fault.at(0, t0))?.system;
    let (sign, tolerance) = (stages.equation.sign, options.tolerances.entry(0));
    let task = Task { system: &system, x0, interval: (t0, t1), sign, tolerance, plan };
    // The exact flow passes through poles, where time steps report that the solution ends.
    let has_no_pole = || system.b.is_empty() || task.span() > 0.0 && F::is_semidefinite(x0);
    match (stages.equation.is_constant(), plan.method) {
        (false, Some(_)) => {
            Err(Fault::from(ErrorKind::BadArgument("projection needs constant coefficients")).at(0, t0))
        }
        _ if t0 == t1 => Ok(None),
        (true, Some(_)) => stages.form.project(&task).map(Some).map_err(|fault| fault.at(1, t0)),
        (true, None) if has_no_pole() => match stages.form.project(&task) {
            Ok(solution) => Ok(Some(solution)),
            Err(fault) => overflow(&mut stages.form, task, fault).map_or(Ok(None), Err),
        },
        _ => Ok(None),
    }
}

/// The error, if `fault` is an overflow of the solution itself. Time steps would take long to find that out.
fn overflow<F: Form>(form: &mut F, mut task: Task<F>, mut fault: Fault) -> Option<Error> {
    let (t0, quiet) = (task.interval.0, Plan::tolerance(task.tolerance));
    for _ in 0..MOST_HALVINGS {
        if !matches!(fault.kind, ErrorKind::Pole | ErrorKind::NonFinite | ErrorKind::Singular) {
            break;
        }
        task.interval.1 = t0.midpoint(task.interval.1);
        match form.project(&Task { plan: &quiet, ..task }) {
            Ok(Solution { x, .. }) => {
                let is_huge = form.norm(&[(1.0, Rc::new(x))]) > HUGE;
                return is_huge.then(|| Fault::from(ErrorKind::Pole).at(1, task.interval.1));
            }
            Err(next) => fault = next,
        }
    }
    None
}

/// What a projection is asked for.
pub struct Task<'a, F: Form> {
    pub system: &'a Rc<System<F>>,
    pub x0: &'a F::Value,
    pub interval: (f64, f64),
    /// The sign of the equation's left side.
    pub sign: f64,
    pub tolerance: Tolerance,
    pub plan: &'a Plan<'a>,
}

impl<F: Form> Task<'_, F> {
    /// The length of the interval, which is negative in the equation's unstable direction.
    pub fn span(&self) -> f64 {
        self.sign * (self.interval.1 - self.interval.0)
    }

    /// The times of the gains, as shares of the interval.
    pub fn gain_shares(&self) -> Vec<f64> {
        let (t0, t1) = self.interval;
        self.plan.gain_times.iter().map(|t| (t - t0) / (t1 - t0)).collect()
    }

    /// The relative error that a matrix of this size may have.
    pub fn relative_tolerance(&self, size: f64) -> f64 {
        if size > 0.0 { self.tolerance.allowed(size) / size } else { self.tolerance.rtol() }
    }
}

/// Y′ = ccᵀ + hY + Yhᵀ − YbbᵀY, on an interval that is scaled to [0, 1].
pub struct Flow(riccati::Equation);

impl Flow {
    pub fn new(span: f64, h: &Dense, b: &Dense, c: &Dense) -> Result<Self, Fault> {
        let size = h.nrows();
        let mut blocks = Dense::zeros(2 * size, 2 * size);
        let corners = [
            ((0, 0), -h.transpose()),
            ((0, size), b * b.transpose()),
            ((size, 0), c * c.transpose()),
            ((size, size), h.clone()),
        ];
        for (corner, block) in corners {
            blocks.view_mut(corner, (size, size)).copy_from(&(block * span));
        }
        Ok(Self(riccati::Equation::constant(blocks, size).map_err(|error| error.kind())?.symmetric()))
    }

    pub fn advance(&self, y: Dense, (from, to): (f64, f64)) -> Result<Dense, Fault> {
        let end = self.0.integrate(from, to, 1, y).map_err(|error| error.kind())?;
        if end.norm().is_finite() { Ok(symmetric_part(end)) } else { Err(ErrorKind::NonFinite.into()) }
    }

    /// `view` of the solution at each of the times, which may come in any order.
    pub fn sample(
        &self,
        y0: &Dense,
        times: &[f64],
        view: impl Fn(&Dense) -> Dense,
    ) -> Result<Vec<Dense>, Fault> {
        let mut order: Vec<usize> = (0..times.len()).collect();
        order.sort_by(|&i, &j| times[i].total_cmp(&times[j]));
        let (mut t, mut y) = (0.0, y0.clone());
        let mut views = alloc::vec![Dense::zeros(0, 0); times.len()];
        for index in order {
            y = self.advance(y, (t, times[index]))?;
            t = times[index];
            views[index] = view(&y);
        }
        Ok(views)
    }

    /// The relative rounding error of `end`, the solution at 1: its distance from the same by way of 1/3.
    pub fn rounding(&self, y0: &Dense, end: &Dense) -> Result<f64, Fault> {
        let again = self.advance(self.advance(y0.clone(), (0.0, 1.0 / 3.0))?, (1.0 / 3.0, 1.0))?;
        Ok(share((again - end).norm(), end.norm()))
    }
}

/// part/whole, where nothing is no share of anything.
pub fn share(part: f64, whole: f64) -> f64 {
    if part == 0.0 { 0.0 } else { part / whole }
}
