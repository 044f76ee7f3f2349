//! How much stiffness each quadrature method bears. Beyond that `solve` runs out of steps, and is never wrong.
//!
//! Reference values come from Radau IIA in 113-bit arithmetic, from small steps of RK4, or from closed forms.

use anadromic::ErrorKind;
use anadromic::prelude::*;
use anadromic_tests::{ROBERTSON, rk4};

/// Solves at 12 tolerances from 1e-1 to 1e-8, checks every outcome, and counts the successes.
#[track_caller]
fn successes<const N: usize>(
    solver: impl Solver<Real = f64, State = [f64; N]>,
    (start, end): ([f64; N], f64),
    expected: [f64; N],
) -> usize {
    let tolerances = [1e-1, 1e-2, 1e-3, 1e-4, 1e-6, 1e-8].map(|rtol| [(rtol, rtol), (rtol, rtol / 100.0)]);
    let solved = |&(rtol, atol): &(f64, f64)| {
        let outcome =
            solver.solve(0.0, end, start, Options::new(Tolerance::new(rtol, atol)).step_budget(3000));
        match outcome {
            Ok(found) => {
                let close = |(x, exact): (&f64, f64)| (x - exact).abs() < atol + rtol * exact.abs();
                assert!(
                    found.x.iter().zip(expected).all(close),
                    "{found:?} is not {expected:?} at ({rtol:e}, {atol:e})"
                );
            }
            Err(error) => assert_eq!(error.kind(), ErrorKind::StepBudget),
        }
        outcome.is_ok()
    };
    tolerances.into_iter().flatten().filter(solved).count()
}

/// The first three are those that tolerate stiffness.
macro_rules! for_every_method {
    ($run:ident) => {
        [
            $run!(method = "H2"),
            $run!(method = "H2", exponential = "exact"),
            $run!(method = "hermite", q = 1, s = 2, n = 0),
            $run!(method = "L1", exponential = "exact"),
            $run!(method = "QH1"),
            $run!(method = "QL2"),
            $run!(method = "QH2", exponential = "exact"),
            $run!(method = "hermite", q = 1, s = 2),
        ]
    };
}

/// A row of successes for each method, on ever stiffer problems. Each succeeds on the first.
/// Rounding may move a count by one.
#[track_caller]
fn assert_counts<const K: usize>(found: [[usize; K]; 8], expected: [[usize; K]; 8]) {
    let near = found.as_flattened().iter().zip(expected.as_flattened()).all(|(a, &b)| a.abs_diff(b) <= 1);
    assert!(near && found.iter().all(|row| row[0] >= 4), "{found:?}");
}

#[test]
fn robertson_soon_defeats_all_but_the_plain_hermite_methods() {
    macro_rules! run {
        ($($option:tt)*) => {{
            #[quadrature($($option)*)]
            fn robertson(_t: f64, y: [f64; 3]) -> [f64; 3] {
                let (slow, fast) = (-0.04 * y[0] + 1e4 * y[1] * y[2], 3e7 * y[1] * y[1]);
                [slow, -slow - fast, fast]
            }
            let early = rk4(|t, y: Vector3<f64>| robertson(t, y.into()).into(), 0.01, 1000, Vector3::x());
            let [middle, _, last] = ROBERTSON;
            [(0.01, early.into()), middle, last].map(|(end, y)| successes(Robertson::new(), ([1.0, 0.0, 0.0], end), y))
        }};
    }
    assert_counts(
        for_every_method!(run),
        [
            [12, 12, 11],
            [12, 12, 11],
            [12, 12, 12],
            [11, 6, 0],
            [12, 0, 0],
            [12, 0, 0],
            [12, 6, 0],
            [12, 12, 0],
        ],
    );
}

/// Prothero and Robinson's equation. Its stiffness is constant, or fades within a step.
#[test]
fn a_driven_stiff_mode_defeats_the_quadrature_rules() {
    macro_rules! run {
        ($($option:tt)*) => {{
            #[quadrature($($option)*)]
            fn driven(t: f64, y: [f64; 1], rate: f64, fading: f64) -> [f64; 1] {
                [-rate * (-fading * t).exp() * (y[0] - t.sin()) + t.cos()]
            }
            [(1e2, 0.0, 1.0), (1e6, 0.0, 1.0), (1e10, 0.0, 1.0), (1e9, 30.0, 3.0)]
                .map(|(rate, fading, end)| successes(Driven::new(rate, fading), ([0.0], end), [end.sin()]))
        }};
    }
    assert_counts(
        for_every_method!(run),
        [
            [12, 10, 10, 11],
            [12, 10, 10, 11],
            [12, 12, 12, 12],
            [6, 0, 0, 0],
            [8, 0, 0, 0],
            [12, 0, 0, 0],
            [12, 0, 0, 0],
            [12, 8, 0, 6],
        ],
    );
}

#[test]
fn van_der_pol_does_so_too() {
    macro_rules! run {
        ($($option:tt)*) => {{
            #[quadrature($($option)*)]
            fn oscillator(_t: f64, y: [f64; 2], rate: f64) -> [f64; 2] {
                [rate * (y[1] - y[0].powi(3) / 3.0 + y[0]), -y[0]]
            }
            [(1e2, 0.5, [1.602210629065804, -0.2413442579852977]), (1e6, 2.0, [1.706167732170465, -0.05061246456790467])]
                .map(|(rate, end, y)| successes(Oscillator::new(rate), ([2.0, 2.0 / 3.0], end), y))
        }};
    }
    assert_counts(
        for_every_method!(run),
        [[12, 9], [12, 9], [12, 12], [6, 0], [8, 0], [12, 0], [12, 0], [12, 4]],
    );
}

#[test]
fn the_knee_problem_never_ends_on_its_unstable_branch() {
    macro_rules! run {
        ($($option:tt)*) => {{
            #[quadrature($($option)*)]
            fn knee(t: f64, y: [f64; 1], epsilon: f64) -> [f64; 1] {
                [(1.0 - t - y[0]) * y[0] / epsilon]
            }
            [1e-2, 1e-4, 1e-8].map(|epsilon| successes(Knee::new(epsilon), ([1.0], 2.0), [0.0]))
        }};
    }
    assert_counts(
        for_every_method!(run),
        [
            [12, 12, 12],
            [12, 12, 12],
            [12, 12, 12],
            [7, 0, 0],
            [10, 0, 0],
            [12, 4, 0],
            [12, 3, 0],
            [12, 12, 9],
        ],
    );
}
