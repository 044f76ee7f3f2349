use nalgebra::Complex;

use super::{Float, complex};

/// The distance in units of `f32`'s last place. It is infinite if only one of the two is a number.
fn ulps(found: f32, exact: f64) -> f64 {
    let rounded = exact as f32;
    if !(found.is_finite() && rounded.is_finite()) {
        return if found == rounded || (found.is_nan() && rounded.is_nan()) { 0.0 } else { f64::INFINITY };
    }
    (f64::from(found) - exact).abs() / f64::from(rounded.abs().next_up() - rounded.abs())
}

/// Floats of every exponent and sign, the special ones, and those nearest to multiples of π/2.
fn arguments() -> impl Iterator<Item = f32> {
    let spread = (0..=u32::MAX).step_by(STRIDE).map(f32::from_bits);
    let zeros = (1..20_000).map(|k| (f64::from(k) * core::f64::consts::FRAC_PI_2) as f32);
    spread.chain(zeros).chain([-0.0, 1.0, -1.0, f32::MAX, f32::INFINITY, f32::NEG_INFINITY, 7.729_179e28])
}
const STRIDE: usize = 9973;

#[test]
fn real_functions_are_accurate_over_the_whole_range() {
    macro_rules! check {
        ($($name:ident within $limit:literal),*) => {$(
            for x in arguments() {
                let error = ulps(<f32 as Float>::$name(x), <f64 as Float>::$name(x.into()));
                assert!(error < $limit, "{}({x:e}) is off by {error} ulps", stringify!($name));
            }
        )*};
    }
    check!(sin within 1.0, cos within 1.0, cbrt within 1.0, exp2 within 1.0, tan within 3.0, asin within 3.0);
}

#[test]
fn hypot_neither_overflows_nor_underflows() {
    for x in arguments() {
        for y in [0.0, 0.7 * x, -1e-3 * x, 1.0, f32::INFINITY, f32::NAN] {
            let error = ulps(Float::hypot(x, y), <f64 as Float>::hypot(x.into(), y.into()));
            assert!(error < 1.5, "hypot({x:e}, {y:e}) is off by {error} ulps");
        }
    }
}

#[test]
fn complex_functions_agree_with_num_complex_on_both_sides_of_every_cut() {
    let parts = [-2.5_f32, -0.75, -1e-3, -0.0, 0.0, 1e-3, 0.375, 1.75];
    for z in parts.into_iter().flat_map(|re| parts.map(|im| Complex::new(re, im))) {
        let wide = Complex::<f64>::new(z.re.into(), z.im.into());
        let agree = |name: &str, found: Complex<f32>, exact: Complex<f64>| {
            let error = (Complex::<f64>::new(found.re.into(), found.im.into()) - exact).norm();
            let same =
                if exact.is_finite() { error < 1e-6 * (1.0 + exact.norm()) } else { !found.is_finite() };
            assert!(same, "{name}({z}) is {found}, not {exact}");
        };
        macro_rules! check {
            ($($name:ident),*) => { $(agree(stringify!($name), complex::$name(z), wide.$name());)* };
        }
        check!(exp, ln, sqrt, sin, cos, tan, sinh, cosh, tanh, asin, acos, atan, asinh, acosh, atanh);
        agree("powf", complex::powf(z, 1.25), wide.powf(1.25));
        agree("powc", complex::powc(z, Complex::new(0.5, -0.25)), wide.powc(Complex::new(0.5, -0.25)));
    }
}
