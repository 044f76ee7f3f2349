//! What is known of an anadromic method. Its amplification is |ρ(z/2)| of Li and Kahan, (7.3).

use num_complex::Complex64;

use super::facts::{Facts, a_stability, modulus, phrases};
use crate::kernel;
use crate::method::polynomial::horner;
use crate::method::precise::{Precise, floats};
use crate::method::riccati::{Descriptor, Form, composition, extrapolation};
use crate::model::Options;

pub fn facts(options: &Options) -> syn::Result<Facts> {
    let Some(method) = kernel::riccati::Choice::read(options)?.method else {
        let properties = ["for constant coefficients", "reversible", a_stability(true)];
        let properties = properties.map(str::to_owned).to_vec();
        return Ok(Facts { order: None, properties, amplification: Box::new(|z| z.re.exp()) });
    };
    // The cut exponential has all its zeros on the left up to degree 4.
    let a_stable = method.order == 2 || (method.form == Form::Rational && method.order == 4);
    let slopes = method.differences.is_some().then(|| method.needs_slopes());
    let by_values = matches!(method.form, Form::Extrapolation | Form::Composition) || slopes == Some(false);
    let properties = phrases([
        (method.form != Form::Extrapolation, "reversible"),
        (true, a_stability(a_stable)),
        (by_values, "uses values of A"),
        (slopes == Some(true), "uses values of A and A′"),
    ]);
    let (order, rho) = (Some(method.order), rho(&method));
    Ok(Facts { order, properties, amplification: Box::new(move |z| modulus(rho(z / 2.0))) })
}

/// (1 + k)/(1 − k), which for a huge k must not round to the wrong side of the unit circle.
fn cayley(k: Complex64) -> Complex64 {
    let image = (1.0 + k) / (1.0 - k);
    let is_misplaced = k.re != 0.0 && (modulus(image) > 1.0) != (k.re > 0.0);
    if is_misplaced { image * (1.0 + (8.0 * f64::EPSILON).copysign(k.re)) } else { image }
}

fn rho(method: &Descriptor) -> impl Fn(Complex64) -> Complex64 + use<> {
    let (form, order) = (method.form, method.order);
    let numbers = match form {
        Form::Series => floats(&method.tanh.iter().map(Precise::from).collect::<Vec<_>>()),
        Form::Rational => (0..=order).map(|k| (1..=k).map(|j| 1.0 / j as f64).product()).collect(),
        Form::Extrapolation => floats(&extrapolation(order)),
        Form::Composition => floats(&composition(order)),
    };
    move |mu| match form {
        Form::Series => cayley(mu * horner(&numbers, mu * mu)),
        Form::Rational => horner(&numbers, mu) / horner(&numbers, -mu),
        Form::Extrapolation => (1..)
            .zip(&numbers)
            .map(|(steps, weight)| weight * cayley(mu / f64::from(steps)).powu(steps))
            .sum(),
        Form::Composition => numbers.iter().map(|fraction| cayley(fraction * mu)).product(),
    }
}
