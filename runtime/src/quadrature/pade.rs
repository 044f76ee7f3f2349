//! P(c, Z)/Q(Z) for e^(cZ), with one denominator for every c (Iserles, section 4).
//!
//! Q(Z) is factored as Π (Z − r) over its roots. That costs what forming and factoring it would,
//! and loses digits in proportion to ‖Z‖, not to a power of it.

use core::array::from_fn;

use nalgebra::{Complex, Const};
use num_traits::Zero;

use super::exponential::{Exponential, Root};
use crate::error::ErrorKind;
use crate::linalg::{Lu, Mat, Square, Vector};
use crate::scalar::{Real, Scalar};

/// The factors of Q(Z), for `P` poles.
pub struct Pade<T: Scalar, const N: usize, const P: usize> {
    poles: &'static [Root<T::Real>],
    /// All present: an array cannot be built from results that may fail.
    factors: [Option<Lu<Complex<T::Real>, Const<N>>>; P],
}

impl<T: Scalar, const N: usize, const P: usize> Exponential<T, N> for Pade<T, N, P> {
    const FACTORISATIONS: usize = 1;

    // Unoptimised, inlined functions share no stack, and this one holds several matrices.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn new(z: &Square<T, Const<N>>, poles: &'static [Root<T::Real>]) -> Result<Self, ErrorKind> {
        let mut factors = [const { None }; P];
        for (factor, pole) in factors.iter_mut().zip(poles) {
            let mut shifted = Mat::from_fn(Const, Const, |i, j| z[(i, j)].parts());
            shifted.add_to_diagonal(-pole.root);
            *factor = Some(Lu::new(shifted)?);
        }
        Ok(Self { poles, factors })
    }

    /// cʲφⱼ(cZ) becomes Σ residue(c)·r⁻ʲ(Z − r)⁻¹, so one solve for each pole serves every c.
    #[inline(always)]
    fn response(&self, forcing: &[Vector<T, N>]) -> impl Fn(T::Real) -> Vector<T, N> {
        let poles = &self.poles[..P];
        let mut solved = [[Complex::zero(); N]; P];
        for ((sum, pole), factor) in solved.iter_mut().zip(poles).zip(self.factors.iter().flatten()) {
            for term in forcing.iter().rev() {
                *sum = from_fn(|i| (sum[i] + term.0[i].parts()) * pole.inverse);
            }
            factor.solve_vector(sum);
        }
        // Inlined, the residues at each node are constants. Only an argument may have the attribute.
        core::convert::identity(
            #[inline(always)]
            move |c| {
                let (x, mut sum) = (c - T::Real::of(0.5), Vector::ZERO);
                for (pole, solved) in poles.iter().zip(&solved) {
                    let residue = pole.residue.iter().fold(Complex::zero(), |sum, term| sum * x + term);
                    sum += Vector(from_fn(|i| T::from_parts(solved[i] * residue)));
                }
                sum
            },
        )
    }
}
