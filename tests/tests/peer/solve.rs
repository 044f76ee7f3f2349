//! Error control on stiff problems. References are closed forms, or from Radau IIA in 113-bit arithmetic.

use anadromic::prelude::*;
use anadromic_tests::ROBERTSON;

/// Solves at tolerances from 1e-1 to `finest`, and allows the end an error of `factor` times each.
#[track_caller]
fn assert_solved<const N: usize>(
    solver: &impl Solver<Real = f64, State = [f64; N]>,
    (start, end, expected): ([f64; N], f64, [f64; N]),
    (finest, factor): (i32, f64),
) {
    for rtol in (1..=finest).map(|digits| 0.1_f64.powi(digits)) {
        for atol in [rtol * 1e-2, rtol * 1e-4] {
            let found = solver.solve(0.0, end, start, Tolerance::new(rtol, atol)).unwrap();
            let close = |(x, exact): (&f64, f64)| (x - exact).abs() < factor * (atol + rtol * exact.abs());
            assert!(found.x.iter().zip(expected).all(close), "{found:?} at ({rtol:e}, {atol:e})");
        }
    }
}

/// Runs a macro for the methods of two stages and more, with the digits that each reaches quickly.
macro_rules! for_every_method {
    ($run:ident) => {
        $run!(8, method = "peer", stages = 2);
        $run!(10, method = "peer", stages = 3);
        $run!(10, method = "peer", stages = 4);
        $run!(6, method = "rospeer", stages = 2);
        $run!(8, method = "mrospeer", stages = 3);
        $run!(10, method = "rospeer", stages = 4);
    };
}

#[test]
fn robertson_never_takes_a_negative_concentration_for_an_answer() {
    macro_rules! run {
        ($digits:literal, $($option:tt)*) => {{
            #[peer($($option)*)]
            fn robertson(_t: f64, y: [f64; 3]) -> [f64; 3] {
                let (slow, fast) = (-0.04 * y[0] + 1e4 * y[1] * y[2], 3e7 * y[1] * y[1]);
                [slow, -slow - fast, fast]
            }
            for (end, expected) in [ROBERTSON[0], ROBERTSON[2]] {
                assert_solved(&Robertson::new(), ([1.0, 0.0, 0.0], end, expected), ($digits, 5.0));
            }
        }};
    }
    for_every_method!(run);
}

#[test]
fn van_der_pol_keeps_its_phase_through_two_jumps() {
    macro_rules! run {
        ($digits:literal, $($option:tt)*) => {{
            #[peer($($option)*)]
            fn oscillator(_t: f64, y: [f64; 2]) -> [f64; 2] {
                [1e6 * (y[1] - y[0].powi(3) / 3.0 + y[0]), -y[0]]
            }
            // The second entry ends at a thirtieth of its usual size.
            let expected = [1.706167732170465, -0.05061246456790467];
            assert_solved(&Oscillator::new(), ([2.0, 2.0 / 3.0], 2.0, expected), ($digits, 30.0));
        }};
    }
    run!(10, method = "peer", stages = 3);
    run!(10, method = "rospeer", stages = 4);
}

/// The right values are those of the Bari test set. y₂ − y₃ − y₄ stays zero, while each falls from 10⁻¹⁰ to 10⁻²².
#[test]
fn rounding_errors_of_stiff_slopes_do_not_pile_up_in_a_conserved_sum() {
    #[peer(method = "rospeer", stages = 4)]
    fn e5(_t: f64, y: [f64; 4]) -> [f64; 4] {
        let (decay, bound) = (7.89e-10 * y[0], 1.1e7 * y[0] * y[2]);
        let (second, fourth) = (decay - 1.13e9 * y[1] * y[2], bound - 1.13e3 * y[3]);
        [-decay - bound, second, second - fourth, fourth]
    }
    for rtol in [3e-2, 7.5e-3, 1e-3, 1e-4] {
        let y =
            E5::new().solve(0.0, 1e13, [1.76e-3, 0.0, 0.0, 0.0], Tolerance::new(rtol, 1.7e-24)).unwrap().x;
        assert!((y[1] - 8.8677e-23).abs().max((y[2] - 8.8548e-23).abs()) < 10.0 * 1.7e-24, "{y:?} at {rtol}");
    }
}

type Scalar = fn(f64, f64) -> f64;

#[test]
fn scalar_equations_that_mislead_solvers_are_solved() {
    let (tanh, switched) = (1.0_f64.tanh(), 2.0 * (2.0 + (1.0_f64.tanh() / 2.0).atanh()).tanh());
    let cases: [(Scalar, f64, f64, f64); 7] = [
        // Prothero and Robinson's equation, and one whose stiffness fades within a step.
        (|t, y| -1e6 * (y - t.sin()) + t.cos(), 0.0, 10.0, 10.0_f64.sin()),
        (|t, y| -1e9 * (-30.0 * t).exp() * (y - t.sin()) + t.cos(), 0.0, 2.0, 2.0_f64.sin()),
        // The Knee problem, whose unstable branch ends at −1.
        (|t, y| (1.0 - t - y) * y * 1e8, 1.0, 2.0, 0.0),
        (|_, p| 1.0 - p * p, 1e6, 1.0, (1e6 + tanh) / (1.0 + 1e6 * tanh)),
        // Jumps with no stop, in the middle and in what would be the last step.
        (|t, p| if t < 1.0 { 1.0 - p * p } else { 4.0 - p * p }, 0.0, 2.0, switched),
        (|t, _| if t < 0.99 { 0.0 } else { 100.0 }, 1.0, 1.0, 2.0),
        (|t, x| t.sqrt() - x * x, 0.0, 2.0, 1.05568686580167),
    ];
    macro_rules! run {
        ($digits:literal, $($option:tt)*) => {{
            #[peer($($option)*)]
            fn any(t: f64, y: [f64; 1], f: Scalar) -> [f64; 1] {
                let slope: f64 = f(t, y[0]);
                [slope]
            }
            for (f, start, end, expected) in cases {
                assert_solved(&Any::new(f), ([start], end, [expected]), ($digits, 10.0));
            }
        }};
    }
    for_every_method!(run);
}

#[test]
fn stops_and_close_output_times_restart_the_method() {
    #[peer(method = "rospeer", stages = 4)]
    fn switched(t: f64, y: f64) -> f64 {
        let input: f64 = if t < 1.0 { 1.0 } else { 0.0 };
        input - y
    }
    let exact = |t: f64| if t < 1.0 { -(-t).exp_m1() } else { 1.0_f64.exp_m1() * (-t).exp() };
    let options = Options::new(Tolerance::new(1e-9, 1e-9)).stops(&[1.0]);
    let check = |t: f64, y: &f64| assert!((y - exact(t)).abs() < 3e-9, "{y} at {t}");
    let stats =
        Switched::new().solve_at(0.0, &[0.3, 0.3 + 1e-13, 1.0, 1.7, 2.0], 0.0, options, check).unwrap();
    assert!(stats.steps < 400, "{stats:?}");
    check(1.234, &Switched::new().trajectory(0.0, 2.0, 0.0, options).unwrap().at(1.234).unwrap());
}

#[test]
fn a_pole_is_an_error_at_its_time() {
    macro_rules! run {
        ($($option:tt)*) => {{
            #[peer($($option)*)]
            fn square(_t: f64, y: f64) -> f64 {
                y * y
            }
            for tolerance in [1e-2, 1e-6] {
                let error = Square::new().solve(0.0, 2.0, 1.0, Tolerance::new(tolerance, tolerance)).unwrap_err();
                assert!((error.time() - 1.0).abs() < 2.0 * tolerance.sqrt(), "{error}");
            }
        }};
    }
    run!(method = "peer", stages = 1);
    run!(method = "rospeer", stages = 1);
    run!(method = "rospeer", stages = 3);
}

#[test]
fn a_saturated_rate_stops_before_its_pole() {
    #[peer]
    fn uptake(_t: f64, y: f64) -> f64 {
        -y / (1e-6 + y)
    }
    let end = Uptake::new().solve(0.0, 2.0, 1.0, Tolerance::new(1e-3, 1e-6)).unwrap().x;
    assert!(end.abs() < 1e-6, "{end}");
}
