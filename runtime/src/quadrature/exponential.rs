//! What a step needs of e^(cZ), with φ₀(z) = e^z and φⱼ₊₁(z) = (φⱼ(z) − 1/j!)/z.

use nalgebra::{Complex, Const};

use crate::error::ErrorKind;
use crate::linalg::{Square, Vector};
use crate::scalar::Scalar;

/// A root r of the denominator Q of a Padé approximation P/Q.
pub struct Root<R: 'static> {
    /// r.
    pub root: Complex<R>,
    /// 1/r.
    pub inverse: Complex<R>,
    /// The residue of P(c, z)/Q(z) at r, as a polynomial in c − ½ from its highest power down.
    pub residue: &'static [Complex<R>],
}

/// The φ functions of one matrix Z, or approximations to them. None needs Z⁻¹.
pub trait Exponential<T: Scalar, const N: usize>: Sized {
    /// The factorisations of a denominator that `new` makes.
    const FACTORISATIONS: usize;

    /// Prepares for any number of uses of `z`.
    fn new(z: &Square<T, Const<N>>, poles: &'static [Root<T::Real>]) -> Result<Self, ErrorKind>;

    /// The solution of u′ = Zu + Σⱼ vⱼcʲ/j! from u(0) = 0, which is c ↦ Σⱼ cʲ⁺¹φⱼ₊₁(cZ)vⱼ.
    fn response(&self, forcing: &[Vector<T, N>]) -> impl Fn(T::Real) -> Vector<T, N>;
}
