//! One of two problems, chosen when a solve starts.

use super::problem::Problem;
use crate::driver::Check;
use crate::driver::Stats;
use crate::error::ErrorKind;
use crate::newton::Jacobian;
use crate::system::System;

/// A problem, its Jacobian or its factors, in one of two forms. A solve keeps to one.
#[derive(Clone)]
pub enum Either<A, B> {
    /// The first form.
    First(A),
    /// The second.
    Second(B),
}

macro_rules! either {
    ($value:expr, $inner:ident => $result:expr) => {
        match $value {
            Either::First($inner) => $result,
            Either::Second($inner) => $result,
        }
    };
}

impl<A: Problem<N>, B: Problem<N, Real = A::Real, Entry = A::Entry>, const N: usize> System<N>
    for Either<A, B>
{
    type Scalar = A::Entry;

    #[inline]
    fn rhs(&self, t: A::Real, y: &[A::Entry; N]) -> [A::Entry; N] {
        either!(self, system => system.rhs(t, y))
    }

    fn is_linear(&self) -> bool {
        either!(self, system => system.is_linear())
    }

    fn is_time_opaque(&self) -> bool {
        either!(self, system => system.is_time_opaque())
    }

    fn confirm(&self, check: Check<A::Real>, y: &[A::Entry; N]) -> Result<(), ErrorKind> {
        either!(self, system => system.confirm(check, y))
    }
}

impl<A: Problem<N>, B: Problem<N, Real = A::Real, Entry = A::Entry>, const N: usize> Problem<N>
    for Either<A, B>
{
    type Real = A::Real;
    type Entry = A::Entry;
    type Jacobian = Either<A::Jacobian, B::Jacobian>;
    type Factors = Either<A::Factors, B::Factors>;

    fn linearise(
        &self,
        t: A::Real,
        y: &[A::Entry; N],
        stats: &mut Stats,
    ) -> Result<Self::Jacobian, ErrorKind> {
        match self {
            Self::First(problem) => problem.linearise(t, y, stats).map(Either::First),
            Self::Second(problem) => problem.linearise(t, y, stats).map(Either::Second),
        }
    }

    fn factor(jacobian: &Self::Jacobian, tau: A::Real) -> Result<Self::Factors, ErrorKind> {
        match jacobian {
            Either::First(jacobian) => A::factor(jacobian, tau).map(Either::First),
            Either::Second(jacobian) => B::factor(jacobian, tau).map(Either::Second),
        }
    }

    fn solve(&self, factors: &Self::Factors, v: &mut [A::Entry; N]) {
        match (self, factors) {
            (Self::First(problem), Either::First(factors)) => problem.solve(factors, v),
            (Self::Second(problem), Either::Second(factors)) => problem.solve(factors, v),
            _ => unreachable!("a problem is given only its own factors"),
        }
    }
}

impl<R, A: Jacobian<R, N>, B: Jacobian<R, N>, const N: usize> Jacobian<R, N> for Either<A, B> {
    fn magnify(&self, sizes: &[R; N]) -> [R; N] {
        either!(self, jacobian => jacobian.magnify(sizes))
    }

    fn outgrows(&self, reach: R, resting: impl FnOnce() -> [bool; N]) -> bool {
        either!(self, jacobian => jacobian.outgrows(reach, resting))
    }
}
