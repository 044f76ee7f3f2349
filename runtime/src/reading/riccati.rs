//! Compares the blocks of a Riccati equation with the function that they were read from.

use core::array;

use nalgebra::Const;
use num_traits::{Float, One};

use super::check::{Comparison, Field, Penalty};
use crate::driver::Check;
use crate::error::ErrorKind;
use crate::linalg::{Involution, Mat, Square, dispatch, slope};
use crate::scalar::{Real, Scalar, larger, largest};

/// What the macro read, for an X of `N` rows, `M` columns and `LEN` entries, and an A of side `D`.
pub struct Blocks<'a, T, A, const N: usize, const M: usize, const D: usize, const LEN: usize> {
    /// A(t), for X less the origin.
    matrix: A,
    /// The symmetry that the reading assumes of X.
    involution: Option<Involution>,
    /// The origin, column by column.
    origin: Option<&'a [T]>,
    multiplied_out: bool,
}

type Block<T, const N: usize, const M: usize> = Mat<T, Const<N>, Const<M>>;

impl<'a, T, A, const N: usize, const M: usize, const D: usize, const LEN: usize>
    Blocks<'a, T, A, N, M, D, LEN>
where
    T: Scalar,
    A: Fn(T::Real) -> Result<Square<T, Const<D>>, ErrorKind>,
{
    /// The blocks of `matrix`, which are meant for an X that is its own image under `involution`.
    #[inline(always)]
    pub fn new(matrix: A, involution: Option<Involution>) -> Self {
        Self { matrix, involution, origin: None, multiplied_out: false }
    }

    /// Notes that they come of multiplying out a product of differences, such as (X − C)², about an origin.
    #[inline(always)]
    pub fn multiplied_out(self, origin: Option<&'a [T]>) -> Self {
        Self { origin, multiplied_out: true, ..self }
    }

    /// Refuses blocks that do not give the `function` at the state `x`, or at zero if that is empty.
    #[inline]
    pub fn confirm(
        &self,
        check: Check<T::Real>,
        x: &[T],
        function: impl Fn(T::Real, &[T; LEN]) -> [T; LEN],
    ) -> Result<(), ErrorKind> {
        let x = array::from_fn(|k| x.get(k).copied().unwrap_or_default());
        if !self.compare(check, &function, |all| all.holds(&x)) {
            Err(ErrorKind::Misread)
        } else if self.multiplied_out && !check.is_start && self.cancels(check, &x) {
            Err(ErrorKind::ToleranceTooSmall)
        } else {
            Ok(())
        }
    }

    /// The same for a function that returns A.
    #[inline]
    pub fn confirm_matrix(
        &self,
        check: Check<T::Real>,
        x: &[T],
        function: impl Fn(T::Real) -> Square<T, Const<D>>,
    ) -> Result<(), ErrorKind> {
        let given = Blocks::<T, _, N, M, D, LEN>::new(|t| Ok(function(t)), None);
        self.confirm(check, x, |t, x| given.slope(t, x))
    }

    /// The same for blocks that were found by calling the function.
    pub fn confirm_probed(
        self,
        check: Check<T::Real>,
        x: &[T],
        function: impl Fn(T::Real, &[T; LEN]) -> [T; LEN],
    ) -> Result<(), ErrorKind> {
        let refused = |&t: &T::Real| matches!((self.matrix)(t), Err(ErrorKind::NotRiccati));
        if check.is_start && check.times.iter().any(refused) {
            return Err(ErrorKind::NotRiccati);
        }
        let outcome = self.multiplied_out(None).confirm(check, x, function);
        outcome.map_err(|cause| if cause == ErrorKind::Misread { ErrorKind::NotRiccati } else { cause })
    }

    /// Whether they give the `function` at a general state of about this size.
    pub(super) fn agree_near(
        &self,
        check: Check<T::Real>,
        size: T::Real,
        function: impl Fn(T::Real, &[T; LEN]) -> [T; LEN],
    ) -> bool {
        self.compare(check, &function, |all| {
            all.holds_at(check.times[0], &all.near::<0>(&[T::lift(size); LEN]))
        })
    }

    #[inline(always)]
    fn compare(
        &self,
        check: Check<T::Real>,
        function: Field<'_, T, LEN>,
        ask: impl FnOnce(Comparison<'_, T, LEN>) -> bool,
    ) -> bool {
        let (model, involution) = (&|t, x: &[T; LEN]| self.slope(t, x), self.involution.filter(|_| N == M));
        ask(Comparison { check, penalty: Penalty::Error, model, function, involution })
    }

    /// X′. Where there is no A it is NaN, and the step will say why.
    #[inline]
    fn slope(&self, t: T::Real, x: &[T; LEN]) -> [T; LEN] {
        let Ok(a) = &(self.matrix)(t) else { return [T::lift(T::Real::nan()); LEN] };
        let slope = dispatch(
            #[inline(always)]
            |cpu| slope(cpu, a, &self.shifted(x)),
        );
        array::from_fn(|k| slope[(k % N, k / N)])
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
        drift.is_finite() && drift > allowed.unwrap_or(T::Real::root_epsilon() * size)
    }

    #[inline(always)]
    fn shifted(&self, x: &[T]) -> Block<T, N, M> {
        let entry = |k: usize| self.origin.map_or(x[k], |origin| x[k] - origin[k]);
        Mat::from_fn(Const, Const, |i, j| entry(i + j * N))
    }
}
