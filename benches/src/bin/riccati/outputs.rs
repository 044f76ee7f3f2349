//! What 1,000 values inside the horizon of chain-4-varying cost, in solves.

use std::hint::black_box;

use anadromic::prelude::*;
use anadromic::riccati::Lqr;
use anadromic_benches::{least_times, print_head};

use crate::END;
use crate::models::{chain_matrix, swing};

#[anadromic]
fn chain(t: f64, x: Matrix4<f64>) -> Matrix4<f64> {
    let a = matrix![0.0, 0.0, 1.0, 0.0; 0.0, 0.0, 0.0, 1.0; -2.0, 1.0, -0.2, 0.1; 1.0, -2.0, 0.1, -0.2];
    let (a, b) = ((1.0 + 0.5 * (2.0 * t).sin()) * a, vector![0.0, 0.0, 0.0, 1.0]);
    a.transpose() * x + x * a - x * b * b.transpose() * x + Matrix4::identity()
}

pub fn report() {
    print_head(&["Call", "Tolerance", "One solve", "1,000 values", "Solves"]);
    let times: Vec<f64> = (1..=1000).map(|k| END * f64::from(k) / 1000.0).collect();
    let (a, solver, zero) = (chain_matrix::<4>(), Chain::new(), || black_box(Matrix4::zeros()));
    let lqr = Lqr::new(|t: f64| swing(t) * a, Vector4::w(), Matrix4::identity(), 1.0);
    for rtol in [1e-6, 1e-10] {
        let tolerance = Tolerance::new(rtol, rtol);
        let [solve, outputs, backward, gains] = least_times([
            &|| _ = black_box(solver.solve(0.0, END, zero(), tolerance).expect("it has no pole")),
            &|| {
                _ = solver
                    .solve_at(0.0, &times, zero(), tolerance, |_, x| _ = black_box(x))
                    .expect("it has no pole")
            },
            &|| _ = black_box(lqr.solve(END, 0.0, zero(), tolerance).expect("it has no pole")),
            &|| {
                let regulator = lqr.regulator(0.0, END, zero(), tolerance).expect("it has no pole");
                times.iter().for_each(|&t| _ = black_box(regulator.gain(t).expect("it is in the horizon")));
            },
        ]);
        for (call, one, all) in [("`solve_at`", solve, outputs), ("`regulator` and `gain`", backward, gains)]
        {
            println!("| {call} | {rtol:e} | {one:.1} | {all:.0} | {:.1} |", all / one);
        }
    }
}
