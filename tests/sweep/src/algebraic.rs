//! The stabilising solution of the algebraic equation in high precision, by Newton's iteration for the matrix sign.

use anadromic::prelude::*;

use crate::big::Big;

/// So many bits leave a defective mode on the imaginary axis too near it to be parted from it in `MOST_STEPS`.
pub const BITS: usize = 1024;
/// Each step doubles the distance of the modes from that axis.
const MOST_STEPS: usize = 120;

/// The X of side `n` for which (I; X) spans the growing modes of the paper's A, if there is one.
pub fn stabilising(mut sign: Big, n: usize) -> Option<DMatrix<f64>> {
    let identity = Big::identity(2 * n, BITS);
    for _ in 0..MOST_STEPS {
        sign = (sign.inverse()? + &sign).scaled(1.0, 2.0);
        if (&sign * &sign - &identity).rounded().amax() < 1e-150 {
            let whole = sign - &identity;
            let [left, right] = [0, n].map(|col| whole.block((0, col), (2 * n, n)));
            let x = &(&right.transposed() * &right).inverse()? * &(&right.transposed() * &left);
            let residual = (&right * &x - &left).rounded().amax();
            // What is left of a zero is the rounding of these bits.
            let x = x.rounded().map(|x| if x.abs() < 1e-140 { 0.0 } else { -x });
            return Some(x).filter(|x| residual < 1e-60 && x.amax() < 1e100);
        }
    }
    None
}
