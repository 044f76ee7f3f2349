//! The general solvers, each with its fastest explicit methods, a static state and no dense output.

use std::hint::black_box;

use differential_equations::ode::{ODE, solve_ode};
use differential_equations::prelude::ExplicitRungeKutta;
use diffsol::{NalgebraMat, OdeBuilder, OdeEquations, OdeSolverMethod, OdeSolverStopReason, Op};
use numeris::ode::{AdaptiveSettings, RKAdaptive, RKTS54, RKV65, RKV87, RKV98Efficient};
use ode_solvers::{Dop853, OutputType, SVector, System};

use crate::{Entrant, Last, Timing, fastest};

/// The crates, as a table's columns.
pub const CRATES: [&str; 4] = ["ode_solvers", "differential-equations", "diffsol", "numeris"];

/// Takes time and the state, and writes the slope.
pub trait Rhs: Fn(f64, &[f64], &mut [f64]) + Copy + 'static {}

impl<F: Fn(f64, &[f64], &mut [f64]) + Copy + 'static> Rhs for F {}

/// An equation with time as its last state, if it needs time. ode_solvers' Dop853 has a wrong node, and fails if f depends on t.
struct Autonomous<F>(F);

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

/// All of them, from t = 0 to `t1`. `FLAT` is `N`, or one more if time must be carried as a state.
pub fn all<const N: usize, const FLAT: usize>(
    rhs: impl Rhs,
    start: [f64; N],
    t1: f64,
) -> [Entrant<'static>; 7] {
    let flat: [f64; FLAT] = std::array::from_fn(|i| start.get(i).copied().unwrap_or(0.0));
    let dop853 = Entrant::new("ode_solvers Dop853", move |tolerance, end| {
        let start = black_box(SVector::from(flat));
        let mut solver = Dop853::new(Autonomous(rhs), 0.0, black_box(t1), t1, start, tolerance, tolerance);
        solver.set_output(OutputType::Sparse);
        let stats = solver.integrate().ok()?;
        end.copy_from_slice(&solver.y_out().last()?.as_slice()[..N]);
        Some(stats.num_eval as usize)
    });
    let other_dop853 = Entrant::new("differential-equations DOP853", move |tolerance, end| {
        let mut method = ExplicitRungeKutta::dop853().rtol(tolerance).atol(tolerance);
        let (start, mut last) = (black_box(flat), Last(flat));
        let solution =
            solve_ode(&mut method, &Autonomous(rhs), 0.0, black_box(t1), &start, &mut last).ok()?;
        end.copy_from_slice(&last.0[..N]);
        Some(solution.evals.function)
    });
    let tsit45 = Entrant::new("diffsol tsit45", move |tolerance, end| {
        let problem = OdeBuilder::<NalgebraMat<f64>>::new()
            .rtol(tolerance)
            .atol([tolerance])
            .rhs(|y, _, t, slope| rhs(t, y, slope))
            .init(|_, _, y| y.copy_from_slice(&black_box(start)), N)
            .build()
            .ok()?;
        let mut solver = problem.tsit45().ok()?;
        solver.set_stop_time(black_box(t1)).ok()?;
        while !matches!(solver.step().ok()?, OdeSolverStopReason::TstopReached) {}
        end.iter_mut().enumerate().for_each(|(i, entry)| *entry = solver.state().y[i]);
        Some(problem.eqn.rhs().statistics().number_of_calls)
    });
    macro_rules! numeris {
        ($method:ident) => {
            Entrant::new(concat!("numeris ", stringify!($method)), move |tolerance, end| {
                let slope = |t, y: &numeris::Vector<f64, N>| {
                    let mut slope = numeris::Vector::<f64, N>::zeros();
                    rhs(t, y.as_slice(), slope.as_mut_slice());
                    slope
                };
                let settings =
                    AdaptiveSettings { abs_tol: tolerance, rel_tol: tolerance, ..Default::default() };
                let start = black_box(numeris::Vector::from_array(start));
                let solution = $method::integrate(0.0, black_box(t1), &start, slope, &settings).ok()?;
                end.copy_from_slice(solution.y.as_slice());
                Some(solution.evals)
            })
        };
    }
    [
        dop853,
        other_dop853,
        tsit45,
        numeris!(RKV87),
        numeris!(RKV98Efficient),
        numeris!(RKV65),
        numeris!(RKTS54),
    ]
}

/// The least time of each of the [`CRATES`], from those of [`all`].
pub fn by_crate(timings: &[Option<Timing>]) -> [Option<Timing>; 4] {
    [timings[0], timings[1], timings[2], fastest(&timings[3..7])]
}

/// The end by classical Runge–Kutta with many steps and a compensated sum, which favours no entrant.
pub fn reference(rhs: impl Rhs, start: &[f64], t1: f64, steps: u32) -> Vec<f64> {
    let (h, entries) = (t1 / f64::from(steps), start.len());
    let (mut x, mut lost) = (start.to_vec(), vec![0.0; entries]);
    for t in (0..steps).map(|step| h * f64::from(step)) {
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
