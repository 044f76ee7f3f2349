//! The factors of I − γh·J: for the Jacobian's own pattern while its pivots are good, and else by partial pivoting.

use nalgebra::Const;
use num_traits::{Float, One, Zero};

use super::dense::DenseJacobian;
use crate::driver::Stats;
use crate::error::ErrorKind;
use crate::linalg::{Lu, Square};
use crate::scalar::{Real, Scalar};
use crate::system::System;

/// Elimination may take this many times an entry's own size from the diagonal.
const LARGEST_GROWTH: f64 = 256.0;

/// The weight γh has the type `W`, which may be complex where J is real.
pub struct Factors<W: Scalar, const N: usize> {
    lu: Lu<W, Const<N>>,
    /// Whether its room holds the generated factors.
    is_patterned: bool,
}

impl<W: Scalar, const N: usize> Factors<W, N> {
    /// Room for [`Self::refactor`].
    #[inline(always)]
    pub fn room() -> Self {
        Self { lu: Lu::room(Square::zeros(Const, Const)), is_patterned: false }
    }

    /// Those of I − `weight`·J, for a Jacobian of the system `F`.
    #[inline(always)]
    pub fn new<F: System<N, Scalar: Scalar<Real = W::Real>>>(
        jacobian: &DenseJacobian<F::Scalar, N>,
        weight: W,
    ) -> Result<Self, ErrorKind> {
        let mut factors = Self::room();
        factors.refactor::<F>(jacobian, weight)?;
        Ok(factors)
    }

    /// The same, in place.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn refactor<F: System<N, Scalar: Scalar<Real = W::Real>>>(
        &mut self,
        jacobian: &DenseJacobian<F::Scalar, N>,
        weight: W,
    ) -> Result<(), ErrorKind> {
        let times = |entry: F::Scalar| {
            if F::Scalar::COMPLEX {
                -weight * W::from_parts(entry.parts())
            } else {
                (-weight).scaled(entry.parts().re)
            }
        };
        if const { F::PATTERN.is_none() } {
            return self.by_pivoting(jacobian, times);
        }
        self.is_patterned = jacobian.pattern.is_some();
        if self.is_patterned {
            let is_good = &mut self.is_patterned;
            F::eliminate(
                #[inline(always)]
                |i, j| {
                    if i == j {
                        times(jacobian.matrix[(i, j)]) + W::one()
                    } else {
                        times(jacobian.matrix[(i, j)])
                    }
                },
                #[inline(always)]
                |taken: &[W], own: W| {
                    let pivot = taken.iter().fold(own, |rest, &term| rest - term);
                    let lost = taken.iter().fold(W::Real::zero(), |sum, term| sum + term.size());
                    // A pivot that is mostly rounding is left for the verdict of partial pivoting.
                    *is_good &= (lost <= W::Real::of(LARGEST_GROWTH) * own.size())
                        & (lost * W::Real::of(1024.0) * W::rounding() < pivot.size())
                        & pivot.size().is_finite();
                    pivot.quick_inverse()
                },
                self.lu.room_mut(),
            );
        }
        if self.is_patterned { Ok(()) } else { self.fall_back(jacobian, times) }
    }

    #[cold]
    #[inline(never)]
    fn fall_back<T: Scalar>(
        &mut self,
        jacobian: &DenseJacobian<T, N>,
        times: impl Fn(T) -> W,
    ) -> Result<(), ErrorKind> {
        self.by_pivoting(jacobian, times)
    }

    #[inline(always)]
    fn by_pivoting<T: Scalar>(
        &mut self,
        jacobian: &DenseJacobian<T, N>,
        times: impl Fn(T) -> W,
    ) -> Result<(), ErrorKind> {
        self.lu.refactor(
            #[inline(always)]
            |matrix| {
                matrix
                    .entries_mut()
                    .iter_mut()
                    .zip(jacobian.matrix.entries())
                    .for_each(|(slot, &entry)| *slot = times(entry));
                matrix.add_identity(W::Real::one());
            },
        )
    }

    /// x ← (I − γh·J)⁻¹·x, for the same system.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn solve<F: System<N>>(&self, x: &mut [W; N]) {
        if const { F::PATTERN.is_none() } {
            self.lu.solve_vector(x);
        } else if self.is_patterned {
            F::substitute(self.lu.room_ref(), x);
        } else {
            *x = self.solve_apart(*x);
        }
    }

    /// It takes `x` by value, so that the usual path can keep it in registers.
    #[cold]
    #[inline(never)]
    fn solve_apart(&self, mut x: [W; N]) -> [W; N] {
        self.lu.solve_vector(&mut x);
        x
    }
}

/// What divides by I − τJ, with the Jacobian at (t, y).
#[inline]
pub fn damping<T: Scalar, F: System<N, Scalar = T>, const N: usize>(
    system: &F,
    (t, y): (T::Real, &[T; N]),
    tau: T::Real,
    stats: &mut Stats,
) -> Result<impl Fn(&mut [T; N]) + use<T, F, N>, ErrorKind> {
    let factors = Factors::new::<F>(&DenseJacobian::new(system, t, y, stats)?, T::lift(tau))?;
    stats.factorisations += 1;
    Ok(move |v: &mut [T; N]| factors.solve::<F>(v))
}
