//! What is known of a peer method.

use num_complex::Complex64;

use super::facts::{Facts, a_stability};
use crate::kernel;
use crate::method::peer::Form;
use crate::model::Options;

/// Angles are counted in hundredths of a degree.
const RIGHT_ANGLE: u32 = 9000;

pub fn facts(options: &Options) -> syn::Result<Facts> {
    let (method, _) = kernel::peer::method(options)?;
    let amplification = method.amplification();
    let stability = match sector(&amplification) {
        Some(angle) if angle < RIGHT_ANGLE => format!("A({:.2}°)-stable", f64::from(angle) / 100.0),
        angle => a_stability(angle.is_some()).to_owned(),
    };
    let kind = if method.form == Form::Implicit { "implicit" } else { "linearly implicit" };
    let mut properties = vec![kind.to_owned(), stability];
    if method.stage_order < method.order {
        properties.push(format!("order {} when the step changes", method.stage_order));
    }
    Ok(Facts { order: Some(method.order), properties, amplification: Box::new(amplification) })
}

/// The widest angle from the negative axis whose ray is stable, unless that axis is not.
///
/// G has a positive diagonal, so no pole lies on the left, and the sector is stable if its edge is.
fn sector(amplification: impl Fn(Complex64) -> f64) -> Option<u32> {
    let stable = |angle: u32| {
        let (sine, cosine) = (f64::from(angle) / 100.0).to_radians().sin_cos();
        (-250..400).all(|k| amplification(Complex64::new(-cosine, sine) * 1.03_f64.powi(k)) <= 1.0 + 1e-7)
    };
    if stable(RIGHT_ANGLE) {
        return Some(RIGHT_ANGLE);
    }
    let angles: Vec<_> = (0..RIGHT_ANGLE).collect();
    angles[..angles.partition_point(|&angle| stable(angle))].last().copied()
}
