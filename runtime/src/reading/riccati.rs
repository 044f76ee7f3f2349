//! Compares the blocks of a Riccati equation with the function that they were read from.

use core::array;

use nalgebra::Const;
use num_traits::{Float, One};

use super::check::{Check, Comparison, Penalty};
use crate::error::ErrorKind;
use crate::linalg::{Mat, Mirror, Square};
use crate::scalar::{Real, Scalar, larger, largest};

/// What the macro read, for an X of `N` rows and `M` columns and an A of `D` of each.
pub struct Blocks<'a, T, A, const N: usize, const M: usize, const D: usize> {
    /// A(t), for X less the origin.
    pub matrix: A,
    /// The origin, column by column.
    pub origin: Option<&'a [T]>,
    /// The symmetry that the reading assumes of X.
    pub mirror: Option<Mirror>,
    /// Whether the blocks come of multiplying out a product of differences, such as (X − C)².
    pub multiplied_out: bool,
}

type Block<T, const N: usize, const M: usize> = Mat<T, Const<N>, Const<M>>;

impl<T, A, const N: usize, const M: usize, const D: usize> Blocks<'_, T, A, N, M, D>
where
    T: Scalar,
    A: Fn(T::Real) -> Result<Square<T, Const<D>>, ErrorKind>,
{
    /// Refuses blocks that do not give the `function` at the state `x`, or at zero if that is empty.
    #[inline]
    pub fn confirm<const LEN: usize>(
        &self,
        check: Check<T::Real>,
        x: &[T],
        function: impl Fn(T::Real, &[T; LEN]) -> [T; LEN],
    ) -> Result<(), ErrorKind> {
        let x = array::from_fn(|k| x.get(k).copied().unwrap_or_default());
        let fit = |x: &mut [T; LEN]| self.mirror.into_iter().for_each(|mirror| mirror.symmetrise(N, x));
        let model = |t, x: &[T; LEN]| self.slope(t, x);
        if !(Comparison { check, penalty: Penalty::Error, model, function, fit }).holds(&x) {
            Err(ErrorKind::Misread)
        } else if self.multiplied_out && !check.is_start && self.cancels(check, &x) {
            Err(ErrorKind::ToleranceTooSmall)
        } else {
            Ok(())
        }
    }

    /// A₂₁ + A₂₂·X − X·(A₁₁ + A₁₂·X). Where there is no A it is NaN, and the step will say why.
    #[inline]
    fn slope<const LEN: usize>(&self, t: T::Real, x: &[T; LEN]) -> [T; LEN] {
        let Ok(a) = &(self.matrix)(t) else { return [T::lift(T::Real::nan()); LEN] };
        let (x, mut image) = (self.shifted(x), a.block(0, 0, Const::<D>, Const::<M>));
        image.add_product(&a.block(0, M, Const::<D>, Const::<N>), &x);
        let pull = x.times(&image.block(0, 0, Const::<M>, Const::<M>));
        array::from_fn(|k| image[(M + k % N, k / N)] - pull[(k % N, k / N)])
    }

    /// Whether the rounding of the quadratic term, which the written form did not have, moves `x` too far.
    fn cancels(&self, check: Check<T::Real>, entries: &[T]) -> bool {
        let (Ok(a), x, one) = (&(self.matrix)(check.times[0]), self.shifted(entries), T::Real::one()) else {
            return false;
        };
        let quadratic = a.block(0, M, Const::<M>, Const::<N>);
        let (left, right) = (x.times(&quadratic), quadratic.times(&x));
        let rate = a.block(M, M, Const, Const).plus(-one, &left).largest()
            + a.block(0, 0, Const, Const).plus(one, &right).largest();
        let drift = T::Real::epsilon() * left.times(&x).largest() / larger(rate, check.length().recip());
        let size = largest(entries);
        let allowed = check.tolerance.map(|tolerance| T::Real::of(30.0) * tolerance.allowed(size));
        drift.is_finite() && drift > allowed.unwrap_or(T::Real::epsilon().sqrt() * size)
    }

    #[inline(always)]
    fn shifted(&self, x: &[T]) -> Block<T, N, M> {
        let entry = |k: usize| self.origin.map_or(x[k], |origin| x[k] - origin[k]);
        Mat::from_fn(Const, Const, |i, j| entry(i + j * N))
    }
}
