//! The standard stiff problems, against references computed in 113-bit arithmetic.

use std::fmt::Write;

use anadromic::prelude::*;
use anadromic::{State, Stats};
use anadromic_tests::ROBERTSON;

use crate::{Solves, under_tables};

under_tables! {
    radau: (),
    radau4: (stages = 4),
    radau7: (stages = 7),
    gauss: (method = "gauss", stages = 2),
    lobatto: (method = "lobatto", stages = 3),
    trapezoid: (method = "trapezoid"),
    sdirk: (method = "cooper_sdirk"),
    => pub fn robertson(_t: f64, y: Vector3<f64>) -> Vector3<f64> {
        let slow = -0.04 * y[0] + 1e4 * y[1] * y[2];
        let fast = 3e7 * y[1] * y[1];
        vector![slow, -slow - fast, fast]
    }
}

#[runge_kutta]
fn opaque_robertson(t: f64, y: Vector3<f64>) -> Vector3<f64> {
    radau::robertson(t, y)
}

#[runge_kutta]
fn van_der_pol(_t: f64, u: Vector2<f64>, epsilon: f64) -> Vector2<f64> {
    vector![(u.y - (u.x.powi(3) / 3.0 - u.x)) / epsilon, -u.x]
}

#[runge_kutta]
fn hires(_t: f64, y: [f64; 8]) -> [f64; 8] {
    let bound = 280.0 * y[5] * y[7];
    [
        -1.71 * y[0] + 0.43 * y[1] + 8.32 * y[2] + 0.0007,
        1.71 * y[0] - 8.75 * y[1],
        -10.03 * y[2] + 0.43 * y[3] + 0.035 * y[4],
        8.32 * y[1] + 1.71 * y[2] - 1.12 * y[3],
        -1.745 * y[4] + 0.43 * y[5] + 0.43 * y[6],
        -bound + 0.69 * y[3] + 1.71 * y[4] - 0.43 * y[5] + 0.69 * y[6],
        bound - 1.81 * y[6],
        -bound + 1.81 * y[6],
    ]
}

#[runge_kutta]
fn oregonator(_t: f64, y: Vector3<f64>) -> Vector3<f64> {
    vector![
        77.27 * (y[1] + y[0] * (1.0 - 8.375e-6 * y[0] - y[1])),
        (y[2] - (1.0 + y[0]) * y[1]) / 77.27,
        0.161 * (y[0] - y[2])
    ]
}

const HIRES: [f64; 8] = [
    7.371312573325668e-4,
    1.442485726316185e-4,
    5.888729740967575e-5,
    1.175651343283149e-3,
    2.38635619883133e-3,
    6.238968252742796e-3,
    2.849998395185769e-3,
    2.850001604814231e-3,
];

/// A table with the work of each problem.
#[derive(Default)]
struct Work(String);

impl Work {
    /// Every entry must end within 100 tolerances, for each rtol and with atol = rtol·`floor`.
    fn check<X>(
        &mut self,
        name: &str,
        solver: &impl Solves<X>,
        x0: X,
        (end, exact): (f64, &[f64]),
        floor: f64,
    ) where
        X: State<Scalar = f64>,
    {
        let mut worst: f64 = 0.0;
        for digits in 4..=10 {
            let rtol = 0.1_f64.powi(digits);
            let outcome = solver.solve(0.0, end, x0.clone(), Tolerance::new(rtol, rtol * floor));
            let Solution { x, stats } = outcome.unwrap_or_else(|error| panic!("{name} at {rtol:e}: {error}"));
            for (found, exact) in x.entries().iter().zip(exact) {
                let error = (found - exact).abs() / (rtol * (floor + exact.abs()));
                assert!(error < 100.0, "{name} to {end} at {rtol:e} is off by {error} tolerances");
                worst = worst.max(error);
            }
            let Stats { steps, rejected, evaluations, jacobians, factorisations, .. } = stats;
            if digits % 3 == 1 {
                let counts =
                    [steps, rejected, evaluations, jacobians, factorisations].map(|n| format!("{n:7}"));
                writeln!(self.0, "{name:20} {end:12} 1e-{digits:<2} {}", counts.concat()).unwrap();
            }
        }
        println!("{name} to {end}: at most {worst:.2} tolerances off");
    }

    fn robertson(&mut self, name: &str, solver: impl Solves<Vector3<f64>>, ends: usize) {
        for (end, exact) in &ROBERTSON[..ends] {
            self.check(name, &solver, Vector3::x(), (*end, exact), exact[1]);
        }
    }

    fn table(&self) -> String {
        format!("problem                       end rtol    steps reject      f      J     LU\n{}", self.0)
    }
}

#[test]
fn standard_problems_meet_their_references() {
    let mut work = Work::default();
    work.robertson("Robertson", radau::Robertson::new(), 3);
    for (epsilon, end, exact) in [
        (1e-2, 0.5, [1.602210629065804, -0.2413442579852977]),
        (1e-2, 2.0, [1.939358532782652, 0.485014555474809]),
        (1e-6, 0.5, [1.596768951052662, -0.2396914411757248]),
        (1e-6, 2.0, [1.706167732170465, -0.05061246456790467]),
    ] {
        let name = format!("Van der Pol {epsilon:e}");
        work.check(&name, &VanDerPol::new(epsilon), vector![2.0, 2.0 / 3.0], (end, &exact), 1e-2);
    }
    work.check("HIRES", &Hires::new(), [1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0057], (321.8122, &HIRES), 1e-4);
    let exact = [1.000814870318523, 1228.178521549888, 132.0554942846508];
    work.check("Oregonator", &Oregonator::new(), vector![1.0, 2.0, 3.0], (360.0, &exact), 1e-2);
    insta::assert_snapshot!(work.table());
}

#[test]
#[ignore = "long"]
fn other_kernels_solve_robertson() {
    let mut work = Work::default();
    work.robertson("by differences", OpaqueRobertson::new(), 3);
    work.robertson("Radau IIA, 4", radau4::Robertson::new(), 3);
    work.robertson("Radau IIA, 7", radau7::Robertson::new(), 3);
    work.robertson("Gauss, 2", gauss::Robertson::new(), 3);
    work.robertson("Lobatto IIIA, 3", lobatto::Robertson::new(), 3);
    work.robertson("Cooper's SDIRK", sdirk::Robertson::new(), 1);
    insta::assert_snapshot!(work.table());
}

#[test]
fn robertson_survives_any_absolute_tolerance() {
    for (end, exact) in ROBERTSON {
        for digits in 1..=10 {
            let rtol = 0.1_f64.powi(digits);
            for atol in [0.0, 1e-20, 1e-6 * rtol, 1e-3 * rtol, rtol] {
                let outcome =
                    radau::Robertson::new().solve(0.0, end, Vector3::x(), Tolerance::new(rtol, atol));
                let y = outcome.unwrap_or_else(|error| panic!("{rtol:e}, {atol:e}: {error}")).x;
                let close = |i: usize| (y[i] - exact[i]).abs() < 100.0 * (atol + rtol * exact[i]);
                assert!((0..3).all(close), "{rtol:e}, {atol:e} to {end}: {y:?}");
            }
        }
    }
}

#[test]
fn many_stages_stay_cheap_at_a_loose_tolerance() {
    for tolerance in [1e-1, 1e-2, 1e-4].map(|size| Tolerance::new(size, size)) {
        let end = radau7::Robertson::new().solve(0.0, 40.0, Vector3::x(), tolerance).unwrap();
        assert!(
            (end.x[0] - ROBERTSON[0].1[0]).abs() < 1e-4 && end.stats.steps + end.stats.rejected < 60,
            "{end:?}"
        );
    }
}

#[test]
fn undamped_transient_does_not_drain_the_slow_mode() {
    // y₂ falls far below atol. An error left in it would use up y₁ through the term 3e7·y₂².
    fn error(solver: impl Solves<Vector3<f64>>) -> f64 {
        let (end, exact) = ROBERTSON[2];
        (solver.solve(0.0, end, Vector3::x(), Tolerance::new(1e-3, 1e-9)).unwrap().x[0] - exact[0]).abs()
    }
    let errors = [
        error(gauss::Robertson::new()),
        error(lobatto::Robertson::new()),
        error(trapezoid::Robertson::new()),
    ];
    assert!(errors.iter().all(|&error| error < 1e-9), "{errors:?}");
}

#[test]
fn rounding_floor_keeps_extreme_stiffness_cheap() {
    let end =
        VanDerPol::new(1e-10).solve(0.0, 0.5, vector![2.0, 2.0 / 3.0], Tolerance::new(1e-10, 1e-12)).unwrap();
    // On the slow manifold, ln x − x²/2 grows with t.
    let time = |x: f64| x.ln() - x * x / 2.0;
    assert!((time(end.x[0]) - time(2.0) - 0.5).abs() < 1e-8);
    assert!(end.stats.steps + end.stats.rejected < 150, "{:?}", end.stats);
}

#[test]
fn dominance_of_van_der_pol_has_its_closed_form() {
    let solver = VanDerPol::new(0.01);
    for (x, c) in [(2.0, 1.0), (3_f64.sqrt(), 1.0), (1.5, 37.5), (1.0, 100.0), (0.0, 200.0)] {
        let found = solver.dominance(0.0, vector![x, 0.0], 0.5).unwrap();
        assert!((found.c / c - 1.0).abs() < 1e-12 && (found.h0.unwrap() * 4.0 * c - 2.681083).abs() < 1e-6);
    }
    let strict = solver.dominance(0.0, vector![0.0, 0.0], 0.9).unwrap();
    assert!((strict.h0.unwrap() * 2000.0 - 2.681083).abs() < 1e-6);
    assert!(solver.dominance(0.0, Vector2::zeros(), 1.0).is_err());
}
