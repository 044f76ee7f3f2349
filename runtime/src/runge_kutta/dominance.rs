//! Alexander's essential negative dominance, as a diagnostic.

use num_traits::{Float, One, Zero};

use crate::driver::Stats;
use crate::error::{Error, ErrorKind};
use crate::float::hypot;
use crate::scalar::{Real, Scalar, all_finite, larger, smaller};
use crate::system::{System, finite_jacobian};

/// How far a Jacobian J is from negative dominant (Alexander, Definition 1.1).
///
/// An implicit solver gives it, in its method `dominance`. It is a diagnostic, and far too cautious for a
/// limit on the step: stiff problems that integrate without trouble reach a `c` of millions.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Dominance<R = f64> {
    /// The least c ≥ 0 such that in each row Σⱼ≠ᵢ |Jᵢⱼ| + Re Jᵢᵢ + δ·max(−Re Jᵢᵢ, 0) ≤ c, by (1.17b).
    ///
    /// Where J is complex, c is also at least |Im Jᵢᵢ| − |Re Jᵢᵢ|, which is (1.16a) with ρ = 1.
    pub c: R,
    /// H₀ = (μ/c)·min(1/4, 1 − δ) of (2.16), where μ is the least Re(1/α) over the eigenvalues α of A.
    ///
    /// Up to this step the inverse of the iteration matrix is bounded however stiff J is. `None` means that
    /// it is so for every step.
    pub h0: Option<R>,
}

/// The dominance at (t, y), for a table with this μ.
pub fn dominance<T: Scalar, const N: usize>(
    system: &impl System<N, Scalar = T>,
    t: T::Real,
    y: &[T; N],
    delta: T::Real,
    mu: T::Real,
) -> Result<Dominance<T::Real>, Error> {
    let (zero, one) = (T::Real::zero(), T::Real::one());
    if !(t.is_finite() && all_finite(y)) {
        return Err(ErrorKind::NonFiniteInput.at(t));
    } else if !(zero < delta && delta < one) {
        return Err(ErrorKind::BadArgument("delta must lie strictly between 0 and 1").at(t));
    }
    let jacobian = finite_jacobian(system, t, y, &mut Stats::default()).map_err(|kind| kind.at(t))?;
    let excess = |i: usize| {
        let modulus = |j: usize| hypot(jacobian[(i, j)].parts().re, jacobian[(i, j)].parts().im);
        let others = (0..N).filter(|&j| j != i).fold(zero, |sum, j| sum + modulus(j));
        let diagonal = jacobian[(i, i)].parts();
        let share = if diagonal.re < zero { one - delta } else { one };
        larger(others + share * diagonal.re, diagonal.im.abs() - diagonal.re.abs())
    };
    let c = (0..N).map(excess).fold(zero, larger);
    let h0 = Some(mu / c * smaller(T::Real::of(0.25), one - delta)).filter(|h0| h0.is_finite());
    if c.is_finite() { Ok(Dominance { c, h0 }) } else { Err(ErrorKind::NonFinite.at(t)) }
}
