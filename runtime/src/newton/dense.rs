//! A Jacobian that is stored as a matrix.

use nalgebra::Const;
use num_traits::Zero;

use super::Jacobian;
use super::guard::{gershgorin, outgrows};
use crate::driver::Stats;
use crate::error::ErrorKind;
use crate::linalg::{Mat, Square};
use crate::scalar::Scalar;
use crate::system::{System, write_finite_jacobian};

/// From this size on, a loop over the pattern is quicker than one over all entries.
const SPARSE: usize = 10;

/// A matrix, and the places outside which it is zero if they are known.
#[derive(Clone)]
pub struct DenseJacobian<T: Scalar, const N: usize> {
    pub matrix: Square<T, Const<N>>,
    pub pattern: Option<&'static [(u8, u8)]>,
}

impl<T: Scalar, const N: usize> DenseJacobian<T, N> {
    /// That of `system` at (t, y), counted in `stats`.
    #[inline(always)]
    pub fn new<F: System<N, Scalar = T>>(
        system: &F,
        t: T::Real,
        y: &[T; N],
        stats: &mut Stats,
    ) -> Result<Self, ErrorKind> {
        let mut jacobian = Self { matrix: Mat::zeros(Const, Const), pattern: None };
        jacobian.renew(system, t, y, stats)?;
        Ok(jacobian)
    }

    /// The same, over an earlier Jacobian of that system.
    #[inline(always)]
    pub fn renew<F: System<N, Scalar = T>>(
        &mut self,
        system: &F,
        t: T::Real,
        y: &[T; N],
        stats: &mut Stats,
    ) -> Result<(), ErrorKind> {
        self.pattern = F::PATTERN.filter(|_| system.is_symbolic());
        let places = self.places();
        write_finite_jacobian(system, (t, y), (&mut self.matrix, places), stats)
    }

    /// The places that are worth visiting one by one.
    #[inline(always)]
    fn places(&self) -> Option<&'static [(u8, u8)]> {
        self.pattern.filter(|_| N >= SPARSE)
    }
}

impl<T: Scalar, const N: usize> Jacobian<T::Real, N> for DenseJacobian<T, N> {
    #[inline(always)]
    fn magnify(&self, sizes: &[T::Real; N]) -> [T::Real; N] {
        let Some(places) = self.places() else { return self.matrix.magnify(sizes) };
        let mut sums = [T::Real::zero(); N];
        for (i, j) in places.iter().map(|&(i, j)| (usize::from(i), usize::from(j))) {
            sums[i] += self.matrix[(i, j)].size() * sizes[j];
        }
        sums
    }

    #[inline(always)]
    fn outgrows(&self, reach: T::Real, resting: impl FnOnce() -> [bool; N]) -> bool {
        let is_dominant = |places: &[(u8, u8)]| {
            let mut sums = [T::Real::zero(); N];
            places
                .iter()
                .for_each(|&(i, j)| sums[usize::from(j)] += self.matrix[(i.into(), j.into())].size());
            gershgorin(&self.matrix, &sums, reach)
        };
        !self.places().is_some_and(is_dominant) && self.matrix.outgrows(reach, resting)
    }
}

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
