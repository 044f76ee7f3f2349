//! Dense stage equations by Smith's doubling: ADI with one shift, where each iteration does the work
//! of all before it. It is all matrix products, and it stops early when the guess was good.

use alloc::vec;
use alloc::vec::Vec;

use num_traits::Float;

use crate::dre::Dense;
use crate::dre::error::Fault;
use crate::dre::matrix::inverse;
use crate::dre::probes::probes;

/// Enough for eigenvalues that span 20 decades.
const DOUBLINGS: usize = 40;
const PROBES: usize = 6;

/// Solves Δ − FΔ − ΔFᵀ = W, if the eigenvalues of F have real parts below ½.
///
/// With a shift ρ > 0, S = ((½ + ρ)I − F)⁻¹ and M = I − 2ρS, the solution is Δ = Σₖ Mᵏ(2ρ·SWSᵀ)Mᵀᵏ,
/// and its first k terms leave the residual MᵏWMᵀᵏ.
pub struct Smith {
    /// √(2ρ)·S and its transpose.
    resolvent: [Dense; 2],
    /// M, M², M⁴ … with their transposes, as far as any solve has needed them.
    powers: Vec<[Dense; 2]>,
}

fn with_transpose(matrix: Dense) -> [Dense; 2] {
    let transpose = matrix.transpose();
    [matrix, transpose]
}

impl Smith {
    pub fn new(f: Dense) -> Result<Self, Fault> {
        let size = f.nrows();
        let radius = f.column_iter().map(|column| column.lp_norm(1)).fold(0.0, f64::max);
        // The geometric mean of the ends of the spectrum, which for a stable F starts at ½.
        let shift = Float::sqrt(0.5 * (0.5 + radius));
        let resolvent = inverse(&(Dense::from_diagonal_element(size, size, 0.5 + shift) - f))
            .map_err(|_| Fault::singular("the stage equation", f64::INFINITY))?;
        let cayley = Dense::identity(size, size) - &resolvent * (2.0 * shift);
        let resolvent = with_transpose(resolvent * Float::sqrt(2.0 * shift));
        Ok(Self { resolvent, powers: vec![with_transpose(cayley)] })
    }

    /// Δ, with a residual below `share` of the larger of `reference` and ‖W‖.
    pub fn solve(&mut self, w: &Dense, reference: f64, share: f64) -> Result<Dense, Fault> {
        let (size, probes) = (reference.max(w.norm()), probes(w.nrows(), PROBES));
        let mut change = &self.resolvent[0] * w * &self.resolvent[1];
        let (mut half, mut next) = (change.clone(), change.clone());
        let mut residual = f64::INFINITY;
        for level in 0..DOUBLINGS {
            if level == self.powers.len() {
                let last = &self.powers[level - 1][0];
                self.powers.push(with_transpose(last * last));
            }
            let [power, transpose] = &self.powers[level];
            residual = (power * (w * (transpose * &probes))).norm() / Float::sqrt(PROBES as f64);
            if residual <= share * size && size.is_finite() {
                return Ok(change);
            } else if !(residual * share).le(&size) {
                break;
            }
            half.gemm(1.0, power, &change, 0.0);
            next.gemm(1.0, &half, transpose, 0.0);
            change += &next;
        }
        Err(Fault::no_convergence("the ADI iteration", residual / size))
    }
}
