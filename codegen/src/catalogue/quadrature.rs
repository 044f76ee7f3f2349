//! What is known of a quadrature method.

use num_complex::Complex64;

use super::facts::{Facts, a_stability, phrases, quotient};
use crate::kernel::quadrature::Choice;
use crate::model::{Options, Precision};

pub fn facts(options: &Options) -> syn::Result<Facts> {
    let method = Choice::read(options, Precision::Double)?.method;
    let exponential =
        method.degree.map_or("exact exponential".to_owned(), |degree| format!("Padé ({degree}, {degree})"));
    let derivatives = format!("uses {} derivatives of y", method.family.derivatives());
    let properties = phrases([
        (true, "no iteration"),
        // So is every diagonal Padé approximation, and eᶻ itself.
        (true, a_stability(true)),
        (true, &exponential),
        (method.family.derivatives() > 1, &derivatives),
    ]);
    let amplification: Box<dyn Fn(Complex64) -> f64 + Send + Sync> = match method.stability_function() {
        Some((numerator, denominator)) => Box::new(quotient(&numerator, &denominator)),
        None => Box::new(|z| z.re.exp()),
    };
    Ok(Facts { order: Some(method.order), properties, amplification })
}
