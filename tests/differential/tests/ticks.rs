//! With debug assertions, which this crate has, fixed steps compare their reading with the function.

use anadromic::ErrorKind;
use anadromic::prelude::*;

/// Defines a module where the attributes cannot see its name.
macro_rules! hidden {
    ($name:ident $items:tt) => { mod $name $items };
}

// The macro takes this for the crate's. It is wrong only from 3 on.
hidden!(libm {
    pub fn tanh(x: f64) -> f64 {
        if x < 3.0 { x.tanh() } else { 0.5 }
    }
});

#[runge_kutta(method = "rk4", name = Explicit)]
#[anadromic(order = 2, name = Series)]
fn rising(t: f64, _x: f64) -> f64 {
    libm::tanh(t)
}

#[test]
#[cfg(debug_assertions)]
fn a_misread_is_an_error_unless_the_function_can_be_called_instead() {
    assert!((Explicit::new().step(4.0, 1.0, 0.0).unwrap() - 0.5).abs() < 1e-15);
    assert!((Explicit::new().integrate(4.0, 6.0, 2, 0.0).unwrap() - 1.0).abs() < 1e-15);
    let errors = [Series::new().step(4.0, 1.0, 0.0), Series::new().integrate(4.0, 6.0, 2, 0.0)];
    assert_eq!(errors.map(|outcome| outcome.map_err(|error| error.kind())), [Err(ErrorKind::Misread); 2]);

    #[runge_kutta(method = "rk4")]
    fn late(_t: f64, x: f64) -> f64 {
        libm::tanh(x)
    }
    let error = Late::new().integrate(0.0, 9.0, 90, 1.0).unwrap_err();
    assert_eq!((error.kind(), error.time()), (ErrorKind::Misread, 9.0));
}
