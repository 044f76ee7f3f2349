//! A Jacobian that is stored as a matrix.

use nalgebra::Const;
use num_traits::Zero;

use super::{Jacobian, outgrows};
use crate::driver::Stats;
use crate::error::ErrorKind;
use crate::linalg::{Lu, Mat, Square};
use crate::scalar::Scalar;
use crate::system::{System, finite_jacobian};

impl<T: Scalar, const N: usize> Jacobian<T::Real, N> for Square<T, Const<N>> {
    #[inline(always)]
    fn magnify(&self, sizes: &[T::Real; N]) -> [T::Real; N] {
        let mut sums = [T::Real::zero(); N];
        for (i, sum) in sums.iter_mut().enumerate() {
            for (entry, &size) in self.row(i).iter().zip(sizes) {
                *sum += entry.size() * size;
            }
        }
        sums
    }

    #[inline(always)]
    fn outgrows(&self, reach: T::Real, resting: impl FnOnce() -> [bool; N]) -> bool {
        outgrows(self, reach) && moving_part_outgrows(self, reach, &resting())
    }
}

#[cold]
fn moving_part_outgrows<T: Scalar, const N: usize>(
    jacobian: &Square<T, Const<N>>,
    reach: T::Real,
    resting: &[bool; N],
) -> bool {
    let entry = |i: usize, j: usize| if resting[i] { T::zero() } else { jacobian[(i, j)] };
    !resting.contains(&true) || outgrows(&Mat::from_fn(Const::<N>, Const, entry), reach)
}

/// What divides by I − τJ, with the Jacobian at (t, y).
#[inline]
pub fn damping<T: Scalar, F: System<N, Scalar = T>, const N: usize>(
    system: &F,
    (t, y): (T::Real, &[T; N]),
    tau: T::Real,
    stats: &mut Stats,
) -> Result<impl Fn(&mut [T; N]) + use<T, F, N>, ErrorKind> {
    let lu = factor(&finite_jacobian(system, t, y, stats)?, T::lift(tau))?;
    stats.factorisations += 1;
    Ok(move |v: &mut [T; N]| lu.solve_vector(v))
}

/// The factors of I − `weight`·J.
#[inline(always)]
pub fn factor<T: Scalar, const N: usize>(
    jacobian: &Square<T, Const<N>>,
    weight: T,
) -> Result<Lu<T, Const<N>>, ErrorKind> {
    let mut lu = Lu::room(jacobian.zeroed());
    refactor(&mut lu, jacobian, weight)?;
    Ok(lu)
}

/// The same, in place. The weight may be complex where J is real.
#[inline(always)]
pub fn refactor<T: Scalar, W: Scalar<Real = T::Real>, const N: usize>(
    lu: &mut Lu<W, Const<N>>,
    jacobian: &Square<T, Const<N>>,
    weight: W,
) -> Result<(), ErrorKind> {
    lu.refactor(
        #[inline(always)]
        |matrix| {
            for (slot, entry) in matrix.entries_mut().iter_mut().zip(jacobian.entries()) {
                *slot = if T::COMPLEX {
                    -weight * W::from_parts(entry.parts())
                } else {
                    (-weight).scaled(entry.parts().re)
                };
            }
            matrix.add_to_diagonal(W::one());
        },
    )
}
