//! Pseudo-random vectors, the same in every run. The size of M·ω estimates the Frobenius norm of M.

use super::Dense;

/// Entry (i, j) of an endless matrix whose entries are uniform, with mean 0 and variance 1.
pub fn probe(i: usize, j: usize) -> f64 {
    // The finaliser of SplitMix64.
    let mut bits = ((j as u64) << 40 ^ i as u64).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    const ROOT_THREE: f64 = 1.732_050_807_568_877_2;
    (bits as i64) as f64 * (ROOT_THREE / i64::MAX as f64)
}

/// The first rows and columns of that matrix.
pub fn probes(rows: usize, cols: usize) -> Dense {
    Dense::from_fn(rows, cols, probe)
}
