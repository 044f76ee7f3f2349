//! Jacobians by differences.

use nalgebra::Const;
use num_traits::{Float, Zero};

use crate::linalg::{Mat, Square};
use crate::scalar::{Real, Scalar, all_finite, larger, smaller};

/// Column j is (f(y + ξ eⱼ) − f(y))/ξ (Alexander, (2.11)).
///
/// ξ starts as a small part of yⱼ, whatever its unit. It grows if rounding hides its effect, and
/// changes sign if it leaves the domain of f.
pub fn differences<T: Scalar, const N: usize>(
    f: impl Fn(&[T; N]) -> [T; N],
    y: &[T; N],
    evaluations: &mut usize,
) -> Square<T, Const<N>> {
    let mut rhs = |y: &[T; N]| {
        *evaluations += 1;
        f(y)
    };
    let base = rhs(y);
    let root = T::Real::root_epsilon();
    let noise = root * root.sqrt();
    let mut jacobian = Mat::zeros(Const, Const);
    for j in 0..N {
        let size = y[j].size();
        let usual = root * larger(size, T::Real::of(1e-5));
        let mut tried = T::Real::min_positive_value();
        for increment in [smaller(usual, size * T::Real::of(1e-3)), usual, root] {
            if increment <= tried {
                continue;
            }
            tried = increment;
            let mut moved = *y;
            moved[j] += T::lift(increment);
            let mut value = rhs(&moved);
            if !all_finite(&value) {
                moved[j] = y[j] - T::lift(increment);
                value = rhs(&moved);
            }
            let slope = (moved[j] - y[j]).inverted();
            let mut clearest = T::Real::zero();
            for i in 0..N {
                let change = value[i] - base[i];
                jacobian[(i, j)] = change * slope;
                clearest = larger(clearest, change.size() - noise * base[i].size());
            }
            if !clearest.is_zero() {
                break;
            }
        }
    }
    jacobian
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn differences_suit_any_size_of_state_and_the_edge_of_a_domain() {
        let ratio =
            |f: fn(f64) -> f64, y, exact: f64| differences(|y| y.map(f), &[y], &mut 0)[(0, 0)] / exact;
        for found in [
            ratio(|y| y * y, 1e-20, 2e-20),
            ratio(|y| y * y, 1e20, 2e20),
            ratio(|y| 1.0 - y, 1e-20, -1.0),
            ratio(|y| 1e6 - y, 0.0, -1.0),
            ratio(|y| if y > 1.0 { f64::NAN } else { 3.0 * y }, 1.0, 3.0),
        ] {
            assert!((found - 1.0).abs() < 1e-2, "{found}");
        }
    }
}
