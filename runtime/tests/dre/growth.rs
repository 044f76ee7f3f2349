//! Modes that grow from a small share of C are found, or the solve says that it cannot be sure.

use anadromic::dre::{Equation, LowRank, Method, Plan, Sparse};

use crate::model::{FORMS, Form, Matrix, Model, within};

/// x′ = seed² + 2·rate·x − x² from 0.
fn logistic(rate: f64, seed: f64, t: f64) -> f64 {
    let root = rate.hypot(seed);
    let (gap, decay) = (seed * seed / (root + rate), (-2.0 * root * t).exp());
    seed * seed * (1.0 - decay) / (gap + (root + rate) * decay)
}

/// Modes that decay at the rates 2, 3, …, and a first one that grows. Only that is controlled.
fn modal(n: usize, rate: f64, seed: f64) -> (Sparse, Matrix, Matrix) {
    let rates = (0..n).map(|i| (i, i, if i == 0 { rate } else { -1.0 - i as f64 }));
    let c = Matrix::from_fn(2, n, |row, i| match (row, i) {
        (0, 0) => seed,
        (1, 1..) => 1.0,
        _ => 0.0,
    });
    (Sparse::from_entries(n, n, rates).unwrap(), Matrix::from_fn(n, 1, |i, _| f64::from(i == 0)), c)
}

fn small(rate: f64, seed: f64) -> Model {
    let (a, b, c) = modal(6, rate, seed);
    Model::new((&a).into(), b, c)
}

#[test]
fn a_weakly_seen_mode_has_its_closed_form_while_it_rises_and_after() {
    for (seed, t) in [(1e-3, 0.3), (1e-12, 0.9), (1e-12, 2.0), (1e-40, 4.0)] {
        for form in FORMS {
            let found = small(30.0, seed).solve(form, (0.0, t), within(1e-8)).unwrap().gain[0];
            let exact = logistic(30.0, seed, t);
            assert!((found / exact - 1.0).abs() < 1e-7, "{form:?}, {seed}: {found} is not {exact}");
        }
    }
}

#[test]
fn steps_follow_a_weakly_seen_mode_or_refuse_it() {
    for form in FORMS {
        let found = small(30.0, 1e-3).solve(form, (0.0, 0.35), within(1e-5).method(Method::RosPeer(4)));
        assert!((found.unwrap().gain[0] / logistic(30.0, 1e-3, 0.35) - 1.0).abs() < 1e-4, "{form:?}");
        for plan in [within(1e-8).method(Method::RosPeer(4)), Plan::steps(400)] {
            let error = small(30.0, 1e-12).solve(form, (0.0, 2.0), plan).unwrap_err();
            assert!(error.to_string().contains("not assured"), "{form:?}: {error}");
        }
    }
}

/// A plain QR iteration does not find the eigenvalues of a cyclic shift.
#[test]
fn steps_refuse_a_weakly_seen_mode_of_a_ring() {
    for (n, rate) in [(3, 50.0), (4, 20.0), (6, 30.0), (7, 25.0), (12, 40.0)] {
        let a = Matrix::from_fn(n, n, |i, j| if i == (j + 1) % n { rate } else { 0.0 });
        // The fastest mode moves all states alike.
        let c = Matrix::from_fn(1, n, |_, j| [1.0, -1.0, 1e-12].get(j).copied().unwrap_or(0.0));
        let ring = Model::new(a, Matrix::identity(n, 1), c);
        let error = ring.solve(Form::Dense, (0.0, 2.0), Plan::steps(400)).unwrap_err();
        assert!(error.to_string().contains("not assured"), "{n}: {error}");
    }
}

#[test]
fn a_mode_that_nothing_reaches_stays_at_zero() {
    for (form, plan) in
        [(Form::LowRank, within(1e-8)), (Form::LowRank, Plan::steps(100)), (Form::Dense, Plan::steps(100))]
    {
        let end = small(30.0, 0.0).solve(form, (0.0, 2.0), plan).unwrap();
        assert!(
            end.gain.norm() < 1e-12 && (end.x[(1, 1)] + (-8.0_f64).exp_m1() / 4.0).abs() < 1e-5,
            "{end:?}"
        );
    }
}

#[test]
#[ignore = "long"]
fn a_large_model_finds_the_mode_or_says_that_it_is_not_assured() {
    let solve = |seed| {
        let (a, b, c) = modal(1000, 30.0, seed);
        // One output sees all modes, so that the weak one does not start the space.
        let c = Matrix::from_fn(1, 1000, |_, i| c.column(i).sum());
        Equation::riccati(a, b, c).solve(0.0, 2.0, LowRank::zeros(1000), within(1e-8))
    };
    // The settled gain of a mode that is hardly seen mirrors its rate.
    assert!((solve(1e-5).unwrap().gain[0] / 60.0 - 1.0).abs() < 1e-7);
    assert!(solve(1e-20).unwrap_err().to_string().contains("not assured"));
}
