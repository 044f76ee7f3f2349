//! Constant coefficients of run-time size. Both sides have a as a dense matrix.

use std::hint::black_box;

use anadromic::nalgebra::{DMatrixView, DMatrixViewMut};
use anadromic::prelude::*;
use anadromic::riccati::Lqr;
use anadromic_benches::{Entrant, cell, gain, print_head, race};
use ode_solvers::{Dop853, OutputType, System};

use crate::END;
use crate::models::chain_entry;

struct Flat<'a>(&'a DMatrix<f64>);

impl System<f64, ode_solvers::DVector<f64>> for Flat<'_> {
    fn system(&self, _: f64, y: &ode_solvers::DVector<f64>, slope: &mut ode_solvers::DVector<f64>) {
        let n = self.0.nrows();
        let (x, mut slope) = (
            DMatrixView::from_slice(y.as_slice(), n, n),
            DMatrixViewMut::from_slice(slope.as_mut_slice(), n, n),
        );
        // nalgebra's product picks AVX2 and FMA at run time, as ours does.
        slope.gemm(1.0, &x, self.0, 0.0);
        for j in 0..n {
            for i in 0..=j {
                let entry = slope[(i, j)] + slope[(j, i)] - x[(i, n - 1)] * x[(j, n - 1)] + f64::from(i == j);
                (slope[(i, j)], slope[(j, i)]) = (entry, entry);
            }
        }
    }
}

pub fn report() {
    print_head(&["Case", "Error", "anadromic", "Dop853", "Gain"]);
    for n in [50, 200] {
        let a = black_box(DMatrix::from_fn(n, n, |i, j| chain_entry(n / 2, i, j)));
        let b = DMatrix::from_fn(n, 1, |i, _| f64::from(i == n - 1));
        let ours = Entrant::new("anadromic", |tolerance, end| {
            let lqr = Lqr::new(a.clone(), b.clone(), DMatrix::identity(n, n), DMatrix::identity(1, 1));
            let solution = lqr
                .solve(black_box(END), 0.0, DMatrix::zeros(n, n), Tolerance::new(tolerance, tolerance))
                .ok()?;
            end.copy_from_slice(solution.x.as_slice());
            Some(solution.stats.evaluations)
        });
        let dop853 = |tolerance, end: &mut [f64]| {
            let mut solver = Dop853::new(
                Flat(&a),
                0.0,
                black_box(END),
                END,
                ode_solvers::DVector::zeros(n * n),
                tolerance,
                tolerance,
            );
            solver.set_output(OutputType::Sparse);
            let stats = solver.integrate().ok()?;
            end.copy_from_slice(solver.y_out().last()?.as_slice());
            Some(stats.num_eval as usize)
        };
        let mut reference = vec![0.0; n * n];
        dop853(1e-14, &mut reference).expect("the problem is not stiff");
        let timings = race(&[ours, Entrant::new("Dop853", dop853)], &reference, 1e-10);
        println!(
            "| chain-{n} | 1e-10 | {} | {} | {} |",
            cell(timings[0]),
            cell(timings[1]),
            gain(timings[0], &timings[1..])
        );
    }
}
