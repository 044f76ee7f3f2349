//! What a search for events costs, beside a solve of the same interval.

use std::f64::consts::PI;
use std::hint::black_box;

use anadromic::prelude::*;
use anadromic_benches::{least_times, print_head};

/// A pendulum that takes a little more than π for each swing.
macro_rules! pendulum {
    ($name:literal, #[$($attribute:tt)*]) => {{
        #[$($attribute)*]
        fn pendulum(_t: f64, x: [f64; 2]) -> [f64; 2] {
            [x[1], -x[0].sin()]
        }
        crossings($name, &Pendulum::new(), [0.5, 0.0], |x| x[0]);
    }};
}

#[runge_kutta(method = "tsit5")]
fn spring(_t: f64, x: [f64; 2]) -> [f64; 2] {
    [x[1], -x[0]]
}

#[anadromic(order = 6)]
fn chirp(t: f64, x: Vector2<f64>) -> Vector2<f64> {
    vector![x.y, -x.x] * (1.0 + 0.1 * t.cos())
}

#[anadromic]
fn tangent(t: f64, x: Matrix2<f64>, w: Matrix2<f64>) -> Matrix2<f64> {
    (w + x * w * x) * (1.0 + 0.2 * t)
}

fn row(name: &str, rtol: f64, [plain, search]: [f64; 2]) {
    println!("| {name} | {rtol:e} | {plain:.1} | {search:.1} | {:.1} |", search / plain);
}

/// The time to the hundredth crossing.
fn crossings<S: Solver<Real = f64, State: Copy>>(
    name: &str,
    solver: &S,
    x0: S::State,
    entry: impl Fn(&S::State) -> f64,
) {
    for rtol in [1e-6, 1e-10] {
        let tolerance = Tolerance::new(rtol, rtol * 1e-3);
        let events =
            |t1| black_box(solver).events(0.0, t1, black_box(x0), tolerance, |_, x| [entry(x)]).unwrap();
        let end = events(f64::INFINITY).nth(99).unwrap().unwrap().t + 0.25 * PI;
        let solve =
            || assert!(black_box(black_box(solver).solve(0.0, end, black_box(x0), tolerance)).is_ok());
        row(
            name,
            rtol,
            least_times([&solve, &|| assert_eq!(events(end).flatten().map(black_box).count(), 100)]),
        );
    }
}

fn main() {
    print_head(&["100 crossings", "Tolerance", "`solve`, µs", "`events`, µs", "Ratio"]);
    crossings("Spring, `tsit5`", &Spring::new(), [0.5, 0.0], |x| x[0]);
    pendulum!("Pendulum, `tsit5`", #[runge_kutta(method = "tsit5")]);
    pendulum!("Pendulum, Radau", #[runge_kutta]);
    pendulum!("Pendulum, `rospeer`", #[peer(method = "rospeer", stages = 4)]);
    pendulum!("Pendulum, `H1`", #[quadrature(method = "H1")]);
    crossings("Varying spring, `order = 6`", &Chirp::new(), vector![0.5, 0.0], |x| x.x);

    print_head(&["A 2×2 Riccati equation", "Tolerance", "`poles`, µs", "`events`, µs", "Ratio"]);
    let (solver, tolerance) = (Tangent::new(matrix![1.0, 0.1; 0.1, 1.0]), Tolerance::new(1e-9, 1e-12));
    let poles = || {
        assert_eq!(
            black_box(&solver).poles(0.0, 4.0, Matrix2::zeros(), tolerance).unwrap().flatten().count(),
            4
        )
    };
    let events = || {
        let events = black_box(&solver).events(0.0, 4.0, Matrix2::zeros(), tolerance, |_, x| [x.m22 + 1.0]);
        assert_eq!(events.unwrap().flatten().count(), 3);
    };
    row("Four poles and three crossings", 1e-9, least_times([&poles, &events]));
}
