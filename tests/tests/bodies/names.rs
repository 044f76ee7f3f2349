//! A method or a macro of the user's is called, whatever its name, and an input that has changed is seen.

use std::cell::Cell;
use std::f64::consts::TAU;

use anadromic::prelude::*;

mod thrust {
    /// Thrusters only push.
    macro_rules! pushes {
        ($($x:expr),*) => { [$(f64::max($x, 0.0)),*] };
    }
    pub(crate) use pushes as vector;
}

trait Limited {
    fn unscale(self, gain: f64) -> f64;
    fn cbrt(self) -> f64;
}

impl Limited for &f64 {
    fn unscale(self, gain: f64) -> f64 {
        (self / gain).min(1.0)
    }
    fn cbrt(self) -> f64 {
        self.min(1.0)
    }
}

trait Clipped {
    fn symmetric_part(self) -> Self;
}

impl Clipped for Matrix1<f64> {
    fn symmetric_part(self) -> Self {
        self.map(|x| x.min(1.0))
    }
}

/// Each differs from what its name suggests only in the middle of the interval, where no comparison looks.
#[test]
fn own_names_have_their_own_meanings() {
    macro_rules! integrates_to {
        ($wanted:expr, |$t:ident| $slope:expr) => {{
            #[runge_kutta(method = "rk4")]
            fn rising($t: f64, _x: f64) -> f64 {
                $slope
            }
            let solved = Rising::new().solve(0.0, TAU, 0.0, Tolerance::new(1e-8, 1e-10)).unwrap().x;
            let stepped = Rising::new().integrate(0.0, TAU, 1000, 0.0).unwrap();
            assert!([solved, stepped].iter().all(|x| (x - $wanted).abs() < 1e-5), "{solved}, {stepped}");
        }};
    }
    integrates_to!(2.0, |t| thrust::vector![t.cos(), 0.0][0]);
    integrates_to!(TAU - 2.0, |t| (&(1.0 - t.cos())).unscale(1.0));
    integrates_to!(TAU - 2.0, |t| (&(1.0 - t.cos())).cbrt());
    integrates_to!(TAU - 2.0, |t| Matrix1::new(1.0 - t.cos()).symmetric_part().x);
}

#[test]
fn a_step_sees_an_input_that_has_changed_since_new() {
    #[runge_kutta(method = "rk4")]
    fn held(_t: f64, x: f64, u: &Cell<f64>) -> f64 {
        u.get() - x
    }
    let u = Cell::new(0.0);
    let solver = Held::new(&u);
    u.set(1.0);
    assert!((solver.step(0.0, 0.1, 0.0).unwrap() + (-0.1_f64).exp_m1()).abs() < 1e-6);
}
