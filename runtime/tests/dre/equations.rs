//! Every kind of equation, by every scheme.

use anadromic::dre::{Equation, LowRank, Method, Plan};

use crate::model::{FORMS, Form, Matrix, Model, distance, scalar, scrambled, sparse, within};

fn order(method: Method) -> f64 {
    match method {
        Method::Peer(stages @ 2..) => stages as f64 + 1.0,
        Method::Peer(order)
        | Method::RosPeer(order)
        | Method::ModifiedRosPeer(order)
        | Method::Bdf(order)
        | Method::Rosenbrock(order) => order as f64,
        _ => 2.0,
    }
}

fn every_scheme_has_its_order(model: &Model, (t0, t1): (f64, f64)) {
    let (x, gain) = model.reference(&[t0, t1], 2e-4).remove(0);
    for method in Method::all().filter(|method| *method != Method::Projection) {
        for form in FORMS {
            let solve = |steps| model.solve(form, (t0, t1), Plan::steps(steps).method(method)).unwrap();
            let (coarse, fine) = (solve(40), solve(80));
            let error = distance(&fine.x, &x);
            let observed = (distance(&coarse.x, &x) / error).log2();
            assert!(observed > order(method) - 0.5, "{method}, {form:?}: order {observed}, error {error:e}");
            assert!((&fine.gain - &gain).norm() <= 10.0 * error * gain.norm(), "{method}, {form:?}");
        }
    }
}

fn all_varying(t: f64, [a, b, c]: [Matrix; 3]) -> [Matrix; 3] {
    let n = a.nrows();
    [
        a + scrambled(n, n, 5) * t.sin(),
        b + scrambled(n, 2, 6) * (t / 2.0),
        c + scrambled(3, n, 7) * (2.0 * t).cos(),
    ]
}

#[test]
fn schemes_have_their_order_with_a_mass_matrix_and_an_initial_value() {
    every_scheme_has_its_order(&Model::general(5), (0.0, 0.5));
}

#[test]
fn schemes_have_their_order_backward_when_a_b_and_c_all_vary() {
    let model = Model {
        vary: Some(all_varying),
        scale: Some(|t| 1.0 + t / 4.0),
        backward: true,
        ..Model::general(5)
    };
    every_scheme_has_its_order(&model, (1.5, 1.0));
}

#[test]
fn schemes_have_their_order_on_a_lyapunov_equation_with_an_indefinite_start() {
    let mut model = Model { b: Matrix::zeros(5, 0), ..Model::general(5) };
    model.x0.d[(1, 1)] = -0.3;
    every_scheme_has_its_order(&model, (0.0, 0.5));
}

#[test]
fn a_diagonal_lyapunov_equation_has_its_closed_form() {
    let rate = |i: usize| 1.2_f64.powi(i as i32);
    let a = Matrix::from_fn(60, 60, |i, j| if i == j { -rate(i) } else { 0.0 });
    let exact = Matrix::from_fn(60, 60, |i, j| -(-rate(i) - rate(j)).exp_m1() / (rate(i) + rate(j)));
    let equation = Equation::lyapunov(sparse(&a), Matrix::from_element(1, 60, 1.0));
    let end = equation.solve(0.0, 1.0, LowRank::zeros(60), within(1e-9)).unwrap();
    assert!(distance(&(&end.x).into(), &exact) < 1e-9);
    assert_eq!(end.gain.shape(), (0, 60));
    assert!(end.x.rank() < 40, "rank {}", end.x.rank());
    assert!((end.x.l.transpose() * &end.x.l).is_identity(1e-12));
}

#[test]
fn integrating_back_in_time_recovers_the_start() {
    let there = Model::new(scalar(0.0), scalar(1.0), scalar(1.0));
    let back = Model { x0: LowRank { l: scalar(1.0), d: scalar(1.0_f64.tanh()) }, ..there };
    for form in FORMS {
        for plan in [Plan::steps(200).method(Method::Peer(4)), within(1e-10)] {
            let end = back.solve(form, (1.0, -0.5), plan).unwrap();
            assert!((end.x[0] + 0.5_f64.tanh()).abs() < 1e-8, "{form:?}: {}", end.x[0]);
        }
    }
}

/// From X = 0 with no absolute tolerance the first steps are far below the spacing of floats at t₀.
#[test]
fn where_the_interval_lies_makes_no_difference() {
    let model =
        Model { backward: true, x0: LowRank::zeros(3), scale: Some(|t| 2.0 + t.cos()), ..Model::general(3) };
    for t0 in [5.0, 4500.0] {
        let (x, gain) = model.reference(&[t0, t0 - 0.25], 1e-3).remove(0);
        let end = model.solve(Form::Dense, (t0, t0 - 0.25), within(1e-8).gains_at(&[t0 - 0.25])).unwrap();
        assert!(distance(&end.x, &x) < 1e-7 && distance(&end.gains[0], &gain) < 1e-7, "{end:?}");
    }
}

#[test]
fn an_empty_interval_gives_the_initial_value() {
    let model = Model::general(6);
    let x0 = Matrix::from(&model.x0);
    let gain = model.b.transpose() * &x0 * model.e.as_ref().unwrap();
    for form in FORMS {
        for plan in [Plan::steps(3), within(1e-6), within(1e-6).method(Method::Projection)] {
            let end = model.solve(form, (2.0, 2.0), plan.gains_at(&[2.0])).unwrap();
            assert!(distance(&end.x, &x0) < 1e-14 && distance(&end.gains[0], &gain) < 1e-14);
        }
    }
}

#[test]
fn with_no_output_the_solution_stays_zero() {
    let model = Model { c: Matrix::zeros(1, 16), ..Model::convection(4, [20.0, 5.0]) };
    for form in FORMS {
        for plan in
            [Plan::steps(5).method(Method::Peer(3)), within(1e-8), within(1e-8).method(Method::RosPeer(3))]
        {
            let end = model.solve(form, (0.0, 1.0), plan).unwrap();
            assert_eq!((end.x.norm(), end.gain.norm()), (0.0, 0.0));
        }
    }
}

/// With E ← αE, A ← αA, C ← αβC and B ← B/β, the solution is β²X.
#[test]
fn units_do_not_matter() {
    let model = Model::general(12);
    let x = model.reference(&[0.0, 0.5], 5e-4).remove(0).0;
    for (alpha, beta) in [(1e-9, 1e20), (1e12, 1e-25)] {
        let mut scaled = Model { e: model.e.clone().map(|e| e * alpha), ..model.clone() };
        scaled.a *= alpha;
        scaled.b /= beta;
        scaled.c *= alpha * beta;
        scaled.x0.l *= beta;
        for form in FORMS {
            for plan in [
                Plan::steps(100).method(Method::Peer(4)),
                within(1e-8),
                within(1e-7).method(Method::RosPeer(4)),
            ] {
                let end = scaled.solve(form, (0.0, 0.5), plan).unwrap();
                let error = distance(&(end.x / (beta * beta)), &x);
                assert!(error < 1e-7, "{}, {form:?}, {alpha:e}: {error:e}", end.method);
            }
        }
    }
}
