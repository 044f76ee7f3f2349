//! The general solvers, each with its fastest explicit method, a static state and no dense output.

use std::hint::black_box;

use anadromic_benches::{Entrant, Last};
use differential_equations::ode::{ODE, solve_ode};
use differential_equations::prelude::ExplicitRungeKutta;
use diffsol::{NalgebraMat, OdeBuilder, OdeEquations, OdeSolverMethod, OdeSolverStopReason, Op};
use ode_solvers::{Dop853, OutputType, SVector, System};

use crate::END;

/// Takes time and the entries of X, and writes those of X′.
pub trait Rhs: Fn(f64, &[f64], &mut [f64]) + Copy + 'static {}

impl<F: Fn(f64, &[f64], &mut [f64]) + Copy + 'static> Rhs for F {}

/// An equation with time as its last state, if it needs time. ode_solvers' Dop853 has a wrong node, and fails if f depends on t.
pub struct Autonomous<F>(pub F);

impl<F: Fn(f64, &[f64], &mut [f64])> Autonomous<F> {
    #[inline(always)]
    fn slope<const FLAT: usize>(&self, y: &[f64; FLAT], slope: &mut [f64; FLAT]) {
        // If time is not carried, the equation ignores it, and its slope is overwritten.
        slope[FLAT - 1] = 1.0;
        self.0(y[FLAT - 1], y, slope);
    }
}

impl<F: Rhs, const FLAT: usize> System<f64, SVector<f64, FLAT>> for Autonomous<F> {
    fn system(&self, _: f64, y: &SVector<f64, FLAT>, slope: &mut SVector<f64, FLAT>) {
        self.slope(&y.data.0[0], &mut slope.data.0[0]);
    }
}

impl<F: Rhs, const FLAT: usize> ODE<f64, [f64; FLAT]> for Autonomous<F> {
    fn diff(&self, _: f64, y: &[f64; FLAT], slope: &mut [f64; FLAT]) {
        self.slope(y, slope);
    }
}

pub fn all<const FLAT: usize>(rhs: impl Rhs) -> [Entrant<'static>; 3] {
    let dop853 = Entrant::new("ode_solvers Dop853", move |tolerance, end| {
        let start = black_box(SVector::<f64, FLAT>::zeros());
        let mut solver = Dop853::new(Autonomous(rhs), 0.0, black_box(END), END, start, tolerance, tolerance);
        solver.set_output(OutputType::Sparse);
        let stats = solver.integrate().ok()?;
        end.copy_from_slice(&solver.y_out().last()?.as_slice()[..end.len()]);
        Some(stats.num_eval as usize)
    });
    let other_dop853 = Entrant::new("differential-equations DOP853", move |tolerance, end| {
        let mut method = ExplicitRungeKutta::dop853().rtol(tolerance).atol(tolerance);
        let (start, mut last) = (black_box([0.0; FLAT]), Last([0.0; FLAT]));
        let solution =
            solve_ode(&mut method, &Autonomous(rhs), 0.0, black_box(END), &start, &mut last).ok()?;
        end.copy_from_slice(&last.0[..end.len()]);
        Some(solution.evals.function)
    });
    let tsit45 = Entrant::new("diffsol tsit45", move |tolerance, end| {
        let problem = OdeBuilder::<NalgebraMat<f64>>::new()
            .rtol(tolerance)
            .atol([tolerance])
            .rhs(|y, _, t, slope| rhs(t, y, slope))
            .init(|_, _, y| y.fill(black_box(0.0)), end.len())
            .build()
            .ok()?;
        let mut solver = problem.tsit45().ok()?;
        solver.set_stop_time(black_box(END)).ok()?;
        while !matches!(solver.step().ok()?, OdeSolverStopReason::TstopReached) {}
        end.iter_mut().enumerate().for_each(|(i, entry)| *entry = solver.state().y[i]);
        Some(problem.eqn.rhs().statistics().number_of_calls)
    });
    [dop853, other_dop853, tsit45]
}

/// The end by classical Runge–Kutta with many steps and a compensated sum, which favours no entrant.
pub fn reference(rhs: impl Rhs, entries: usize) -> Vec<f64> {
    const STEPS: u32 = 20_000;
    let h = END / f64::from(STEPS);
    let (mut x, mut lost) = (vec![0.0; entries], vec![0.0; entries]);
    for t in (0..STEPS).map(|step| h * f64::from(step)) {
        let (mut slope, mut change) = (vec![0.0; x.len()], lost.clone());
        for (node, weight) in [(0.0, 1.0), (0.5, 2.0), (0.5, 2.0), (1.0, 1.0)] {
            let stage: Vec<f64> = x.iter().zip(&slope).map(|(x, slope)| x + node * h * slope).collect();
            rhs(t + node * h, &stage, &mut slope);
            change.iter_mut().zip(&slope).for_each(|(change, slope)| *change += weight * h / 6.0 * slope);
        }
        for ((x, lost), change) in x.iter_mut().zip(&mut lost).zip(change) {
            (*x, *lost) = (*x + change, change - ((*x + change) - *x));
        }
    }
    x
}
