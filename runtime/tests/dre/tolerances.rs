//! Step-size control and projection meet their tolerance, and the default picks between them.

use std::sync::Mutex;

use anadromic::dre::{Equation, LowRank, Method, Plan, Sparse, convection_diffusion};
use anadromic::prelude::*;

use crate::errors::pulse;
use crate::model::{FORMS, Form, Matrix, Model, distance, scalar, scrambled, within};

/// Solves over `times` in both forms, and checks X at the last time and the gain at all but the first.
fn check(model: &Model, (times, h): (&[f64], f64), plan: Plan, (method, limit): (Method, f64)) {
    let exact = model.reference(times, h);
    for form in FORMS {
        let end = model.solve(form, (times[0], times[times.len() - 1]), plan.gains_at(&times[1..])).unwrap();
        let of_gains = end.gains.iter().zip(&exact).map(|(found, (_, exact))| distance(found, exact));
        let errors: Vec<f64> = of_gains.chain([distance(&end.x, &exact[exact.len() - 1].0)]).collect();
        assert_eq!(end.method, method, "{form:?}");
        assert!(errors.iter().all(|error| *error < limit), "{method}, {form:?}: {errors:?}");
        assert!(end.error_estimate < limit, "{method}, {form:?}: {:e}", end.error_estimate);
    }
}

/// A chain of lightly damped masses, whose eigenvalues lie near the imaginary axis.
fn springs(masses: usize) -> Model {
    let entry = |i: usize, j: usize| match (i.checked_sub(masses), j.checked_sub(masses)) {
        (None, Some(j)) if i == j => 1.0,
        (Some(i), Some(j)) if i == j => -0.05,
        (Some(i), None) if i == j => -8.0,
        (Some(i), None) if i.abs_diff(j) == 1 => 4.0,
        _ => 0.0,
    };
    let n = 2 * masses;
    let (b, c) = (
        Matrix::from_fn(n, 1, |i, _| f64::from(i == masses + 3)),
        Matrix::from_fn(1, n, |_, j| f64::from(j == 0)),
    );
    Model::new(Matrix::from_fn(n, n, entry), b, c)
}

#[test]
#[ignore = "long"]
fn controlled_steps_meet_the_tolerance_when_a_varies() {
    let mut model = Model { scale: Some(pulse), ..Model::convection(5, [20.0, 5.0]) };
    model.b *= 1000.0;
    let times = (&[0.0, 0.02, 0.1, 0.25][..], 1e-4);
    check(&model, times, within(1e-7).method(Method::RosPeer(4)), (Method::RosPeer(4), 1e-6));
    for (method, rtol) in
        [(Method::RosPeer(2), 1e-3), (Method::RosPeer(3), 1e-5), (Method::ModifiedRosPeer(4), 1e-5)]
    {
        check(&model, times, within(rtol).method(method), (method, 10.0 * rtol));
    }
}

/// Example 2.2 of Benner, Laub and Mehrmann's collection, with a varying A. The value is by SciPy's Radau at 1e-12.
#[test]
fn a_gain_far_below_b_times_x_gives_the_right_x_or_says_that_it_is_not_assured() {
    let matrix = |rows, entries: &[f64]| Matrix::from_row_slice(rows, 2, entries);
    let root = matrix(2, &[1.0 + 1e-8, 1.0, 1.0, 1.0]).cholesky().unwrap().l();
    let b = root.solve_lower_triangular(&matrix(2, &[0.1, 0.001, 0.0, 0.01])).unwrap().transpose();
    let model = Model::new(matrix(2, &[-0.1, 0.0, 0.0, -0.02]), b, matrix(1, &[10.0, 100.0]));
    let model = Model { scale: Some(|t| 1.0 + 0.3 * t.sin()), backward: true, ..model };
    for form in FORMS {
        let end = model.solve(form, (10.0, 0.0), within(1e-6)).unwrap();
        assert!((end.x[(1, 1)] / 5328.3273 - 1.0).abs() < 1e-5, "{form:?}: {end:?}");
        match model.solve(form, (10.0, 0.0), within(1e-6).method(Method::RosPeer(4))) {
            Ok(end) => assert!((end.x[(1, 1)] / 5328.3273 - 1.0).abs() < 1e-5, "{form:?}: {end:?}"),
            Err(error) => assert!(error.to_string().contains("two tolerances disagree"), "{form:?}: {error}"),
        }
    }
}

#[test]
fn controlled_steps_grow_once_the_solution_has_settled() {
    let model = Model::convection(5, [20.0, 5.0]);
    let settled = model.reference(&[0.0, 0.5], 1e-3).remove(0).0;
    for form in FORMS {
        let end = model.solve(form, (0.0, 1e4), within(1e-6).method(Method::RosPeer(4))).unwrap();
        assert!(distance(&end.x, &settled) < 1e-6 && end.stats.steps < 300, "{form:?}: {:?}", end.stats);
    }
}

#[test]
fn a_jump_in_the_coefficients_is_followed_with_or_without_a_stop() {
    // x′ = 1 − 2x until t = 1, and 1 − 6x from then on.
    let model = Model {
        scale: Some(|t| if t < 1.0 { 1.0 } else { 3.0 }),
        ..Model::new(scalar(-1.0), scalar(0.0), scalar(1.0))
    };
    let exact = 1.0 / 6.0 + (-(-2.0_f64).exp_m1() / 2.0 - 1.0 / 6.0) * (-1.2_f64).exp();
    let options = Options::new(Tolerance::new(1e-8, 0.0));
    for form in FORMS {
        for options in [options, options.stops(&[1.0])] {
            for method in [Method::Projection, Method::RosPeer(4)] {
                let end = model.solve(form, (0.0, 1.2), Plan::tolerance(options).method(method)).unwrap();
                assert!((end.x[0] / exact - 1.0).abs() < 1e-7, "{form:?}: {:e}", end.x[0] / exact - 1.0);
            }
        }
    }
}

#[test]
fn projection_is_the_default_for_constant_coefficients() {
    let mut model = Model::convection(9, [50.0, 10.0]);
    model.b *= 1000.0;
    check(&model, (&[0.0, 0.01, 0.03, 0.1], 5e-5), within(1e-7), (Method::Projection, 1e-7));
}

#[test]
#[ignore = "long"]
fn projection_is_the_default_when_a_is_scaled() {
    let mut model = Model { scale: Some(pulse), ..Model::convection(7, [20.0, 5.0]) };
    model.b *= 1000.0;
    check(&model, (&[0.0, 0.02, 0.1], 5e-5), within(1e-7), (Method::Projection, 1e-7));
}

/// The flow turns, the sensor moves, and for a moment a second one is on.
#[test]
#[ignore = "long"]
fn projection_follows_matrices_that_change_their_shape() {
    let (n, stops) = (160, [0.0301, 0.0306]);
    let matrices = |t: f64| {
        let drift = 40.0 * (30.0 * t).cos();
        let entries = (0..n)
            .flat_map(|i| [(i, i, -200.0), (i, (i + 1) % n, 100.0 + drift), ((i + 1) % n, i, 100.0 - drift)]);
        let bump = |centre: f64, j: usize| (-((j as f64 - centre) / 8.0).powi(2)).exp();
        let flash = if (stops[0]..stops[1]).contains(&t) { 5.0 } else { 0.0 };
        let c = Matrix::from_fn(1, n, |_, j| bump(30.0 + 100.0 * t, j) + flash * bump(120.0, j));
        (
            Sparse::from_entries(n, n, entries).unwrap(),
            Matrix::from_fn(n, 1, |i, _| (1.0 + t) * bump(40.0, i)),
            c,
        )
    };
    let slope = |t: f64, x: &Matrix| {
        let (a, b, c) = matrices(t);
        let mut half = c.transpose() * c / 2.0 - (x * &b) * (b.transpose() * x) / 2.0;
        a.entries().for_each(|(i, j, entry)| half.column_mut(j).axpy(entry, &x.column(i), 1.0));
        half.transpose() + half
    };
    // The midpoint rule never samples a jump.
    let by_steps = |count: u32| {
        let h = 0.05 / f64::from(count);
        (0..count)
            .map(|k| h * (f64::from(k) + 0.5))
            .fold(Matrix::zeros(n, n), |x, t| slope(t, &(slope(t, &x) * (h / 2.0) + &x)) * h + x)
    };
    let plan = Plan::tolerance(Options::new(Tolerance::new(1e-6, 0.0)).stops(&stops));
    let end = Equation::varying(matrices).solve(0.0, 0.05, LowRank::zeros(n), plan).unwrap();
    assert_eq!(end.method, Method::Projection);
    assert!(distance(&Matrix::from(&end.x), &by_steps(500)) < 1e-5);
}

#[test]
fn projection_takes_a_mass_matrix_an_initial_value_and_backward_time() {
    let model = Model { backward: true, ..Model::general(40) };
    check(&model, (&[3.0, 2.9, 2.5], 1e-4), within(1e-8), (Method::Projection, 1e-8));
}

#[test]
fn projection_follows_oscillations() {
    check(&springs(30), (&[0.0, 4.0, 10.0], 4e-3), within(1e-7), (Method::Projection, 1e-7));
}

#[test]
fn projection_follows_a_solution_that_only_decays() {
    let x0 = LowRank { l: scrambled(64, 2, 0), d: Matrix::identity(2, 2) };
    let model = Model { c: Matrix::zeros(1, 64), x0, ..Model::convection(8, [5.0, 1.0]) };
    check(&model, (&[0.0, 0.05, 0.2], 1e-4), within(1e-6), (Method::Projection, 1e-6));
}

#[test]
fn an_unstable_a_gives_the_right_answer() {
    let mut model = Model::convection(6, [5.0, 1.0]);
    model.a += Matrix::identity(36, 36) * 40.0;
    let times = (&[0.0, 0.1, 0.5][..], 1e-4);
    check(&model, times, within(1e-8), (Method::Projection, 1e-8));
    check(&model, times, within(1e-6).method(Method::RosPeer(4)), (Method::RosPeer(4), 1e-5));
}

/// With a diagonal A, a Lyapunov equation has xᵢⱼ = (exp((aᵢ + aⱼ)t) − 1)/(aᵢ + aⱼ).
#[test]
fn growth_by_fifty_decades_is_followed() {
    let rate = |i: usize| 60.0 - 7.0 * i as f64;
    let a = Matrix::from_diagonal(&DVector::from_fn(30, |i, _| rate(i)));
    let exact = Matrix::from_fn(30, 30, |i, j| (rate(i) + rate(j)).exp_m1() / (rate(i) + rate(j)));
    let model = Model::new(a, Matrix::zeros(30, 0), Matrix::from_element(1, 30, 1.0));
    for form in FORMS {
        let end = model.solve(form, (0.0, 1.0), within(1e-8)).unwrap();
        assert!(distance(&end.x, &exact) < 1e-8, "{}, {form:?}: {:e}", end.method, distance(&end.x, &exact));
    }
}

/// The resolvents of a long chain of integrators are so large that they hide the way that X spreads.
#[test]
fn projection_follows_a_chain_of_integrators() {
    let (a, c) = (Matrix::from_fn(60, 60, |i, j| f64::from(j == i + 1)), Matrix::identity(1, 60));
    let model = Model::new(a, Matrix::from_fn(60, 1, |i, _| f64::from(i == 5)), c);
    check(&model, (&[0.0, 12.0], 1e-2), within(1e-6), (Method::Projection, 1e-6));
}

/// Doubling a step of 1e-13 leaves few digits of the slow mode.
#[test]
fn the_default_is_accurate_where_rounding_spoils_projection() {
    let a = Matrix::from_diagonal(&DVector::from_row_slice(&[-1e13, -1.0]));
    let model = Model::new(a, Matrix::zeros(2, 0), Matrix::from_element(1, 2, 1.0));
    for form in FORMS {
        let end = model.solve(form, (0.0, 1.0), within(1e-8)).unwrap();
        let error = end.x[(1, 1)] / (-(-2.0_f64).exp_m1() / 2.0) - 1.0;
        assert!(error.abs() < 1e-7, "{}, {form:?}: {error:e}", end.method);
    }
}

/// The norms are those of an independent Galerkin solution, confirmed by the Chandrasekhar equations.
#[test]
fn projection_solves_the_large_model_of_the_paper_in_a_small_space() {
    let (a, b, c) = convection_diffusion(45, [50.0, 10.0]).unwrap();
    let seen = Mutex::new(Vec::new());
    let observer = |progress| seen.lock().unwrap().push(progress);
    let plan = within(1e-8).gains_at(&[0.3, 0.01, 0.03]).on_progress(&observer);
    let end = Equation::riccati(a, b, c).solve(0.0, 0.3, LowRank::zeros(2025), plan).unwrap();
    let norms = end.gains.iter().chain([&end.x.d]).map(Matrix::norm);
    for (found, exact) in
        norms.zip([1.4289549641262e-4, 3.8629321478636e-6, 1.4289118516081e-4, 3.7101201126124e-2])
    {
        assert!((found / exact - 1.0).abs() < 1e-8, "{found:e} is not {exact:e}");
    }
    let last = seen.lock().unwrap().pop().unwrap();
    assert!(
        last.fraction == 1.0 && last.columns < 150 && end.stats.factorisations < 15,
        "{last:?} {:?}",
        end.stats
    );
}

#[test]
fn a_solve_can_go_on_from_the_factors_of_another() {
    let model = Model::convection(12, [20.0, 5.0]);
    let equation = model.equation(crate::model::sparse);
    let half = equation.solve(0.0, 0.02, model.x0.clone(), within(1e-9)).unwrap();
    let end = equation.solve(0.02, 0.04, half.x, within(1e-9)).unwrap();
    let direct = model.solve(Form::Dense, (0.0, 0.04), within(1e-9)).unwrap();
    assert_eq!(end.method, Method::Projection);
    assert!(distance(&(&end.x).into(), &direct.x) < 1e-9);
}
