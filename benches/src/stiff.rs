//! Stiff problems, and the solvers that race on them.

use std::hint::black_box;
use std::marker::PhantomData;

use anadromic::{Solver, Tolerance};
use differential_equations::ode::{ODE, solve_ode};
use differential_equations::prelude::{ImplicitRungeKutta, Matrix};
use diffsol::{NalgebraLU, NalgebraMat, OdeBuilder, OdeEquations, OdeSolverMethod, OdeSolverStopReason, Op};

use crate::{Entrant, Last};

/// A problem from t = 0, with the analytic Jacobian that the peers are given.
pub trait Problem<const N: usize> {
    /// Its name in a table.
    const NAME: &str;
    /// The initial value.
    const START: [f64; N];
    /// The final time.
    const END: f64;

    /// The state at the final time.
    fn reference() -> Vec<f64>;
    /// f(t, y).
    fn rhs(t: f64, y: [f64; N]) -> [f64; N];
    /// Calls `put` with the row, column and value of each entry that is not zero.
    fn jacobian(t: f64, y: &[f64], put: impl FnMut(usize, usize, f64));
}

/// One of our solvers, under error control.
pub fn ours<P: Problem<N>, const N: usize>(
    solver: impl Solver<Real = f64, State = [f64; N]> + 'static,
) -> Entrant<'static> {
    Entrant::new("anadromic", move |tolerance, end| {
        let tolerance = Tolerance::new(tolerance, tolerance);
        let solution = solver.solve(0.0, black_box(P::END), black_box(P::START), tolerance).ok()?;
        end.copy_from_slice(&solution.x);
        Some(solution.stats.evaluations)
    })
}

/// A problem as differential-equations takes it.
pub struct Ode<P>(pub PhantomData<P>);

impl<P: Problem<N>, const N: usize> ODE<f64, [f64; N]> for Ode<P> {
    fn diff(&self, t: f64, y: &[f64; N], slope: &mut [f64; N]) {
        *slope = P::rhs(t, *y);
    }

    fn jacobian(&self, t: f64, y: &[f64; N], matrix: &mut Matrix<f64>) {
        P::jacobian(t, y, |i, j, entry| matrix[(i, j)] = entry);
    }
}

/// The Radau IIA of differential-equations. With `derived`, its Newton tolerance follows from the
/// tolerance. Either choice can be the faster.
pub fn radau<P: Problem<N>, const N: usize>(derived: bool) -> Entrant<'static> {
    Entrant::new("differential-equations", move |tolerance, end| {
        // A scalar tolerance would be loosened once for each component.
        let mut method = ImplicitRungeKutta::radau5().rtol([tolerance; N]).atol([tolerance; N]);
        if derived {
            method = method.newton_tol(0.0);
        }
        let (ode, mut last) = (Ode::<P>(PhantomData), Last(P::START));
        let solution =
            solve_ode(&mut method, &ode, 0.0, black_box(P::END), &black_box(P::START), &mut last).ok()?;
        end.copy_from_slice(&last.0);
        Some(solution.evals.function)
    })
}

/// The BDF of diffsol.
pub fn bdf<P: Problem<N>, const N: usize>() -> Entrant<'static> {
    Entrant::new("diffsol", |tolerance, end| {
        let problem = OdeBuilder::<NalgebraMat<f64>>::new()
            .rtol(tolerance)
            .atol([tolerance])
            .rhs_implicit(
                |y, _, t, slope| slope.copy_from_slice(&P::rhs(t, std::array::from_fn(|i| y[i]))),
                |y, _, t, v, product| {
                    product.fill(0.0);
                    P::jacobian(t, y, |i, j, entry| product[i] += entry * v[j]);
                },
            )
            .init(|_, _, y| y.copy_from_slice(&black_box(P::START)), N)
            .build()
            .ok()?;
        let mut solver = problem.bdf::<NalgebraLU<f64>>().ok()?;
        solver.set_stop_time(black_box(P::END)).ok()?;
        while !matches!(solver.step().ok()?, OdeSolverStopReason::TstopReached) {}
        end.iter_mut().enumerate().for_each(|(i, entry)| *entry = solver.state().y[i]);
        Some(problem.eqn.rhs().statistics().number_of_calls)
    })
}
