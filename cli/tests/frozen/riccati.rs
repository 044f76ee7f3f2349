//! The module `riccati`.

use std::f64::consts::FRAC_PI_2;
use std::fmt::Debug;

use anadromic::nalgebra::{U1, U2};
use anadromic::prelude::*;
use anadromic::riccati::{
    Coefficient, Complementary, Equation, KalmanBucy, Lqr, Method, Pole, Poles, Prepared, Regulator,
    StepCheck, method,
};
use anadromic::{Error, ErrorKind};

use crate::near;

const TOLERANCE: Tolerance = Tolerance::new(1e-9, 1e-11);

#[anadromic(order = 4)]
fn tangent(_t: f64, x: f64) -> f64 {
    1.0 + x * x
}

#[test]
fn a_riccati_solver_has_further_calls() -> Result<(), Error> {
    fn factor(solver: &impl Riccati) -> bool {
        solver.stability_function(Complex::default()).is_some()
    }
    let solver = Tangent::new();
    let mut poles: Poles<'_, Tangent> = solver.poles(0.0, 2.0, 0.0, TOLERANCE)?;
    let Pole::<f64> { time, multiplicity, .. } = poles.next().unwrap()?;
    near(time, FRAC_PI_2, 1e-8);
    assert!(multiplicity == 1 && poles.next().is_none() && factor(&solver));

    let tick: Prepared<Tangent> = solver.prepare(0.01)?;
    near(tick.step(0.0)?, 0.01_f64.tan(), 1e-10);
    let inverse: Complementary<'_, Tangent> = solver.complementary();
    near(inverse.integrate(0.0, 0.5, 10, 0.5)? * solver.integrate(0.0, 0.5, 10, 2.0)?, 1.0, 1e-12);

    near(solver.stability_function(Complex::from(-0.01)).unwrap().re, (-0.02_f64).exp(), 1e-9);
    let StepCheck::<f64> { stable, growth, eigenvalue, .. } = solver.check_step(0.0, 0.01, -3.0)?;
    assert!(stable && growth < 1.0);
    near(eigenvalue.re, -6.0, 1e-9);
    Ok(())
}

#[test]
fn equations_take_their_sizes_at_run_time() -> Result<(), Error> {
    const SIXTH: Method = method!(order = 6);
    let (a, zero) = (DMatrix::from_row_slice(2, 2, &[0.0, 1.0, 1.0, 0.0]), || DMatrix::zeros(1, 1));
    let equation: Equation = Equation::constant(a.clone(), 1)?.symmetric();
    near(equation.solve(0.0, 1.0, zero(), TOLERANCE)?.x[0], 1.0_f64.tanh(), 1e-12);
    let methods: [Method<f64>; 5] = [
        SIXTH,
        method!(method = "odr6b"),
        method!(form = "rational", order = 8),
        method!(order = 6, alternative),
        method!(terms = ["A0", "A0^3 + [A0, A1] - A2/2"]),
    ];
    for method in methods {
        near(equation.clone().method(method).integrate(0.0, 1.0, 20, zero())?[0], 1.0_f64.tanh(), 1e-6);
    }
    let varying = Equation::varying(1, 1, |t: f64| &a * (2.0 * t))?.hermitian();
    near(varying.solve(0.0, 1.0, zero(), TOLERANCE)?.x[0], 1.0_f64.tanh(), 1e-8);
    Ok(())
}

#[test]
fn a_regulator_gives_its_gain_and_cost() -> Result<(), Error> {
    fn weight() -> impl Coefficient<f64, U1, U1> {
        |_: f64| 2.0
    }
    // With the cross term, −P′ = 1 − P².
    let lqr = Lqr::new(1.0, matrix![1.0], weight(), 1.0).cross_term(1.0);
    let regulator: Regulator<'_, _> = lqr.regulator(0.0, 2.0, Matrix1::zeros(), TOLERANCE)?;
    near(regulator.cost(0.5)?.x, 1.5_f64.tanh(), 1e-8);
    near(regulator.gain(0.5)?.x, 1.5_f64.tanh() + 1.0, 1e-8);
    near(lqr.gain(0.0, &lqr.solve(2.0, 0.0, Matrix1::zeros(), TOLERANCE)?.x)?.x, 2.0_f64.tanh() + 1.0, 1e-8);
    assert!(regulator.stats().steps > 0);
    std::thread::scope(|scope| scope.spawn(|| regulator.cost(2.0)).join().unwrap())?;

    let one = || DMatrix::<f64>::identity(1, 1);
    let refused = Lqr::new(one(), one(), one(), -one()).solve(1.0, 0.0, one(), TOLERANCE).unwrap_err();
    assert_eq!(refused.kind(), ErrorKind::NotPositiveDefinite("R"));
    Ok(())
}

#[test]
fn a_filter_settles_on_its_steady_gain() -> Result<(), Error> {
    let (a, c) = (matrix![0.0, 1.0; 0.0, 0.0], matrix![1.0, 0.0]);
    let filter = KalmanBucy::new(a, c, matrix![0.0, 0.0; 0.0, 4.0], matrix![0.25]);
    let tick: Prepared<KalmanBucy<f32, U2, U1>> = filter.prepare(0.1)?;
    let p = (0..100).try_fold(Matrix2::identity(), |p, _| tick.step(p))?;
    near(filter.gain(10.0, &p)?.y.into(), 4.0, 1e-3);
    Ok(())
}

#[test]
fn types_keep_their_traits() {
    fn value<T: Copy + Debug + PartialEq>() {}
    fn setting<T: Copy + Debug + Send + Sync + 'static>() {}
    fn shared<T: Send + Sync + 'static>() {}

    value::<(Pole, StepCheck, Pole<f32>, StepCheck<f32>)>();
    setting::<(Lqr<f64, U2, U1>, KalmanBucy<f64, U2, U1>, Method, Method<f32>)>();
    shared::<(Prepared<Lqr<f64, U2, U1>>, Regulator<'static, Lqr<f64, U2, U1>>, Equation<Complex<f64>>)>();
}
