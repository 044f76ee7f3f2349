//! A fixed-size solve allocates nothing, in any family.

use anadromic::nalgebra::U4;
use anadromic::prelude::*;
use anadromic::riccati::{Coefficient, KalmanBucy, Lqr};

fn plant(t: f64) -> Matrix2<f64> {
    matrix![0.0, 1.0; -t.cos(), -0.1]
}

#[track_caller]
fn count(solver: impl Solver<Real = f64, State = Matrix2<f64>>) -> u64 {
    let (start, tolerance) = (Matrix2::identity(), Tolerance::new(1e-6, 1e-8));
    let work = || {
        solver.solve(0.0, 0.5, start, tolerance).unwrap();
        solver.integrate(0.0, 0.5, 20, start).unwrap();
        solver.solve_at(0.0, &[0.1, 0.2], start, tolerance, |_, _| ()).unwrap();
        assert!(solver.solve_until(0.0, 0.5, start, tolerance, |t, _| t - 0.3).unwrap().found);
        let events = solver.events(0.0, 0.5, start, tolerance, |t, _| [t - 0.3, 0.1 - t]);
        assert_eq!(events.unwrap().flatten().count(), 2);
        assert!(solver.steps(0.0, 0.5, start, tolerance).unwrap().all(|step| step.is_ok()));
    };
    allocation_counter::measure(work).count_total
}

#[test]
fn generated_solvers() {
    macro_rules! count {
        ($($attribute:tt)*) => {{
            #[$($attribute)*]
            fn equation(t: f64, x: Matrix2<f64>) -> Matrix2<f64> {
                let a: Matrix2<f64> = plant(t);
                a.transpose() * x + x * a - x * x + Matrix2::identity()
            }
            count(Equation::new())
        }};
    }
    assert_eq!(count!(anadromic), 0);
    assert_eq!(count!(anadromic(order = 6)), 0);
    assert_eq!(count!(runge_kutta), 0);
    assert_eq!(count!(quadrature(method = "L1")), 0);
    assert_eq!(count!(peer(method = "rospeer", stages = 2)), 0);
}

#[test]
fn regulator_filter_and_poles() {
    assert_eq!(count(Lqr::new(plant, vector![0.0, 1.0], Matrix2::identity(), 1.0)), 0);
    let filter = KalmanBucy::new(plant(0.0), matrix![1.0, 0.0], Matrix2::identity(), 1.0);
    assert_eq!(count(filter), 0);
    let work = || {
        filter.steady_state(Tolerance::default()).unwrap();
        filter.prepare(0.1).unwrap().step(Matrix2::identity()).unwrap();
        assert!(
            filter
                .poles(0.0, -3.0, Matrix2::zeros(), Tolerance::new(1e-6, 1e-8))
                .unwrap()
                .all(|pole| pole.is_ok())
        );
    };
    assert_eq!(allocation_counter::measure(work).count_total, 0);
}

#[test]
fn second_pass() {
    // The start is far too large for the working precision in the directions that the sensor does not see.
    fn count(a: impl Coefficient<f64, U4, U4>, r: f64) -> u64 {
        let filter = KalmanBucy::new(a, RowVector4::repeat(0.3), Matrix4::identity(), r);
        let start = Matrix4::identity() * 1e14;
        let work = || assert!(filter.solve(0.0, 1.0, start, Tolerance::default()).unwrap().x.trace() > 1e13);
        allocation_counter::measure(work).count_total
    }
    for r in [1.0, 1e-6] {
        assert_eq!(count(Matrix4::identity(), r), 0);
        assert_eq!(count(|t: f64| Matrix4::identity() * t.cos(), r), 0);
    }
}

#[test]
fn counter_sees_an_allocation() {
    assert_eq!(allocation_counter::measure(|| drop(std::hint::black_box(vec![1.0]))).count_total, 1);
}
