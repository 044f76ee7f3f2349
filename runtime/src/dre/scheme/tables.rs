//! The schemes' numbers. They come from the generator's descriptors, which check their order.
#![allow(clippy::approx_constant)]

use num_traits::Float;

type Rows = &'static [&'static [f64]];

/// A matrix that depends on the ratio σ of a step to the one before: Σₖ σ^(lowest + k)·terms\[k\].
pub struct ByRatio {
    lowest: i32,
    terms: &'static [Rows],
}

impl ByRatio {
    pub fn entry(&self, ratio: f64, i: usize, j: usize) -> f64 {
        self.terms.iter().rev().fold(0.0, |sum, term| sum * ratio + term[i][j])
            * Float::powi(ratio, self.lowest)
    }
}

/// A peer method whose nodes lie in [0, 1], with Ĝ = G⁻¹ and B̂ = BG⁻¹.
pub struct PeerTable {
    pub order: usize,
    pub c: &'static [f64],
    pub g: Rows,
    pub g_hat: Rows,
    pub a: ByRatio,
    pub b: ByRatio,
    pub b_hat: ByRatio,
}

/// X₊ = Σⱼ αⱼX₋ⱼ + τβR(t + τ, X₊), with j counted back from 0.
pub struct BdfTable {
    pub alpha: &'static [f64],
    pub beta: f64,
}

/// (I/(γτ) − J)uᵢ = R(t + nodeᵢ·τ, X + Σⱼ aᵢⱼuⱼ) + Σⱼ cᵢⱼuⱼ/τ + dᵢτ·∂R/∂t, then X₊ = X + Σᵢ mᵢuᵢ,
/// with the error estimate Σᵢ eᵢuᵢ.
pub struct RosenbrockTable {
    pub order: usize,
    pub gamma: f64,
    pub nodes: &'static [f64],
    pub a: Rows,
    pub c: Rows,
    pub d: &'static [f64],
    pub m: &'static [f64],
    pub e: &'static [f64],
}

anadromic_macros::stiff_schemes!();
