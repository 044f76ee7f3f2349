//! Jacobians by differences, and a Jacobian that an iteration can always use.

use nalgebra::Const;
use num_traits::{Float, Zero};

use super::System;
use crate::driver::Stats;
use crate::error::ErrorKind;
use crate::linalg::{Mat, Square};
use crate::scalar::{Real, Scalar, all_finite, larger, smaller};

/// ∂f/∂y, counted in `stats`. Differences stand in for entries that are not finite, as that of √y at 0.
#[inline(always)]
pub fn finite_jacobian<T: Scalar, S: System<N, Scalar = T>, const N: usize>(
    system: &S,
    t: T::Real,
    y: &[T; N],
    stats: &mut Stats,
) -> Result<Square<T, Const<N>>, ErrorKind> {
    stats.jacobians += 1;
    let mut jacobian = if system.is_symbolic() {
        system.jacobian(t, y)
    } else {
        differences(system, t, y, &mut stats.evaluations)
    };
    if jacobian.is_finite() || (system.is_symbolic() && mend(&mut jacobian, system, t, y, stats)) {
        Ok(jacobian)
    } else {
        Err(ErrorKind::NonFinite)
    }
}

/// Whether the Jacobian is finite afterward.
#[cold]
#[inline(never)]
fn mend<T: Scalar, const N: usize>(
    jacobian: &mut Square<T, Const<N>>,
    system: &impl System<N, Scalar = T>,
    t: T::Real,
    y: &[T; N],
    stats: &mut Stats,
) -> bool {
    let spare = differences(system, t, y, &mut stats.evaluations);
    for (entry, &difference) in jacobian.entries_mut().iter_mut().zip(spare.entries()) {
        if !entry.size().is_finite() {
            *entry = difference;
        }
    }
    jacobian.is_finite()
}

/// Column j is (f(t, y + ξ eⱼ) − f(t, y))/ξ (Alexander, (2.11)).
///
/// ξ starts as a small part of yⱼ, whatever its unit. It grows if rounding hides its effect, and
/// changes sign if it leaves the domain of f.
pub fn differences<T: Scalar, S: System<N, Scalar = T> + ?Sized, const N: usize>(
    system: &S,
    t: T::Real,
    y: &[T; N],
    evaluations: &mut usize,
) -> Square<T, Const<N>> {
    let mut rhs = |y: &[T; N]| {
        *evaluations += 1;
        system.rhs(t, y)
    };
    let base = rhs(y);
    let root = T::Real::epsilon().sqrt();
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

    struct Opaque(fn(f64) -> f64);

    impl System<1> for Opaque {
        type Scalar = f64;

        fn rhs(&self, _: f64, y: &[f64; 1]) -> [f64; 1] {
            y.map(self.0)
        }
    }

    #[test]
    fn differences_suit_any_size_of_state_and_the_edge_of_a_domain() {
        let ratio = |f, y, exact: f64| Opaque(f).jacobian(0.0, &[y])[(0, 0)] / exact;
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
