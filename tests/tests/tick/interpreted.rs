//! The closed program of each kind, run by the generator's interpreter, is the compiled `step`, and has its order.

use anadromic::State;
use anadromic::prelude::*;
use anadromic_codegen::{Family, Program};
use anadromic_tests::rk4;

use crate::{covariance, distance, random};

const START: f64 = 0.3;
const STEP: f64 = 0.05;

/// Compares the two for a function with matrices as parameters. One step is `$within` this of many by RK4.
macro_rules! check {
    (
        $family:ident, #[$attribute:ident($($options:tt)*)], $x:expr, within $within:literal,
        fn($t:ident, $state:ident: $ty:ty $(, $name:ident: $parameter:ty = $value:expr)*) $body:block
    ) => {{
        #[$attribute($($options)*)]
        fn equation($t: f64, $state: $ty $(, $name: $parameter)*) -> $ty $body

        let source = stringify!(fn equation($t: f64, $state: $ty $(, $name: $parameter)*) -> $ty $body);
        let program = Program::new(Family::$family, stringify!($($options)*), source).expect("it has a closed program");
        let (x, $($name,)*): ($ty, $($parameter,)*) = ($x, $($value,)*);
        let interpreted = program.step(&[$((stringify!($name), $name.entries())),*], START, STEP, x.as_slice()).unwrap();
        let compiled = Equation::new($($name),*).step(START, STEP, x).unwrap();
        let wanted = rk4(|t, x| equation(START + t, x $(, $name)*), STEP, 64, x);
        let [apart, error] = [compiled, wanted].map(|other| distance(&interpreted, other.as_slice()));
        assert!(apart < 1e-14 && error < $within, "{}: {apart:e}, {error:e}", stringify!($($options)*));
    }};
}

#[test]
fn explicit_and_implicit_tables() {
    macro_rules! van_der_pol {
        ($within:literal, $($options:tt)*) => {
            check!(RungeKutta, #[runge_kutta($($options)*)], vector![1.5, -0.5, 0.2], within $within,
                fn(t, x: Vector3<f64>, mu: f64 = 2.0) { vector![x.y, mu * (1.0 - x.x * x.x) * x.y - x.x + x.z, t.sin() - x.z] })
        };
    }
    van_der_pol!(1e-6, method = "rk4");
    van_der_pol!(1e-13, method = "dop853");
    van_der_pol!(1e-8, method = "radau", stages = 3, iterations = 5);
    van_der_pol!(1e-6, method = "lobatto", stages = 3, iterations = 4);
    van_der_pol!(1e-3, method = "trapezoid", iterations = 3);
    van_der_pol!(1e-3, method = "cooper_sdirk", iterations = 1);

    let rng = &mut fastrand::Rng::with_seed(1);
    check!(RungeKutta, #[runge_kutta(method = "rk4")], random(rng), within 1e-6,
        fn(t, x: Matrix3<f64>, a: Matrix3<f64> = random(rng)) { a * x * t.cos() - x * x });
    check!(RungeKutta, #[runge_kutta(method = "tsit5")], random(rng), within 1e-7,
        fn(_t, x: Matrix5<f64>, a: Matrix5<f64> = random(rng)) { a * x - x * x });
}

#[test]
fn series_in_each_layout() {
    macro_rules! regulator {
        ($within:literal, $($options:tt)*) => {
            check!(Anadromic, #[anadromic($($options)*)], matrix![1.0, 0.2; 0.2, 0.7], within $within,
                fn(t, x: Matrix2<f64>, spring: f64 = 2.0) {
                    let (a, b) = (matrix![0.0, 1.0; -spring * t.cos(), -0.1], vector![0.0, 1.0]);
                    a.transpose() * x + x * a - x * b * b.transpose() * x + Matrix2::identity()
                })
        };
    }
    regulator!(1e-9, order = 6, symmetric);
    regulator!(1e-9, order = 6, looped, alternative);
    regulator!(1e-13, order = 10, looped);
    regulator!(1e-8, method = "odr6a");

    let rng = &mut fastrand::Rng::with_seed(2);
    check!(Anadromic, #[anadromic(order = 4, looped)], random(rng), within 1e-6,
    fn(t, x: Matrix3x2<f64>, a: Matrix3<f64> = random(rng), b: Matrix2x3<f64> = random(rng), c: Matrix3x2<f64> = random(rng)) {
        c * t + a * x - x * b * x
    });
}

#[test]
fn covariances_by_series_and_exactly() {
    let rng = &mut fastrand::Rng::with_seed(3);
    macro_rules! both {
        ($within:literal, $($options:tt)*) => {
            check!(Anadromic, #[anadromic($($options)*)], covariance(rng), within $within,
                fn(_t, p: Matrix4<f64>, k: Vector2<f64> = vector![2.0, 0.5]) {
                    let f = matrix![0.0, 1.0, 0.0, 0.0; -k.x, 0.0, 1.0, 0.0; 0.0, 0.0, -k.y, 1.0; 0.0, 0.0, 0.0, 0.0];
                    f * p + p * f.transpose() + Matrix4::from_diagonal(&vector![0.0, 0.1, 0.0, k.y])
                });
            check!(Anadromic, #[anadromic(looped, $($options)*)], covariance(rng), within $within,
                fn(_t, p: Matrix2<f64>, f: Matrix2<f64> = random(rng), q: Matrix2<f64> = covariance(rng)) {
                    f * p + p * f.transpose() + q
                });
        };
    }
    both!(1e-7, order = 4);
    both!(1e-13, symmetric);
}

#[test]
fn each_guard_stops_its_program() {
    let tangent = "fn f(_t: f64, x: f64) -> f64 { 1.0 + x * x }";
    let growth = "fn f(_t: f64, x: f64) -> f64 { x }";
    let lyapunov = "fn f(_t: f64, p: Matrix2<f64>) -> Matrix2<f64> { Matrix2::identity() - p }";
    for (family, options, source, h, x, guard) in [
        (Family::Anadromic, "order = 2", tangent, 0.5, &[100.0][..], "NearPole"),
        (Family::Anadromic, "order = 2", tangent, 0.5, &[3.999], "PoorPivot"),
        (Family::Anadromic, "order = 2, symmetric", lyapunov, 0.1, &[1.0, 0.0, 0.1, 1.0], "NotSymmetric"),
        (Family::Anadromic, "", growth, 3.0, &[1.0], "Rounding"),
        (Family::RungeKutta, "method = \"rk4\"", tangent, 1.0, &[1e200], "NotFinite"),
        (Family::RungeKutta, "method = \"backward_euler\", iterations = 4", tangent, 2.0, &[0.0], "Diverged"),
    ] {
        let program = Program::new(family, options, source).unwrap();
        assert_eq!(program.step(&[], 0.0, h, x), Err(guard.to_owned()));
    }
}
