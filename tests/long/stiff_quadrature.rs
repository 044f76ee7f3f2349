//! Where the quadrature methods break down, `solve` gives a right answer or an error.
//!
//! Reference values come from Radau IIA in 113-bit arithmetic, or from closed forms.

use anadromic::prelude::*;
use anadromic_tests::ROBERTSON;

/// Solves at 12 tolerances from 1e-1 to 1e-8, checks every `Ok`, and counts them.
#[track_caller]
fn successes<const N: usize>(
    solver: impl Solver<Real = f64, State = [f64; N]>,
    (start, end): ([f64; N], f64),
    expected: [f64; N],
) -> usize {
    let tolerances = [1e-1, 1e-2, 1e-3, 1e-4, 1e-6, 1e-8].map(|rtol| [(rtol, rtol), (rtol, rtol / 100.0)]);
    let solved = |&(rtol, atol): &(f64, f64)| {
        let options = Options::new(Tolerance::new(rtol, atol)).step_budget(3000);
        let Ok(found) = solver.solve(0.0, end, start, options) else { return false };
        let close =
            found.x.iter().zip(expected).all(|(x, exact)| (x - exact).abs() < atol + rtol * exact.abs());
        assert!(close, "{found:?} is not {expected:?} within ({rtol:e}, {atol:e})");
        true
    };
    tolerances.into_iter().flatten().filter(solved).count()
}

/// Counts the successes of several methods. The first three are those that tolerate stiffness.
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

#[test]
fn robertson_is_right_or_an_error() {
    macro_rules! run {
        ($($option:tt)*) => {{
            #[quadrature($($option)*)]
            fn robertson(_t: f64, y: [f64; 3]) -> [f64; 3] {
                let (slow, fast) = (-0.04 * y[0] + 1e4 * y[1] * y[2], 3e7 * y[1] * y[1]);
                [slow, -slow - fast, fast]
            }
            ROBERTSON.map(|(end, expected)| successes(Robertson::new(), ([1.0, 0.0, 0.0], end), expected))[0]
        }};
    }
    assert!(for_every_method!(run)[..3].iter().all(|&count| count >= 10));
}

#[test]
fn prothero_robinson_is_right_or_an_error() {
    macro_rules! run {
        ($($option:tt)*) => {{
            #[quadrature($($option)*)]
            fn driven(t: f64, y: [f64; 1], rate: f64) -> [f64; 1] {
                [rate * (y[0] - t.sin()) + t.cos()]
            }
            [-1e2, -1e6, -1e10].map(|rate| successes(Driven::new(rate), ([0.0], 1.0), [1.0_f64.sin()]))[1]
        }};
    }
    assert!(for_every_method!(run)[..3].iter().all(|&count| count >= 10));
}

#[test]
fn van_der_pol_is_right_or_an_error() {
    macro_rules! run {
        ($($option:tt)*) => {{
            #[quadrature($($option)*)]
            fn oscillator(_t: f64, y: [f64; 2]) -> [f64; 2] {
                [1e6 * (y[1] - y[0].powi(3) / 3.0 + y[0]), -y[0]]
            }
            successes(Oscillator::new(), ([2.0, 2.0 / 3.0], 2.0), [1.706167732170465, -0.05061246456790467])
        }};
    }
    assert!(for_every_method!(run)[..3].iter().all(|&count| count >= 8));
}

#[test]
fn the_knee_problem_never_ends_on_its_unstable_branch() {
    macro_rules! run {
        ($($option:tt)*) => {{
            #[quadrature($($option)*)]
            fn knee(t: f64, y: [f64; 1], epsilon: f64) -> [f64; 1] {
                [(1.0 - t - y[0]) * y[0] / epsilon]
            }
            [1e-4, 1e-6, 1e-8].map(|epsilon| successes(Knee::new(epsilon), ([1.0], 2.0), [0.0]))[2]
        }};
    }
    assert!(for_every_method!(run)[..3].iter().all(|&count| count >= 10));
}

#[test]
fn stiffness_that_fades_within_a_step_is_noticed() {
    macro_rules! run {
        ($($option:tt)*) => {{
            #[quadrature($($option)*)]
            fn fading(t: f64, y: [f64; 1]) -> [f64; 1] {
                [-1e9 * (-30.0 * t).exp() * (y[0] - t * t) + 2.0 * t]
            }
            successes(Fading::new(), ([0.0], 3.0), [9.0])
        }};
    }
    assert!(for_every_method!(run)[..3].iter().all(|&count| count >= 10));
}
