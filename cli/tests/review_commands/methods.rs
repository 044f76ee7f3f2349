use anadromic::nalgebra::Complex;
use anadromic::prelude::*;
use anadromic_codegen::Method;

use crate::run;

#[test]
fn the_list_has_the_orders_and_properties_of_the_literature() {
    let list = run(&["methods"]).unwrap();
    assert_eq!(list.lines().count(), 1 + Method::names().len());
    for (name, order, property) in [
        ("exact", "∞", "reversible"),
        ("odr2", "2", ", A-stable"),
        ("odr6b", "6", "uses values of A"),
        ("rational24", "24", "reversible"),
        ("gauss9", "18", "conserves quadratic invariants"),
        ("radau3", "5", "L-stable"),
        ("lobatto3", "4", ", A-stable"),
        ("rk4", "4", "explicit, not A-stable"),
        ("cooper4", "4", "conserves quadratic invariants"),
        ("QL2", "4", ", A-stable"),
        ("peer2", "3", "A(81."),
        ("rospeer3", "3", ", A-stable"),
    ] {
        let row = list.lines().find(|row| row.starts_with(&format!("{name} "))).expect(name);
        assert!(row.split_whitespace().nth(1) == Some(order) && row.contains(property), "{row}");
    }
}

#[test]
#[ignore = "long"]
fn every_method_follows_the_exponential_and_is_a_stable_just_when_it_says_so() {
    let check = |name: String| {
        let method: Method = name.parse().unwrap();
        assert!((method.amplification(-1e-3, 1e-3) - (-1e-3_f64).exp()).abs() < 3e-6, "{name}");

        let claimed = method.properties().iter().any(|phrase| phrase == "A-stable" || phrase == "L-stable");
        let stable = (0..45).map(|k| f64::from(2 * k)).chain([89.99]).all(|degrees| {
            let (sine, cosine) = degrees.to_radians().sin_cos();
            let mut distances = (-100..250).map(|k| 1.02_f64.powi(k));
            distances.all(|r| method.amplification(-r * cosine, r * sine) <= 1.0 + 1e-7)
        });
        assert_eq!(claimed, stable, "{name}");
    };
    std::thread::scope(|scope| {
        for name in Method::names() {
            scope.spawn(move || check(name));
        }
    });
}

fn assert_amplifies(attribute: &str, one_step: impl Fn(Complex<f64>) -> Complex<f64>) {
    let method: Method = attribute.parse().unwrap();
    for z in [Complex::new(-0.7, 0.4), Complex::new(-4.5, 2.0)] {
        let ratio = method.amplification(z.re, z.im) / one_step(z).norm();
        assert!((ratio - 1.0).abs() < 1e-9, "{attribute} at {z}: {ratio}");
    }
}

#[test]
fn the_amplification_is_what_a_generated_solver_does() {
    const ONE: Complex<f64> = Complex::new(1.0, 0.0);
    macro_rules! general {
        ($($attribute:meta),*) => {$({
            #[$attribute]
            fn linear(_t: f64, y: Complex<f64>, rate: Complex<f64>) -> Complex<f64> {
                rate * y
            }
            assert_amplifies(stringify!($attribute), |z| Linear::new(z).step(0.0, 1.0, ONE).unwrap());
        })*};
    }
    general!(anadromic, runge_kutta(method = "radau", stages = 2), quadrature(method = "QL2"));

    macro_rules! blocks {
        ($($attribute:meta),*) => {$({
            #[$attribute]
            fn linear(_t: f64, rate: Complex<f64>) -> Matrix2<Complex<f64>> {
                Matrix2::from_diagonal(&vector![Complex::new(0.0, 0.0), rate])
            }
            assert_amplifies(stringify!($attribute), |z| Linear::new(z).step(0.0, 1.0, matrix![ONE]).unwrap().x);
        })*};
    }
    blocks!(
        anadromic(m = 1, n = 1, order = 6),
        anadromic(m = 1, n = 1, order = 6, form = "rational"),
        anadromic(m = 1, n = 1, order = 6, form = "extrapolation"),
        anadromic(m = 1, n = 1, order = 4, form = "composition")
    );
}
