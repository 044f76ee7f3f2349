//! What cannot be solved gives an error that says why.

use anadromic::ErrorKind;
use anadromic::dre::{LowRank, Method, Plan, Sparse, convection_diffusion};

use crate::model::{FORMS, Form, Matrix, Model, scalar, scrambled, within};

fn refused(model: &Model, plan: Plan, words: &str) {
    for form in FORMS {
        let error = model.solve(form, (0.0, 1.0), plan).unwrap_err();
        assert!(error.step() == 0 && error.to_string().contains(words), "{form:?}: {error}");
    }
}

#[test]
fn a_singular_mass_matrix_is_named_with_its_residual() {
    let mut empty_row = Matrix::identity(6, 6);
    empty_row[(3, 3)] = 0.0;
    for e in [empty_row, scrambled(6, 5, 1) * scrambled(5, 6, 2), Matrix::zeros(6, 6)] {
        let model = Model { e: Some(e), ..Model::general(6) };
        for plan in [Plan::steps(10), within(1e-6)] {
            refused(&model, plan, "E is singular at step 0 (t = 0): relative residual");
        }
    }
}

#[test]
fn a_step_too_long_for_an_unstable_a_names_the_iteration_the_step_and_the_residual() {
    let mut model = Model { b: Matrix::zeros(16, 0), ..Model::convection(4, [0.0, 0.0]) };
    model.a += Matrix::identity(16, 16) * 60.0;
    for form in FORMS {
        let error = model.solve(form, (0.0, 1.0), Plan::steps(4).method(Method::Rosenbrock(1))).unwrap_err();
        assert_eq!((error.kind(), error.step(), error.time()), (ErrorKind::NoConvergence, 1, 0.0));
        assert!(
            error.residual().unwrap() > 1e-3 && error.to_string().starts_with("the ADI iteration"),
            "{error}"
        );
    }
}

/// x′ = −x² from −1 has a pole at t = 1, and an implicit Euler step beyond 1/4 has no real solution.
#[test]
fn a_stage_equation_with_no_solution_is_an_error() {
    let model = Model {
        x0: LowRank { l: scalar(1.0), d: scalar(-1.0) },
        ..Model::new(scalar(0.0), scalar(1.0), scalar(0.0))
    };
    for form in FORMS {
        let error = model.solve(form, (0.0, 0.3), Plan::steps(1).method(Method::Bdf(1))).unwrap_err();
        assert_eq!((error.kind(), error.step()), (ErrorKind::NoConvergence, 1));
        assert!(error.residual().is_some());
        let error = model.solve(form, (0.0, 2.0), within(1e-4)).unwrap_err();
        assert!((error.time() - 1.0).abs() < 1e-2, "{form:?}: {error}");
    }
}

#[test]
#[ignore = "long"]
fn a_solution_that_overflows_is_an_error() {
    let mut large = Model { b: Matrix::zeros(64, 0), ..Model::convection(8, [5.0, 1.0]) };
    large.a += Matrix::identity(64, 64) * 1000.0;
    for form in FORMS {
        let error = large.solve(form, (0.0, 1.0), within(1e-8)).unwrap_err();
        assert_eq!((error.kind(), error.step(), error.time()), (ErrorKind::Pole, 1, 0.125));
    }
    let model = Model::new(scalar(1000.0), scalar(0.0), scalar(1.0));
    for form in FORMS {
        for plan in [
            within(1e-2).method(Method::RosPeer(4)),
            within(1e-6).method(Method::Projection),
            Plan::steps(4000),
        ] {
            let outcome = model.solve(form, (0.0, 1.0), plan);
            assert!(outcome.is_err(), "{form:?}: {outcome:?}");
        }
    }
}

#[test]
fn bad_matrices_are_refused() {
    let good = Model::general(4);
    let with_nan =
        |matrix: &Matrix| matrix.map_with_location(|i, j, x| if i + j == 0 { f64::NAN } else { x });
    for (model, words) in [
        (Model { a: scrambled(4, 3, 0), ..good.clone() }, "A must be square"),
        (Model { b: scrambled(3, 1, 0), ..good.clone() }, "B must have"),
        (Model { c: scrambled(1, 3, 0), ..good.clone() }, "C must have"),
        (Model { e: Some(scrambled(3, 3, 0)), ..good.clone() }, "E must be square"),
        (Model { a: with_nan(&good.a), ..good.clone() }, "NaN"),
        (Model { e: Some(with_nan(&good.a)), ..good.clone() }, "NaN"),
        (Model { x0: LowRank { l: with_nan(&good.x0.l), ..good.x0.clone() }, ..good.clone() }, "NaN"),
        (Model { x0: LowRank { d: scrambled(2, 2, 0), ..good.x0.clone() }, ..good.clone() }, "not symmetric"),
        (Model { scale: Some(f64::ln), ..good.clone() }, "scale of A"),
        (Model::new(Matrix::zeros(0, 0), Matrix::zeros(0, 1), Matrix::zeros(1, 0)), "not empty"),
    ] {
        refused(&model, within(1e-6), words);
    }
    assert!(Sparse::from_entries(2, 2, [(2, 0, 1.0)]).is_err());
    assert!(convection_diffusion(0, [0.0; 2]).is_err() && convection_diffusion(1 << 30, [0.0; 2]).is_err());
}

#[test]
fn bad_plans_are_refused() {
    let model = Model::general(4);
    refused(&model, Plan::steps(0), "steps is zero");
    refused(&model, Plan::steps(usize::MAX), "too small");
    refused(&model, within(-1.0), "tolerance");
    refused(&model, Plan::steps(5).method(Method::Peer(5)), "the methods are");
    refused(&model, Plan::steps(5).method(Method::Projection), "takes a tolerance");
    refused(&model, within(1e-6).method(Method::Bdf(2)), "needs a number of steps");
    refused(&model, Plan::steps(5).gains_at(&[1.5]), "between t0 and t1");
    let error = model.solve(Form::LowRank, (0.0, 1.0), within(1e-17)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::ToleranceTooSmall);
}

#[test]
fn coefficients_that_turn_bad_on_the_way_name_the_step() {
    let model = Model { scale: Some(|t| (0.55 - t).sqrt()), ..Model::general(4) };
    for form in FORMS {
        assert_eq!(model.solve(form, (0.0, 1.0), Plan::steps(10)).unwrap_err().step(), 6);
    }
}

#[test]
fn errors_convert_to_and_from_those_of_other_solvers() {
    let model = Model { scale: Some(|t| (0.55 - t).sqrt()), ..Model::general(4) };
    let error = model.solve(Form::Dense, (0.0, 1.0), Plan::steps(10)).unwrap_err();
    let plain = anadromic::Error::from(error);
    let back = anadromic::dre::Error::from(plain);
    assert_eq!([(plain.kind(), plain.time()), (back.kind(), back.time())], [(error.kind(), 0.5); 2]);
}

#[test]
fn every_method_is_found_by_its_name() {
    for method in Method::all() {
        assert_eq!(method.to_string().to_uppercase().parse(), Ok(method));
    }
    assert_eq!("mRosPeer(3)".parse(), Ok(Method::ModifiedRosPeer(3)));
    assert!("ros3".parse::<Method>().is_err());
}
