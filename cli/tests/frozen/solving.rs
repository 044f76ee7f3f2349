//! The calls that every solver has, with their options and errors.

use std::fmt::Debug;
use std::iter::FusedIterator;

use anadromic::prelude::*;
use anadromic::{Error, ErrorKind, Real, Scalar, State, Stats, Steps, Trajectory};

use crate::near;

const TOLERANCE: Tolerance = Tolerance::new(1e-8, 1e-10);

fn exact(t: f64) -> f64 {
    1.0 / (1.0 + t * t)
}

/// The solver of an attribute for the equation whose solution is [`exact`].
macro_rules! witch {
    ($($attribute:tt)*) => {{
        #[$($attribute)*]
        fn witch(t: f64, x: f64) -> f64 {
            -2.0 * t * x * x
        }
        Witch::new()
    }};
}

fn every_call<S: Solver<Real = f64, State = f64>>(solver: &S) -> Result<(), Error> {
    let Solution { x, stats } = solver.solve(0.0, 2.0, 1.0, TOLERANCE)?;
    near(x, exact(2.0), 3e-7);
    let Stats { steps, rejected, evaluations, jacobians, factorisations, .. } = stats;
    assert!(steps > rejected && evaluations >= steps && jacobians + factorisations < 100 * steps);
    near(solver.solve(2.0, 1.0, exact(2.0), TOLERANCE)?.x, exact(1.0), 1e-6);
    assert_eq!(solver.solve(1.0, 1.0, 7.0, TOLERANCE)?, Solution { x: 7.0, stats: Stats::default() });

    let (times, mut seen) = ([0.0, 0.3, 0.3, 1.1, 2.0], Vec::new());
    let _: Stats = solver.solve_at(0.0, &times, 1.0, TOLERANCE, |t, &x| seen.push((t, x)))?;
    assert!(seen.iter().map(|point| point.0).eq(times) && seen[0].1 == 1.0);

    let mut steps: Steps<'_, S> = solver.steps(0.0, 2.0, 1.0, TOLERANCE)?;
    let points: Vec<(f64, f64)> = steps.by_ref().collect::<Result<_, _>>()?;
    assert!(points.len() == steps.stats().steps && points[0].0 > 0.0 && points.last() == Some(&(2.0, x)));
    assert_eq!(steps.next(), None);

    let path: Trajectory<'_, S> = solver.trajectory(0.0, 2.0, 1.0, TOLERANCE)?;
    assert!(path.points()[0] == (0.0, 1.0) && path.points()[1..] == points[..]);
    assert!(path.stats().steps == points.len() && path.at(2.0)? == x);
    assert!(matches!(path.at(2.1).unwrap_err().kind(), ErrorKind::BadArgument(_)));
    seen.push((0.77, path.at(0.77)?));
    seen.iter().chain(&points).for_each(|&(t, x)| near(x, exact(t), 3e-7));

    near(solver.integrate(0.0, 2.0, 100, 1.0)?, exact(2.0), 1e-5);
    let (mesh, mut visited): (Vec<f64>, _) = ((0..=64).map(|k| f64::from(k) / 32.0).collect(), Vec::new());
    near(solver.integrate_on(&mesh, 1.0, |t, _| visited.push(t))?, exact(2.0), 1e-5);
    assert_eq!(visited, mesh[1..]);
    Ok(())
}

#[test]
fn every_family_has_every_call() -> Result<(), Error> {
    every_call(&witch!(anadromic))?;
    every_call(&witch!(runge_kutta))?;
    every_call(&witch!(quadrature(method = "QL2")))?;
    every_call(&witch!(peer))
}

#[runge_kutta(method = "rk4")]
fn rotation(_t: f64, y: [f64; 2], rate: f64) -> [f64; 2] {
    [rate * y[1], -rate * y[0]]
}

#[test]
fn options_limit_the_steps() -> Result<(), Error> {
    let (solver, tolerances) = (Rotation::new(1.0), [TOLERANCE, Tolerance::new(1e-6, 1e-6)]);
    assert_eq!((TOLERANCE.rtol(), TOLERANCE.atol()), (1e-8, 1e-10));
    let options: Options<'_, f64> =
        Options::per_entry(&tolerances).first_step(1e-3).min_step(1e-9).max_step(0.01).stops(&[0.555]);
    let mut times = vec![0.0];
    for step in solver.steps(0.0, 1.0, [0.0, 1.0], options.step_budget(200))? {
        times.push(step?.0);
    }
    assert!(times[1] == 1e-3 && times.contains(&0.555));
    assert!(times.windows(2).all(|pair| pair[1] - pair[0] < 0.010_001));
    near(solver.solve(0.0, 1.0, [0.0, 1.0], Options::from(TOLERANCE))?.x[0], 1.0_f64.sin(), 1e-7);
    Ok(())
}

#[test]
fn errors_say_what_failed_and_when() {
    let (solver, start, options) = (Rotation::new(1.0), [0.0, 1.0], Options::new(TOLERANCE));
    let kind = |options: Options| solver.solve(3.0, 4.0, start, options).unwrap_err().kind();
    assert_eq!(kind(options.step_budget(2)), ErrorKind::StepBudget);
    assert_eq!(kind(options.min_step(0.5)), ErrorKind::StepTooSmall);
    assert_eq!(kind(Tolerance::new(0.0, 0.0).into()), ErrorKind::BadTolerance);
    assert_eq!(kind(Tolerance::new(1e-20, 1e-20).into()), ErrorKind::ToleranceTooSmall);
    assert!(matches!(kind(options.max_step(-1.0)), ErrorKind::BadArgument(_)));
    assert!(matches!(kind(Options::per_entry(&[TOLERANCE])), ErrorKind::ShapeMismatch(_)));
    assert_eq!(solver.step(0.0, f64::NAN, start).unwrap_err().kind(), ErrorKind::NonFiniteInput);
    assert_eq!(Rotation::new(f64::NAN).step(0.0, 1.0, start).unwrap_err().kind(), ErrorKind::NonFinite);

    let error = solver.integrate(3.0, 4.0, 0, start).unwrap_err();
    assert_eq!((error.kind(), error.time()), (ErrorKind::ZeroSteps, 3.0));
    assert!(error.to_string().starts_with(&error.kind().to_string()));
    let _: Box<dyn std::error::Error + Send + Sync> = error.into();
    for kind in [ErrorKind::NotSymmetric("Q"), ErrorKind::NotPositiveDefinite("Q")] {
        assert!(kind.to_string().contains('Q'));
    }
    assert!(ErrorKind::Pole != ErrorKind::Singular && ErrorKind::Singular != ErrorKind::NoConvergence);
}

#[test]
fn programs_can_be_generic_over_solvers_and_numbers() -> Result<(), Error> {
    fn twice<S: OneStep>(solver: &S, h: <S as Solver>::Real, x: S::State) -> Result<S::State, Error> {
        solver.step(h, h, solver.step(S::Real::default(), h, x)?)
    }
    fn tolerance<R: Real>(part: R) -> Tolerance<R> {
        Tolerance::new(part.sqrt(), part)
    }
    fn zero<X: State>(_: &X) -> (X::Scalar, <X::Scalar as Scalar>::Real) {
        Default::default()
    }

    #[runge_kutta(method = "rk4")]
    fn circle(_t: f32, z: Complex<f32>) -> Complex<f32> {
        Complex::new(0.0, 1.0) * z
    }
    let z = twice(&Circle::default(), 0.1, Complex::new(1.0, 0.0))?;
    near(z.im.into(), 0.2_f64.sin(), 1e-6);
    assert_eq!((tolerance(4.0_f32).rtol(), zero(&z).1, zero(&Matrix2::<f64>::zeros()).0), (2.0, 0.0, 0.0));
    Ok(())
}

#[test]
fn types_keep_their_traits() {
    fn value<T: Copy + Debug + PartialEq + Send + Sync + 'static>() {}
    fn setting<T: Copy + Debug + Send + Sync>() {}
    fn shared<T: Send + Sync>() {}
    fn fused<T: FusedIterator + Send>() {}
    fn exact<T: Eq>() {}

    value::<(Error, ErrorKind, Stats, Solution<f64>, Tolerance, Tolerance<f32>)>();
    setting::<(Options, Options<f32>, Rotation)>();
    exact::<(ErrorKind, Stats)>();
    shared::<Trajectory<Rotation>>();
    fused::<Steps<Rotation>>();
}

#[test]
fn the_prelude_has_the_aliases_and_the_elementary_functions() {
    fn sizes<T>(_: T) -> usize {
        size_of::<T>() / 8
    }
    macro_rules! entries {
        ($($alias:ident)*) => { 0 $(+ sizes($alias::<f64>::zeros()))* };
    }
    let matrices = entries!(
        Matrix1 Matrix1x2 Matrix1x3 Matrix1x4 Matrix1x5 Matrix1x6 Matrix2x1 Matrix2 Matrix2x3 Matrix2x4
        Matrix2x5 Matrix2x6 Matrix3x1 Matrix3x2 Matrix3 Matrix3x4 Matrix3x5 Matrix3x6 Matrix4x1 Matrix4x2
        Matrix4x3 Matrix4 Matrix4x5 Matrix4x6 Matrix5x1 Matrix5x2 Matrix5x3 Matrix5x4 Matrix5 Matrix5x6
        Matrix6x1 Matrix6x2 Matrix6x3 Matrix6x4 Matrix6x5 Matrix6
    );
    let columns = entries!(Vector1 Vector2 Vector3 Vector4 Vector5 Vector6);
    let rows = entries!(RowVector1 RowVector2 RowVector3 RowVector4 RowVector5 RowVector6);
    assert_eq!((matrices, columns, rows), (21 * 21, 21, 21));
    let product: SMatrix<f64, 1, 1> = RowSVector::<f64, 2>::new(1.0, 2.0) * SVector::from(vector![3.0, 4.0]);
    assert_eq!(product, nalgebra::Matrix1::new(11.0));
    assert_eq!(DMatrix::<f64>::identity(2, 2) * DVector::zeros(2), anadromic::nalgebra::dvector![0.0, 0.0]);

    // A literal whose type is still open has no methods of its own.
    let (half, two) = (0.5, 2.0);
    let zeros: [f64; 12] = [
        half.sin().asin() - half.cos().acos(),
        half.tan().atan() - half.sin_cos().0.atan2(half.cos()),
        half.sinh().asinh() - half.cosh().acosh(),
        half.tanh().atanh() - half.exp().ln(),
        half.exp_m1().ln_1p() - half.exp2().log2(),
        two.log10() - two.log(10.0),
        two.sqrt() - 1.0.hypot(1.0),
        two.powi(3).cbrt() - two.powf(1.0),
        half.floor() + half.ceil() - half.round() + half.trunc(),
        half.fract().mul_add(two, -1.0) + half.recip() - two.abs(),
        half.max(two).min(1.0).clamp(0.0, two).copysign(-1.0) + two.signum(),
        half.to_degrees().to_radians() - half,
    ];
    zeros.into_iter().for_each(|zero| near(zero, 0.0, 1e-14));
}
