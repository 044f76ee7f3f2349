//! From the coefficients to the formula of a step of length h, by way of their jets.
//!
//! The jets at the midpoint are aⱼ = (h/2)ʲ⁺¹·A⁽ʲ⁾/j!. The propagator from there over s half steps is
//! U(s) = Σ Uₖsᵏ, with U₀ = I and (k + 1)·Uₖ₊₁ = Σⱼ aⱼ·Uₖ₋ⱼ. The rational form cuts that series. The
//! paper's series form (Li and Kahan, (3.14)) is the quotient of its odd and even parts, cut term by term.

mod defect;
mod dense;
mod jets;
mod parts;
mod pattern;
mod precise;
mod sparse;
mod step;
mod table;

pub use defect::{conceals_pulse, quadrature_defect};
pub use dense::dense_fixed;
#[cfg(feature = "alloc")]
pub(crate) use dense::from_propagator;
pub(crate) use dense::{dense, tanh, words};
pub use jets::{Jets, Recent, sample};
pub use parts::Expansion;
pub(crate) use precise::precise_expansion;
pub use sparse::{Sparse, sparse_rational, sparse_series};
pub use step::Step;
pub use table::{Term, tabulated};
