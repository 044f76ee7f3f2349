//! Bad input gives an error that names it.

use anadromic::ErrorKind;
use anadromic::prelude::*;

use crate::cases::bessel;
use crate::tolerance;

bessel!(sixth, order = 6);

#[anadromic]
fn with_parameter(_t: f64, x: f64, c: f64) -> f64 {
    c - x * x
}

#[track_caller]
fn kind<T: std::fmt::Debug>(result: Result<T, anadromic::Error>) -> ErrorKind {
    result.unwrap_err().kind()
}

#[test]
fn numbers_that_are_not_finite() {
    let (solver, tolerance) = (Sixth::new(), tolerance(1e-6));
    for bad in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
        for (t0, t1, x0) in [(bad, 1.0, 0.0), (0.0, bad, 0.0), (0.0, 1.0, bad)] {
            assert_eq!(kind(solver.solve(t0, t1, x0, tolerance)), ErrorKind::NonFiniteInput);
            assert_eq!(kind(solver.integrate(t0, t1, 10, x0)), ErrorKind::NonFiniteInput);
            assert_eq!(kind(solver.step(t0, t1, x0)), ErrorKind::NonFiniteInput);
            assert_eq!(kind(solver.check_step(t0, t1, x0)), ErrorKind::NonFiniteInput);
            assert!(solver.poles(t0, t1, x0, tolerance).is_err());
        }
        assert_eq!(kind(WithParameter::new(bad).solve(0.0, 1.0, 0.0, tolerance)), ErrorKind::NonFinite);
    }
    assert_eq!(kind(solver.step(0.0, 1e200, 0.0)), ErrorKind::NonFinite);
}

#[test]
fn steps_tolerances_and_budgets() {
    let solver = Sixth::new();
    assert_eq!(kind(solver.integrate(0.0, 1.0, 0, 0.0)), ErrorKind::ZeroSteps);
    for (rtol, atol) in [(0.0, 0.0), (-1e-6, 1e-6), (1e-6, f64::NAN), (f64::INFINITY, 0.0)] {
        assert_eq!(kind(solver.solve(0.0, 1.0, 0.0, Tolerance::new(rtol, atol))), ErrorKind::BadTolerance);
    }
    assert!(solver.solve(0.0, 1.0, 1.0, Tolerance::new(1e-30, 0.0)).is_err());
    let error = solver.solve(0.0, 10.0, 0.0, Options::new(tolerance(1e-8)).step_budget(20)).unwrap_err();
    assert!(error.kind() == ErrorKind::StepBudget && 0.0 < error.time() && error.time() < 10.0);
    assert!(matches!(solver.prepare(0.1).err().unwrap().kind(), ErrorKind::BadArgument(_)));
    assert_eq!(solver.solve(3.0, 3.0, 7.0, tolerance(1e-8)).unwrap().x, 7.0);
}

#[test]
#[ignore = "long"]
fn default_budget_ends_an_endless_solve() {
    assert_eq!(kind(Sixth::new().solve(0.0, 1e9, 0.0, tolerance(1e-8))), ErrorKind::StepBudget);
}

#[test]
fn coefficient_that_ends_is_reported_at_its_end() {
    #[anadromic]
    fn ends(t: f64, x: f64) -> f64 {
        (1.0 - t).sqrt() - x * x
    }
    let error = Ends::new().solve(0.0, 2.0, 0.0, tolerance(1e-8)).unwrap_err();
    assert!(error.kind() == ErrorKind::NonFinite && (error.time() - 1.0).abs() < 1e-9, "{error}");
}

#[test]
fn broken_promise_of_symmetry() {
    #[anadromic(symmetric)]
    fn promised(t: f64, x: Matrix2<f64>, q: Matrix2<f64>, drift: f64) -> Matrix2<f64> {
        q + matrix![0.0, drift * t; 0.0, 0.0] - x.transpose() * x
    }
    let (good, bad) = (matrix![2.0, 1.0; 1.0, 2.0], matrix![2.0, 1.0; 0.0, 2.0]);
    let complaint = |q, drift, x0| {
        Promised::new(q, drift).solve(0.0, 1.0, x0, tolerance(1e-6)).map_err(|error| error.kind()).err()
    };
    assert_eq!(complaint(good, 0.0, good), None);
    assert_eq!(complaint(good, 0.0, bad), Some(ErrorKind::NotSymmetric("the initial value")));
    assert_eq!(complaint(bad, 0.0, good), Some(ErrorKind::NotSymmetric("the equation's constant term")));
    assert_eq!(complaint(good, 1.0, good), Some(ErrorKind::NotSymmetric("the equation's constant term")));
}

#[test]
fn symmetry_that_is_not_promised_is_not_imposed() {
    #[anadromic]
    fn linear(t: f64, _x: Matrix2<f64>, q: Matrix2<f64>) -> Matrix2<f64> {
        q + t * Matrix2::identity()
    }
    let q = matrix![0.0, 1.0; 3.0, 0.0];
    let x = Linear::new(q).integrate(0.0, 2.0, 1, Matrix2::zeros()).unwrap();
    assert!((x - 2.0 * (q + Matrix2::identity())).amax() < 1e-14);
}
