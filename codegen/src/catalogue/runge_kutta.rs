//! What is known of a Runge–Kutta table.

use super::facts::{Facts, a_stability, phrases, quotient};
use crate::kernel::runge_kutta::Choice;
use crate::model::Options;

pub fn facts(options: &Options) -> syn::Result<Facts> {
    let Choice { table, properties: known, pair, .. } = Choice::read(options)?;
    let conserves = known.against_conservation().is_none();
    let properties = phrases([
        (true, table.structure().name()),
        (true, if known.l_stable() { "L-stable" } else { a_stability(known.a_stable) }),
        (pair.is_some(), "embedded pair"),
        (known.algebraically_stable, "algebraically stable"),
        (conserves, "conserves quadratic invariants"),
        (!conserves && known.against_normalised_conservation().is_none(), "conserves when normalised"),
    ]);
    let amplification = quotient(&known.stability.numerator, &known.stability.denominator);
    Ok(Facts { order: Some(known.order.order), properties, amplification: Box::new(amplification) })
}
