//! The small equation where coefficients vary, by the steps of the Riccati solver.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::Dense;
use super::error::Fault;
use super::task::{ProjectionTask, watchful};
use crate::riccati::factored::{Factored, Motion, Terms};
use crate::{ErrorKind, Solver, Tolerance};

/// The dimension as a literal, which a message can hold.
macro_rules! most_dimensions {
    () => {
        120
    };
}

/// Beyond this dimension its steps cost more than those of a peer method.
pub const MOST_DIMENSIONS: usize = most_dimensions!();
const TOO_MANY: &str =
    concat!("projection with varying coefficients takes at most ", most_dimensions!(), " dimensions");

/// Solves from `y0`, and shows `observe` the solution at each of these shares of the interval, in order.
///
/// `terms` are those of the task's own system, and `at` gives them at a time.
pub fn solve<M: PartialEq, X>(
    task: &ProjectionTask<M, X>,
    (terms, at): (Terms, &dyn Fn(f64) -> Result<Terms, ErrorKind>),
    (y0, tolerance): (&Dense, Tolerance),
    shares: &[f64],
    mut observe: impl FnMut(&Dense),
) -> Result<(), Fault> {
    let (equation, (t0, t1)) = (task.equation, task.interval);
    if y0.nrows() > MOST_DIMENSIONS {
        return Err(ErrorKind::BadArgument(TOO_MANY).into());
    }
    let motion = if equation.has_varying_matrices() {
        Motion::Free(Box::new(at))
    } else {
        Motion::Scaled(Box::new(|t| equation.scale_at(t)))
    };
    let mut options = watchful(equation, t1 - t0, task.options);
    options.tolerances = crate::driver::Tolerances::uniform(tolerance);
    let (times, mut is_finite): (Vec<f64>, _) =
        (shares.iter().map(|&share| task.time(share)).collect(), true);
    let observe: &mut dyn FnMut(f64, &Dense) = &mut |_, y| {
        is_finite &= y.norm().is_finite();
        observe(y);
    };
    Factored::new(terms, equation.sign, motion)
        .solve_at(t0, &times, y0.clone(), options, observe)
        .map_err(|error| error.kind())?;
    if is_finite { Ok(()) } else { Err(ErrorKind::NonFinite.into()) }
}
