//! Bodies whose text suggests another meaning than the one that rustc gives it.
//!
//! The model itself is compared with the function, so that no fall back can hide a misread.

use std::cell::Cell;

use anadromic::__private::{Read, System};
use anadromic::prelude::*;

/// The model of a scalar body must be its function at t = 0.5 and x = 1.5, unless rustc finds a guess wrong.
macro_rules! same {
    (fn($t:ident, $x:ident $(, $name:ident: $kind:ty = $value:expr)*) $body:block) => {
        same!(f64, f64, fn($t, $x $(, $name: $kind = $value)*) $body)
    };
    ($ty:ty, $real:ty, fn($t:ident, $x:ident $(, $name:ident: $kind:ty = $value:expr)*) $body:block) => {{
        #[runge_kutta(method = "euler")]
        fn body($t: $real, $x: $ty $(, $name: $kind)*) -> $ty $body

        let (solver, x) = (Body::new($($value),*), <$ty>::from(1.5 as $real));
        let (expected, [found]) = (body(0.5, x $(, $value)*), solver.rhs(0.5, &[x]));
        let [found, expected] = [found, expected].map(Complex::<$real>::from);
        assert!(solver.types_agree());
        assert!((found - expected).norm() <= 8.0 * <$real>::EPSILON * expected.norm(), "{found} for {expected}");
    }};
}

#[test]
fn different_functions_of_different_symbols_never_cancel() {
    #[anadromic]
    fn forced(t: f64, x: Vector1<f64>, a: f64, b: f64, c: f64, d: f64) -> Vector1<f64> {
        vector![
            t.exp() - a.ln() + (c.sin() - d.cos()) * x[0] + (t.sin() - c.exp()) * x[0] * x[0] + b.tan()
                - t.cos()
        ]
    }
    crate::check(Forced::new(2.0, 0.3, 0.7, 1.5), |t, x| forced(t, x, 2.0, 0.3, 0.7, 1.5));
}

#[test]
#[expect(clippy::debug_assert_with_mut_call, reason = "that is the point")]
fn assertion_keeps_its_effect() {
    same!(fn(t, x) {
        let mut mass = matrix![2.0, t; 0.0, 4.0];
        assert!(mass.try_inverse_mut(), "{t} is singular");
        let mut queue = vec![1.0, 2.0, 3.0];
        assert_eq!(queue.pop(), Some(3.0));
        debug_assert!(queue.pop().is_some());
        mass.m12 * x + queue.len() as f64
    });
}

#[test]
fn constructor_of_another_library_is_left_to_rustc() {
    struct Vector2(f64, f64);
    impl Vector2 {
        fn new(x: f64, y: f64) -> Self {
            Self(x, y)
        }
        fn sum(&self) -> f64 {
            self.0 - self.1
        }
    }
    #[runge_kutta(method = "euler")]
    fn own(t: f64, x: f64) -> f64 {
        Vector2::new(x, t).sum()
    }
    assert!(!Own::new().types_agree());
    assert_eq!(Own::new().step(0.5, 1.0, 2.0), Ok(3.5));
}

#[test]
fn real_values_stay_real_and_cuts_keep_their_side() {
    const V: f64 = 8.0;
    const LARGE: f64 = -3e7;
    const TINY: f32 = 1e-27;
    same!(Complex<f64>, f64, fn(t, x) { Complex::from(V * (t - 1.0)).ln() * x });
    same!(Complex<f64>, f64, fn(t, x, a: f64 = 4.0) { (x * Complex::from(-a)).powf(t) });
    same!(Complex<f64>, f64, fn(t, x, c: Complex<f64> = Complex::from(3.0)) { (-c * -t * -2.0).sqrt() * x });
    same!(Complex<f64>, f64, fn(t, x) { x * ((LARGE * t).asinh() + (LARGE * t).tanh()) });
    same!(Complex<f32>, f32, fn(t, x) { x / (TINY * t) * 1e-20 });
}

#[test]
fn writes_through_borrows_and_cells_are_seen() {
    struct Gain(f64);
    impl Gain {
        fn scale(&mut self, factor: f64) {
            self.0 *= factor;
        }
    }
    same!(fn(t, x) {
        let (mut a, mut b, mut c) = (1.0, 2.0, 3.0);
        let (target, mut slot, mut all);
        (slot, all) = (None, Vec::new());
        if t < 1.0 { target = &mut a } else { target = &mut b }
        *target += 10.0;
        slot = slot.or(Some(&mut c));
        all.extend(slot);
        for place in all {
            *place *= 5.0;
        }
        (a * x + b) * c
    });
    same!(fn(t, x) {
        let (mut gains, mut bias) = ([Gain(2.0), Gain(3.0)], 0.0);
        if t < 1.0 {
            gains[1].scale(5.0);
            bias = 1.0;
        }
        gains[1].0 * x + bias
    });
    same!(fn(t, x) {
        let sum = Cell::new(1.0);
        let add = |term: f64| sum.set(sum.get() + term);
        add(t);
        let old: f64 = sum.replace(7.0);
        let new: f64 = sum.get();
        old * x + new
    });
}

#[test]
fn macro_rules_keeps_its_fragments_and_its_hygiene() {
    const A: f64 = 2.0;
    macro_rules! make {
        ($rate:expr, $given:ident) => {
            #[runge_kutta(method = "euler")]
            fn body(_t: f64, x: f64, $given: f64, k: f64) -> f64 {
                let k = k * $rate;
                ($rate * A).abs() * x - k + $given
            }
        };
    }
    make!(A + 4.0, k);
    assert_eq!(body(0.0, 1.0, 100.0, 0.5), 109.0);
    assert_eq!(Body::new(100.0, 0.5).rhs(0.0, &[1.0]), [109.0]);
}

#[test]
fn macro_may_return() {
    macro_rules! unless {
        ($stop:expr) => {
            if $stop { return 0.25 } else { 1.0 }
        };
    }
    same!(fn(t, x) {
        let _one = unless!(t < 1.0);
        -x
    });
}

#[test]
fn imports_have_their_scope() {
    const G: f64 = 9.81;
    mod moon {
        pub const G: f64 = 1.62;
    }
    same!(fn(_t, x) {
        let lunar = {
            use moon::G;
            G * x
        };
        G * x - lunar
    });
    same!(fn(_t, x) {
        const G: f64 = 3.7;
        let lunar = {
            use moon::*;
            G * x
        };
        G * x - lunar
    });
}

#[test]
fn constants_keep_their_range_and_their_rounding() {
    same!(f32, f32, fn(_t, x, n: f32 = 1e24) { n * 1e-24 * 1e-24 * n * x + x * 1e-3 / 1e-39 * 1e-36 });
    same!(f32, f32, fn(t, x, a: f32 = 3e19) { a / (a * t).hypot(a * x) });
    same!(f32, f32, fn(_t, x) { (1.0 - 0.99999) * x });
    same!(fn(_t, x) { ((1.0 + 1e-17) - 1.0 + 1e-30) * x });
    same!(fn(_t, x, a: f64 = 0.1) { a.mul_add(a, -(a * a)) * x });
}

#[test]
fn literals_have_the_type_that_the_rest_of_the_body_gives_them() {
    same!(fn(_t, x) {
        let (n, k): (u64, _) = (3, 0.0);
        let tenth = 0.1;
        let _single: f32 = tenth;
        let mut seen = Vec::new();
        let mut sum = k + seen.len() as f64;
        seen.push(n);
        for i in 1..n {
            sum += (i << 31) as f64 * i.pow(2) as f64 * 1e-10 * x;
        }
        sum + f64::from(tenth) + tenth as f64 * x
    });
}

#[test]
fn value_that_is_moved_is_used_once() {
    fn total(list: Vec<f64>) -> f64 {
        list.into_iter().sum()
    }
    same!(fn(t, x) {
        let list = vec![t, 2.0];
        let half = 0.5 * total(list);
        half * x + half.abs()
    });
}

/// x′ = 0.01 − (x − c)² from c has the solution c + 0.1·tanh(0.1·t).
#[test]
fn square_of_a_difference_is_not_multiplied_out() {
    #[anadromic]
    fn single(_t: f32, x: f32, c: f32) -> f32 {
        0.01 - (x - c).powi(2)
    }
    #[anadromic(order = 6)]
    fn pair(t: f64, x: Matrix2<f64>, c: f64) -> Matrix2<f64> {
        let gap = x - matrix![c, 0.5 * c; 0.5 * c, 2.0 * c] - Matrix2::identity() * t;
        Matrix2::identity() * 1.01 - gap * gap
    }
    let rise = 0.1 * 2.0_f64.tanh();
    let x = Single::new(1000.0).solve(0.0, 20.0, 1000.0, Tolerance::new(1e-6, 1e-6)).unwrap().x;
    assert!((f64::from(x) - 1000.0 - rise).abs() < 1e-4, "{x}");

    let start = matrix![1e8, 5e7; 5e7, 2e8];
    let x = Pair::new(1e8).solve(0.0, 20.0, start, Tolerance::new(1e-14, 1e-9)).unwrap().x;
    assert!((x - start - Matrix2::identity() * (20.0 + rise)).amax() < 1e-5 && x == x.transpose(), "{x}");
}

#[test]
fn cancellation_that_no_origin_cures_is_an_error() {
    #[anadromic]
    fn tracking(t: f64, x: f64, target: &dyn Fn(f64) -> f64) -> f64 {
        0.01 - (x - target(t)) * (x - target(t))
    }
    let solve =
        |c: f64| Tracking::new(&|_| c).solve(0.0, 20.0, c, Tolerance::new(1e-11, 1e-11)).map(|end| end.x - c);
    assert!((solve(10.0).unwrap() - 0.1 * 2.0_f64.tanh()).abs() < 1e-9);
    assert_eq!(solve(1e8).unwrap_err().kind(), anadromic::ErrorKind::ToleranceTooSmall);
}
