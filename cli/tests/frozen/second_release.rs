//! The names, options and flags that the second release added.

use std::f64::consts::FRAC_PI_2;
use std::fmt::Debug;
use std::process::Command;

use anadromic::dre::{self, MatFile, MatrixMarket};
use anadromic::nalgebra::U1;
use anadromic::prelude::*;
use anadromic::riccati::{KalmanBucy, Lqr, Regulator, Tracker};
use anadromic::{Error, ErrorKind, StartsFrom, Stats, Stop};
use tempfile::TempDir;

use crate::{file, near};

const TOLERANCE: Tolerance = Tolerance::new(1e-9, 1e-11);

#[anadromic(order = 4)]
fn tangent(_t: f64, x: f64) -> f64 {
    1.0 + x * x
}

#[test]
fn a_solve_stops_at_an_event_or_a_pole() -> Result<(), Error> {
    fn value<T: Copy + Debug + PartialEq + Send + Sync + 'static>(_: T) {}
    let stop = Tangent::new().solve_until(0.0, 1.0, 0.0, TOLERANCE, |_, x| x - 1.0)?;
    let Stop::<f64, f64> { t, x, found, stats, .. } = stop;
    near(t, FRAC_PI_2 / 2.0, 1e-7);
    near(x, 1.0, 1e-7);
    assert!(found && stats.steps > 0);
    value(stop);

    let error = Tangent::new().solve(0.0, 2.0, 0.0, Options::new(TOLERANCE).stop_at_pole()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Pole);
    near(error.time(), FRAC_PI_2, 1e-7);
    Ok(())
}

#[test]
fn tolerances_have_defaults_and_errors_have_new_kinds() {
    assert_eq!(Tolerance::<f64>::default(), Tolerance::new(1e-6, 1e-9));
    assert_eq!(Tolerance::<f32>::default(), Tolerance::new(1e-4, 1e-6));
    assert_ne!(ErrorKind::Misread, ErrorKind::NotRiccati);
    assert!(ErrorKind::NoSteadyState("why").to_string().contains("why"));
}

#[test]
fn a_number_starts_a_matrix_of_one_entry() -> Result<(), Error> {
    fn end<S: Solver<Real = f64, State: StartsFrom<f64>>>(solver: &S) -> Result<S::State, Error> {
        Ok(solver.solve(1.0, 0.0, 0.0, TOLERANCE)?.x)
    }
    near(end(&Lqr::new(0.0, 1.0, 1.0, 1.0))?.x, 1.0_f64.tanh(), 1e-9);
    near(KalmanBucy::new(0.0, 1.0, 1.0, 1.0).prepare(1.0)?.step(0.0)?.x, 1.0_f64.tanh(), 1e-9);
    Ok(())
}

#[test]
fn regulators_are_owned_track_and_settle() -> Result<(), Error> {
    let lqr: Lqr<f64, U1, U1> = Lqr::new(matrix![0.0], matrix![1.0], matrix![1.0], matrix![1.0]);
    let owned: Regulator<'static, _> = lqr.into_regulator(0.0, 1.0, 0.0, TOLERANCE)?;
    near(owned.gain(0.0)?.x, 1.0_f64.tanh(), 1e-8);

    // The error from a constant reference is regulated like a state.
    let tracker: Tracker<'_, _, _> = lqr.tracker(0.0, 1.0, 0.0, |_: f64| vector![2.0], TOLERANCE)?;
    near(tracker.input(0.0, &vector![0.0])?.x, 2.0 * 1.0_f64.tanh(), 1e-7);
    let _: Stats = tracker.stats();

    near(lqr.steady_state(TOLERANCE)?.x, 1.0, 1e-9);
    near(KalmanBucy::new(0.0, 1.0, 4.0, 1.0).steady_state(TOLERANCE)?.x, 2.0, 1e-9);
    let unreachable = Lqr::new(1.0, 0.0, 1.0, 1.0).steady_state(TOLERANCE).unwrap_err();
    assert!(matches!(unreachable.kind(), ErrorKind::NoSteadyState(_)) && unreachable.time().is_infinite());
    Ok(())
}

#[test]
fn pairs_and_states_behind_names_are_solved() -> Result<(), Error> {
    const N: usize = 1;
    type Position = SVector<f64, N>;

    #[runge_kutta(method = "heun3", name = Heun)]
    #[runge_kutta(method = "tsit5", name = Tsitouras)]
    #[runge_kutta(method = "dop853", name = DormandPrince)]
    #[runge_kutta(method = "verner9", name = Verner)]
    #[runge_kutta(a = [[0, 0], [1, 0]], b = [0.5, 0.5], b_hat = [1, 0], order = 2, name = Own)]
    fn decay(_t: f64, x: &Position) -> Position {
        -x
    }
    let (start, tolerance) = (vector![1.0], Tolerance::default());
    for end in [
        Heun::new().solve(0.0, 1.0, start, tolerance)?,
        Tsitouras::new().solve(0.0, 1.0, start, tolerance)?,
        DormandPrince::new().solve(0.0, 1.0, start, tolerance)?,
        Verner::new().solve(0.0, 1.0, start, tolerance)?,
        Own::new().solve(0.0, 1.0, start, tolerance)?,
    ] {
        near(end.x.x, (-1.0_f64).exp(), 3e-5);
    }
    Ok(())
}

#[test]
fn errors_of_large_models_convert_both_ways() {
    let small = Tangent::new().integrate(0.0, 1.0, 0, 0.0).unwrap_err();
    assert_eq!(Error::from(dre::Error::from(small)).kind(), ErrorKind::ZeroSteps);
}

#[test]
fn models_come_from_mat_and_gzip_files() -> std::io::Result<()> {
    let model = MatFile::read(file("scalar.mat"))?;
    assert!(model.contains("B") && !model.contains("E"));
    assert_eq!(model.matrix("C")?.dense()?[0], 1.0);
    assert_eq!(MatrixMarket::read(file("A.mtx.gz"))?.dense()?, MatrixMarket::read(file("A.mtx"))?.dense()?);

    let out = TempDir::new()?;
    let mut command = Command::new(env!("CARGO_BIN_EXE_anadromic"));
    command.args(["dre", "--model", &file("scalar.mat"), "--t1", "1", "--out"]).arg(out.path());
    assert!(command.output()?.status.success());
    near(MatrixMarket::read(out.path().join("K.mtx"))?.dense()?[0], 1.0_f64.tanh(), 1e-7);
    Ok(())
}
