//! Benner and Lang, Table 4, at its step of 1/1600.
//!
//! The model has the period 0.25 and forgets within 0.1. So the steps from the exact solution at t = 0.15
//! to t = 0.25 end with the errors of the table's 800 steps to t = 0.5.

use std::sync::LazyLock;

use anadromic::dre::{LowRank, Method, Plan};

use crate::errors::{CD81, CD81_STRONG, matches, pulse};
use crate::model::{FORMS, Form, Matrix, Model, distance, sparse};

struct Case {
    model: Model,
    /// The same from t = 0.15.
    later: Model,
    /// X and K at t = 0.02, 0.1 and 0.25.
    exact: Vec<(Matrix, Matrix)>,
}

static WEAK: LazyLock<Case> = LazyLock::new(|| Case::new(1.0));
static STRONG: LazyLock<Case> = LazyLock::new(|| Case::new(1000.0));

impl Case {
    fn new(input: f64) -> Self {
        let mut model = Model { scale: Some(pulse), ..Model::convection(9, [20.0, 5.0]) };
        model.b *= input;
        let mut exact = model.reference(&[0.0, 0.02, 0.1, 0.15, 0.25], 1e-4);
        let x0 = LowRank { l: Matrix::identity(81, 81), d: exact.remove(2).0 };
        Self { later: Model { x0, ..model.clone() }, model, exact }
    }

    /// Checks the early and the final gain, and returns the error of the final X.
    fn check(&self, form: Form, method: Method, known: f64) -> f64 {
        let early = self.model.solve(form, (0.0, 0.02), Plan::steps(32).method(method)).unwrap();
        let error = distance(&early.gain, &self.exact[0].1);
        // In the initial layer the solution changes several times as fast.
        assert!(error < 300.0 * known, "{method}, {form:?}, early: {error:e}");
        let end = self.later.solve(form, (0.15, 0.25), Plan::steps(160).method(method)).unwrap();
        let error = distance(&end.gain, &self.exact[2].1);
        assert!(matches(error, known) && matches(known, error), "{method}, {form:?}: {error:e}");
        distance(&end.x, &self.exact[2].0)
    }
}

fn every_scheme_has_its_known_error(form: Form) {
    for (method, of_x, of_gain) in CD81 {
        let error = WEAK.check(form, method, of_gain);
        assert!(matches(error, of_x), "{method}: {error:e}");
    }
}

#[test]
fn the_default_scheme_has_its_known_error() {
    let (method, known) = CD81_STRONG[4];
    assert_eq!(method, Method::RosPeer(3));
    for form in FORMS {
        STRONG.check(form, method, known);
    }
}

#[test]
#[ignore = "long"]
fn dense_schemes_have_their_known_errors() {
    every_scheme_has_its_known_error(Form::Dense);
}

#[test]
#[ignore = "long"]
fn low_rank_schemes_have_their_known_errors() {
    every_scheme_has_its_known_error(Form::LowRank);
}

#[test]
#[ignore = "long"]
fn peer_schemes_have_their_known_errors_under_strong_feedback() {
    for (method, known) in CD81_STRONG {
        for form in FORMS {
            STRONG.check(form, method, known);
        }
    }
}

/// The norms are those of a solution by DOP853 at a tolerance of 2e-14.
#[test]
fn the_built_in_model_has_the_known_solution() {
    let weak = [
        (2.0530987580978e-2, 1.6640615451548e-4),
        (1.8257165110887e-2, 3.8664231716996e-4),
        (3.1035024411697e-2, 1.7222383437484e-3),
    ];
    let strong = [
        (2.0508413060022e-2, 1.6224182557868e-1),
        (1.8182301684090e-2, 2.4029190651955e-1),
        (2.9994721269724e-2, 4.9439724684754e-1),
    ];
    for (case, norms) in [(&*WEAK, weak), (&*STRONG, strong)] {
        for (((x, gain), (of_x, of_gain)), limit) in case.exact.iter().zip(norms).zip([1e-7, 1e-9, 1e-9]) {
            let errors = [x.norm() / of_x - 1.0, gain.norm() / of_gain - 1.0];
            assert!(errors.iter().all(|error| error.abs() < limit), "{errors:?}");
        }
    }
}

#[test]
fn the_modified_schemes_equal_the_plain_ones() {
    for stages in 1..=4 {
        for form in FORMS {
            let solve =
                |method| STRONG.model.solve(form, (0.0, 0.025), Plan::steps(40).method(method)).unwrap();
            let (plain, modified) = (solve(Method::RosPeer(stages)), solve(Method::ModifiedRosPeer(stages)));
            let errors = [distance(&modified.x, &plain.x), distance(&modified.gain, &plain.gain)];
            assert!(errors.iter().all(|error| *error < 1e-9), "{stages} stages, {form:?}: {errors:?}");
        }
    }
}

/// The solution has 13 eigenvalues above 1e-12 of the largest. RosPeer(4) magnifies errors the most.
#[test]
fn ranks_stay_low_and_factorisations_outlive_steps_and_changes_of_scale() {
    let (equation, plan) = (WEAK.model.equation(sparse), Plan::steps(240).method(Method::RosPeer(4)));
    let end = equation.solve(0.0, 0.15, LowRank::zeros(81), plan).unwrap();
    assert!(end.x.rank() < 20 && end.stats.factorisations < 30, "rank {}, {:?}", end.x.rank(), end.stats);
}
