//! Solves compare their reading with the function. This crate is built without debug assertions, so fixed steps do not.

use std::cell::Cell;

use anadromic::ErrorKind;
use anadromic::prelude::*;

use crate::check;

/// Defines a module where the attributes cannot see its name.
macro_rules! hidden {
    ($name:ident $items:tt) => { mod $name $items };
}

// The macro takes these for the crate's, so each use is a misread.
hidden!(libm {
    pub fn sin(x: f64) -> f64 {
        x.cos()
    }

    /// Wrong only far from where the solves start.
    pub fn tanh(x: f64) -> f64 {
        if x < 3.0 { x.tanh() } else { 0.5 }
    }

    /// Wrong in the seventh digit.
    pub fn exp(x: f64) -> f64 {
        x.exp() * (1.0 + 1e-7)
    }
});

const TOLERANCE: Tolerance = Tolerance::new(1e-9, 1e-12);

#[test]
fn general_methods_fall_back_on_the_function() {
    macro_rules! falls_back {
        ($($attribute:tt)*) => {{
            #[$($attribute)*]
            fn planted(t: f64, x: Vector2<f64>) -> Vector2<f64> {
                vector![x.y * libm::sin(t), -libm::sin(x.x)]
            }
            check(Planted::new(), planted);
        }};
    }
    falls_back!(runge_kutta);
    falls_back!(peer);
    falls_back!(quadrature(method = "QL1"));
}

#[test]
fn methods_that_need_the_reading_refuse() {
    #[anadromic]
    fn riccati(t: f64, x: Matrix2<f64>) -> Matrix2<f64> {
        // At X = 0 nothing is wrong.
        Matrix2::identity() - x * x * libm::exp(t)
    }
    #[peer]
    fn sylvester(t: f64, x: Matrix2<f64>) -> Matrix2<f64> {
        Matrix2::identity() - x * x * libm::sin(t)
    }
    #[quadrature(method = "QH2")]
    fn derivatives(t: f64, x: f64) -> f64 {
        -x * libm::sin(t)
    }
    #[anadromic(m = 1)]
    fn blocks(_t: f64, k: f64) -> Matrix2<f64> {
        matrix![0.0, libm::sin(k); 1.0, 0.0]
    }
    let zero = Matrix2::zeros();
    let errors = [
        Riccati::new().solve(0.0, 1.0, zero, TOLERANCE).err(),
        Riccati::new().complementary().solve(0.0, 0.1, zero, TOLERANCE).err(),
        Sylvester::new().solve(0.0, 1.0, zero, TOLERANCE).err(),
        Derivatives::new().solve(0.0, 1.0, 1.0, TOLERANCE).err(),
        Blocks::new(0.3).prepare(0.1).err(),
    ];
    assert_eq!(
        errors.map(|error| error.map(|error| (error.kind(), error.time()))),
        [Some((ErrorKind::Misread, 0.0)); 5]
    );
}

#[test]
fn misread_that_shows_only_at_the_end_is_an_error_there() {
    #[runge_kutta(method = "rk4")]
    fn rising(_t: f64, x: f64) -> f64 {
        libm::tanh(x)
    }
    let solver = Rising::new();
    assert!(solver.solve(0.0, 1.0, 1.0, TOLERANCE).is_ok());
    let errors = [
        solver.solve(0.0, 9.0, 1.0, TOLERANCE).err(),
        solver.solve_at(0.0, &[1.0, 9.0], 1.0, TOLERANCE, |_, _| ()).err(),
        solver.steps(0.0, 9.0, 1.0, TOLERANCE).unwrap().find_map(Result::err),
        solver.trajectory(0.0, 9.0, 1.0, TOLERANCE).err(),
    ];
    assert_eq!(
        errors.map(|error| error.map(|error| (error.kind(), error.time()))),
        [Some((ErrorKind::Misread, 9.0)); 4]
    );
}

#[test]
fn prints_and_assertions_stay_silent() {
    struct Loud<'a>(&'a Cell<usize>);
    impl std::fmt::Debug for Loud<'_> {
        fn fmt(&self, _: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            self.0.set(self.0.get() + 1);
            Ok(())
        }
    }
    macro_rules! is_silent {
        ($attribute:ident, $x:ident => $term:expr) => {{
            #[$attribute]
            fn noisy(t: f64, $x: f64, loud: Loud<'_>) -> f64 {
                println!("{t} {loud:?}");
                dbg!(&loud);
                assert!($x > 5.0);
                if $x < 0.1 {
                    panic!("{loud:?}");
                }
                -$term
            }
            let prints = Cell::new(0);
            let x = Noisy::new(Loud(&prints)).solve(0.0, 1.0, 1.0, TOLERANCE).unwrap().x;
            assert!((x - 0.5).abs() < 1e-8 && prints.get() == 0);
        }};
    }
    is_silent!(anadromic, x => x * x);
    is_silent!(runge_kutta, x => x * x.abs());
}

#[test]
fn no_false_alarm_at_a_pole_a_huge_state_or_the_edge_of_a_domain() {
    #[anadromic]
    fn tangent(t: f32, x: f32, k: f32, table: &[f32]) -> f32 {
        // The table ends with the interval, and the last term cancels but for rounding.
        table[(t / 2.0) as usize] + k * x * x + (t * 0.1 * 3.0 - 0.3 * t) * 1e-3 / t.sqrt()
    }
    let (solver, tolerance) = (Tangent::new(1.0, &[1.0]), Tolerance::new(1e-5, 1e-6));
    for (start, end) in [(0.0, 1.57), (0.0, 2.0), (1e18, 1.0), (-3e30, 2.0), (1e-30, 1e-3)] {
        let (x, exact) = (
            solver.solve(0.0, end, start, tolerance).unwrap().x,
            (f64::from(start).atan() + f64::from(end)).tan(),
        );
        assert!((f64::from(x) / exact - 1.0).abs() < 2e-3, "{x} for {exact}");
    }

    /// Its solution from 0 is sin t, and it is defined only up to 1.
    #[quadrature(method = "QH2")]
    fn arc(_t: f64, x: Vector2<f64>) -> Vector2<f64> {
        vector![(1.0 - x.x * x.x).sqrt(), (x.y - 0.95).ln() - (x.y * 0.1 * 10.0 - 0.95).ln()]
    }
    let x = Arc::new().solve(0.0, 1.5, vector![0.0, 1.0], TOLERANCE).unwrap().x;
    assert!((x - vector![1.5_f64.sin(), 1.0]).norm() < 1e-7, "{x}");
}
