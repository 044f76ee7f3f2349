//! What the macro derives for one equation and one method.

use num_traits::Zero;

use super::exponential::{Exponential, Root};
use crate::linalg::Vector;
use crate::reading::{Checked, Read};
use crate::scalar::Scalar;
use crate::system::System;

/// A system with its higher derivatives, and the method that it is solved by.
pub trait Equation<const N: usize>: System<N> {
    /// What a step uses for e^(cZ).
    type Exponential: Exponential<Self::Scalar, N>;
    /// What the collocation uses for it.
    type Check: Exponential<Self::Scalar, N>;

    /// The method's numbers.
    const METHOD: Method<<Self::Scalar as Scalar>::Real>;

    /// The end of a step, from G₀, G₁, … at its start.
    fn convolution(
        g: &[Vector<Self::Scalar, N>; 4],
        step: &mut impl Parts<Self::Scalar, N>,
    ) -> Vector<Self::Scalar, N>;

    /// y′, y″ and y‴ of the solution through (t, y), with zeros for those that the method does not use.
    #[inline(always)]
    fn derivatives(
        &self,
        t: <Self::Scalar as Scalar>::Real,
        y: &[Self::Scalar; N],
    ) -> [[Self::Scalar; N]; 3] {
        [self.rhs(t, y), [Zero::zero(); N], [Zero::zero(); N]]
    }
}

impl<E: Equation<N> + Read<N>, const N: usize> Equation<N> for Checked<'_, E> {
    type Exponential = E::Exponential;
    type Check = E::Check;
    const METHOD: Method<<E::Scalar as Scalar>::Real> = E::METHOD;

    #[inline(always)]
    fn convolution(
        g: &[Vector<E::Scalar, N>; 4],
        step: &mut impl Parts<E::Scalar, N>,
    ) -> Vector<E::Scalar, N> {
        E::convolution(g, step)
    }

    #[inline(always)]
    fn derivatives(&self, t: <E::Scalar as Scalar>::Real, y: &[E::Scalar; N]) -> [[E::Scalar; N]; 3] {
        // A method that needs more than y′ starts only if the reading is trusted.
        if self.trusts() {
            self.read.derivatives(t, y)
        } else {
            [self.rhs(t, y), [Zero::zero(); N], [Zero::zero(); N]]
        }
    }
}

/// What the convolution of a step calls, at a fraction `c` of the step.
pub trait Parts<T: Scalar, const N: usize> {
    /// The first approximation u.
    fn approximation(&mut self, c: T::Real) -> Vector<T, N>;
    /// Gₙ of the solution through the state `u`.
    fn forcing(&mut self, c: T::Real, u: &Vector<T, N>) -> Vector<T, N>;
    /// e^(cZ)v.
    fn flow(&mut self, c: T::Real, v: &Vector<T, N>) -> Vector<T, N>;
}

/// The explicit method that gives the values at the nodes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Approximation {
    /// Iserles, (6).
    Lawson,
    /// Iserles, (8).
    Hermite,
}

/// A quadrature method, in the paper's letters.
pub struct Method<R: 'static> {
    /// The first approximation.
    pub approximation: Approximation,
    /// The derivatives that it uses at each point.
    pub s: usize,
    /// The convolution formula, or 0 for the first approximation alone.
    pub n: usize,
    /// The order, once every past point is known.
    pub order: usize,
    /// The number of steps without error control that one Jacobian serves.
    pub jacobian_every: usize,
    /// The poles of [`Equation::Exponential`].
    pub poles: &'static [Root<R>],
    /// The nodes of the collocation, from 0 to 1.
    pub check_nodes: &'static [R],
    /// The poles of [`Equation::Check`].
    pub check_poles: &'static [Root<R>],
}
