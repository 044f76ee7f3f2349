//! The module `dre`.

use std::sync::Mutex;

use anadromic::ErrorKind;
use anadromic::dre::{
    Equation, Error, LowRank, MatrixMarket, Method, Plan, Progress, Solution, Sparse, convection_diffusion,
};
use anadromic::prelude::{DMatrix, Options, Tolerance};

use crate::{file, near};

const TOLERANCE: Tolerance = Tolerance::new(1e-7, 0.0);

fn scalar(value: f64) -> DMatrix<f64> {
    DMatrix::from_element(1, 1, value)
}

#[test]
fn every_method_solves_and_has_a_name() -> Result<(), Error> {
    let equation: Equation<'_, DMatrix<f64>> = Equation::riccati(scalar(0.0), scalar(1.0), scalar(1.0));
    let families = [Method::Peer, Method::RosPeer, Method::ModifiedRosPeer, Method::Bdf, Method::Rosenbrock];
    for method in families.map(|family| family(2)).into_iter().chain([Method::Midpoint, Method::Trapezoid]) {
        let end = equation.solve(0.0, 1.0, scalar(0.0), Plan::steps(50).method(method))?;
        near(end.x[0], 1.0_f64.tanh(), 1e-3);
        assert!(end.method == method && Method::all().any(|known| known == method));
    }
    for family in ["peer", "rospeer", "mrospeer", "bdf"] {
        for name in (1..=4).map(|stages| format!("{family}{stages}")) {
            assert_eq!(name.parse::<Method>()?.to_string(), name);
        }
    }
    for name in ["ros1", "ros2", "ros4", "midpoint", "trapezoid", "projection", "RosPeer(3)", "Mid", "Trap"] {
        name.parse::<Method>()?;
    }
    Ok(())
}

#[test]
fn a_plan_asks_for_gains_and_progress() -> Result<(), Error> {
    // 4x′ = 1 − 4x², backward from t = 2.
    let equation =
        Equation::varying(|_| (scalar(0.0), scalar(1.0), scalar(1.0))).mass(scalar(2.0)).backward();
    let last = Mutex::new(None);
    let observer = |progress: Progress| *last.lock().unwrap() = Some((progress.fraction, progress.columns));
    let plan = Plan::tolerance(Options::new(TOLERANCE).stops(&[1.5])).gains_at(&[1.0]).on_progress(&observer);
    let Solution { x, gain, gains, method, error_estimate, stats, .. } =
        equation.solve(2.0, 0.0, scalar(0.0), plan)?;
    near(2.0 * x[0], 1.0_f64.tanh(), 3e-6);
    near(gain[0], 1.0_f64.tanh(), 3e-6);
    near(gains[0][0], 0.5_f64.tanh(), 3e-6);
    assert!(method == Method::Projection && error_estimate < 1e-4 && stats.steps > 0);
    assert_eq!(*last.lock().unwrap(), Some((1.0, 1)));
    Ok(())
}

#[test]
fn sparse_models_have_low_rank_solutions() -> Result<(), Error> {
    let a = Sparse::from_entries(1, 1, [(0, 0, -0.5), (0, 0, -0.5)])?;
    assert!(a.shape() == (1, 1) && a.entries().eq([(0, 0, -1.0)]) && a.clone() == a);
    let (equation, start) = (Equation::lyapunov(a, scalar(1.0)), LowRank { l: scalar(1.0), d: scalar(2.0) });
    let end = equation.scale(|_| 0.5).solve(0.0, 1.0, start, Options::new(TOLERANCE))?;
    near(DMatrix::from(&end.x)[0], 1.0 + (-1.0_f64).exp(), 3e-6);

    let (a, b, c) = convection_diffusion(3, [20.0, 5.0])?;
    let dense = Equation::riccati(DMatrix::from(&a), b.clone(), c.clone());
    let end = Equation::riccati(a, b, c).solve(0.0, 0.1, LowRank::zeros(9), TOLERANCE)?;
    let gain = dense.solve(0.0, 0.1, DMatrix::zeros(9, 9), TOLERANCE)?.gain;
    assert!(end.method == Method::Projection && end.x.rank() <= 9 && end.clone() == end);
    near((end.gain - &gain).norm(), 0.0, 3e-6 * gain.norm());
    Ok(())
}

#[test]
fn errors_name_the_step_and_the_residual() {
    let equation = Equation::lyapunov(scalar(-1.0), scalar(1.0)).mass(scalar(0.0));
    let error: Error = equation.solve(3.0, 4.0, scalar(0.0), Plan::from(TOLERANCE)).unwrap_err();
    assert_eq!((error.kind(), error.step(), error.time()), (ErrorKind::Singular, 0, 3.0));
    assert!(error.residual().is_some() && error.to_string().contains("E is singular"));
    let _: [Box<dyn std::error::Error + Send + Sync>; 2] = [error.into(), error.into()];
}

#[test]
fn the_files_that_the_command_wrote_still_open() -> std::io::Result<()> {
    let read = |name: &str| MatrixMarket::read(file(name));
    let (l, d, k) = (read("L.mtx")?.dense()?, read("D.mtx")?.dense()?, read("K.mtx")?);
    assert!(k.shape() == (1, 3) && k.to_string().contains("K.mtx"));
    let (b, e) = (read("B.mtx")?.dense()?, DMatrix::from(&read("E.mtx")?.sparse()?));
    near((b.transpose() * &l * d * l.transpose() * e - k.dense()?).norm(), 0.0, 1e-14);
    Ok(())
}
