//! Every option of the four attributes, and what they add to a solver.

use anadromic::Error;
use anadromic::prelude::*;
use anadromic::runge_kutta::{Dominance, LambertMcLeod};

use crate::near;

/// Each attribute solves x′ = −2tx² from 1 to 1/2, within the bound before it.
macro_rules! each_solves {
    ($($bound:literal: #[$($attribute:tt)*])*) => {$({
        #[$($attribute)*]
        fn witch(t: f64, x: f64) -> f64 {
            -2.0 * t * x * x
        }
        near(Witch::new().integrate(0.0, 1.0, 50, 1.0).unwrap(), 0.5, $bound);
    })*};
}

mod facade {
    pub use ::anadromic as solvers;
}

#[test]
fn options_of_anadromic() {
    each_solves! {
        1e-9: #[anadromic(order = 6, unrolled)]
        1e-6: #[anadromic(order = 4, form = "series", looped, alternative)]
        1e-9: #[anadromic(form = "rational")]
        1e-6: #[anadromic(form = "extrapolation", order = 4)]
        1e-6: #[anadromic(form = "composition", order = 4)]
        1e-3: #[anadromic(method = "odr2", crate = facade::solvers)]
        1e-6: #[anadromic(method = "odr4a")]
        1e-9: #[anadromic(method = "odr6b")]
        1e-6: #[anadromic(terms = ["A0", "A0^3 + [A0, A1] - A2/2"])]
    }
}

#[test]
fn anadromic_takes_blocks_and_promises_of_symmetry() -> Result<(), Error> {
    #[anadromic(m = 1, n = 1)]
    fn blocks(_t: f64) -> Matrix2<f64> {
        matrix![0.0, 1.0; 1.0, 0.0]
    }
    #[anadromic(symmetric)]
    fn real(_t: f64, x: Matrix2<f64>) -> Matrix2<f64> {
        Matrix2::identity() - x.transpose() * x
    }
    #[anadromic(hermitian)]
    fn adjoint(_t: f64, x: Matrix1<Complex<f64>>) -> Matrix1<Complex<f64>> {
        Matrix1::identity() - x.adjoint() * x
    }
    near(Blocks::new().step(0.0, 1.0, Matrix1::zeros())?.x, 1.0_f64.tanh(), 1e-14);
    near(Real::new().step(0.0, 1.0, Matrix2::zeros())?.m22, 1.0_f64.tanh(), 1e-14);
    near(Adjoint::new().step(0.0, 1.0, Matrix1::zeros())?.x.re, 1.0_f64.tanh(), 1e-14);
    Ok(())
}

#[test]
fn options_of_runge_kutta() {
    each_solves! {
        1e-5: #[runge_kutta(method = "radau", stages = 2, iterations = 3)]
        1e-6: #[runge_kutta(method = "lobatto", stages = 3, crate = facade::solvers)]
        1e-3: #[runge_kutta(method = "cooper_sdirk")]
        1e-3: #[runge_kutta(a = [[0, 0], [1/2, 0]], b = [0, sqrt(4) - cbrt(1)], c = [0, 0.5], order = 2)]
    }
}

#[test]
fn runge_kutta_states_its_properties_and_keeps_invariants() -> Result<(), Error> {
    #[runge_kutta(stages = 2, conserve)]
    fn spin(_t: f64, y: Vector2<f64>) -> Vector2<f64> {
        vector![y.y, -y.x]
    }
    assert_eq!((Spin::ORDER, Spin::STAGE_ORDER, Spin::STAGES), (4, 2, 2));
    let properties = [Spin::A_STABLE, Spin::L_STABLE, Spin::ALGEBRAICALLY_STABLE, Spin::NEWTON_CONVERGES];
    assert_eq!(properties, [true, false, true, true]);
    assert_eq!([Spin::CONSERVES, Spin::CONSERVES_NORMALISED], [true, true]);
    assert_eq!(Spin::STABILITY_NUMERATOR, [1.0, 0.5, 1.0 / 12.0]);
    assert_eq!(Spin::STABILITY_DENOMINATOR, [1.0, -0.5, 1.0 / 12.0]);

    let (solver, tolerance) = (Spin::new(), Tolerance::new(1e-3, 1e-3));
    solver.solve_at(0.0, &[3.3, 9.0], Vector2::y(), tolerance, |_, y| near(y.norm(), 1.0, 1e-14))?;
    let Dominance::<f64> { c, h0, .. } = solver.dominance(0.0, Vector2::y(), 0.5)?;
    near(c * h0.unwrap(), 0.75, 1e-12);
    Ok(())
}

#[test]
fn normalised_systems_move_by_arc_length() -> Result<(), Error> {
    #[runge_kutta(method = "trapezoid", normalised = q, conserve)]
    fn ellipse(_t: f64, x: Vector2<f64>, q: Matrix2<f64>) -> Vector2<f64> {
        matrix![0.0, -1.0; 1.0, 0.0] * q * x
    }
    #[runge_kutta(method = "rk4", normalised)]
    fn ray(_t: f64, x: f64) -> f64 {
        x * x
    }
    let (q, solver) = (matrix![2.0, 1.0; 1.0, 1.0], Ellipse::new(matrix![2.0, 1.0; 1.0, 1.0]));
    let points: LambertMcLeod<_, _, _, 2> = solver.lambert_mcleod(0.1, Vector2::y())?;
    let x = points.take(100).last().unwrap()?;
    near(x.dot(&(q * x)), 1.0, 1e-13);
    near(Ray::new().step(0.0, 2.0, 1.0)?, 3.0, 1e-14);
    Ok(())
}

#[test]
fn options_of_quadrature() {
    each_solves! {
        1e-3: #[quadrature(method = "H2", pade = 3, exponential = "pade", crate = facade::solvers)]
        1e-5: #[quadrature(method = "lawson", q = 1, s = 1, n = 1, rule = "lobatto", nodes = 3)]
        1e-6: #[quadrature(method = "hermite", s = 2, rule = "gauss", exponential = "exact", jacobian_every = 5)]
        1e-3: #[quadrature(method = "hermite", rule = "newton-cotes")]
    }
}

#[test]
fn options_of_peer() -> Result<(), Error> {
    each_solves! {
        1e-6: #[peer(method = "rospeer", stages = 4, crate = facade::solvers)]
        1e-3: #[peer(method = "mrospeer", stages = 2)]
        1e-2: #[peer(method = "peer", order = 1, c = [1], g = [[1]], b = [[1]], a = [[0]])]
    }
    #[peer(method = "rospeer", stages = 1, symmetric)]
    fn real(_t: f64, x: Matrix2<f64>) -> Matrix2<f64> {
        Matrix2::identity() - x.transpose() * x
    }
    #[peer(method = "rospeer", stages = 1, hermitian)]
    fn adjoint(_t: f64, x: Matrix2<Complex<f64>>) -> Matrix2<Complex<f64>> {
        Matrix2::identity() - x.adjoint() * x
    }
    near(Real::new().step(0.0, 0.01, Matrix2::zeros())?.m11, 0.01, 1e-6);
    near(Adjoint::new().step(0.0, 0.01, Matrix2::zeros())?.m11.re, 0.01, 1e-6);
    Ok(())
}

#[test]
fn parameters_may_be_references_and_closures() -> Result<(), Error> {
    #[anadromic::runge_kutta(method = "rk4")]
    pub fn driven(t: f64, x: f64, rates: &[f64; 2], input: impl Fn(f64) -> f64) -> f64 {
        let force: f64 = input(t);
        force - rates[1] * x
    }
    // A short pulse in a closure is found by asking for a time inside it.
    let pulse = |t: f64| if (5.0..5.01).contains(&t) { 100.0 } else { 0.0 };
    let (solver, mut last) = (Driven::new(&[1.0, 0.0], pulse), 0.0);
    solver.solve_at(0.0, &[5.005, 10.0], 0.0, Tolerance::new(1e-8, 1e-8), |_, &x| last = x)?;
    near(last, 1.0, 1e-5);
    near(driven(5.0, 1.0, &[0.0, 2.0], pulse), 98.0, 0.0);
    Ok(())
}
