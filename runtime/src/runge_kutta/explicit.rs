//! Tables whose stages need no iteration.

use core::marker::PhantomData;

use super::scheme::{Scheme, Start, Stride};
use super::table::ExplicitMethod;
use crate::driver::{Stats, Tolerances};
use crate::error::ErrorKind;
use crate::linalg::Vector;
use crate::newton::Failure;
use crate::scalar::Real;
use crate::system::{Polynomial, System};

/// The explicit table of `M`, on `N` real numbers.
pub struct Explicit<M, R, const N: usize, const S: usize> {
    /// f at the stages of a pair's last step.
    slopes: Option<[Vector<R, N>; S]>,
    method: PhantomData<fn() -> M>,
}

impl<R: Real, M: ExplicitMethod<R, N, S>, const N: usize, const S: usize> Explicit<M, R, N, S> {
    /// The end of the step, and f at the stages.
    #[inline(always)]
    fn step(
        start: &Start<'_, impl System<N, Scalar = R>, R, N>,
        h: R,
        stats: &mut Stats,
    ) -> (Vector<R, N>, [Vector<R, N>; S]) {
        M::step(
            h,
            start.y,
            start.slope,
            #[inline(always)]
            |c, y| start.rhs(c, h, y, stats),
        )
    }
}

impl<R: Real, M: ExplicitMethod<R, N, S>, const N: usize, const S: usize> Scheme<R, N>
    for Explicit<M, R, N, S>
{
    const ORDER: u32 = M::TABLE.order;
    const NEEDS_SLOPE: bool = true;
    const IMPLICIT: bool = false;

    #[inline(always)]
    fn edge_weight() -> Option<R> {
        M::TABLE.edge_weight
    }

    fn new() -> Self {
        Self { slopes: None, method: PhantomData }
    }

    #[inline(always)]
    fn advance(
        &mut self,
        start: &Start<'_, impl System<N, Scalar = R>, R, N>,
        h: R,
        stats: &mut Stats,
    ) -> Result<Vector<R, N>, ErrorKind> {
        Ok(Self::step(start, h, stats).0)
    }

    #[inline]
    fn attempt(
        &mut self,
        start: &Start<'_, impl System<N, Scalar = R>, R, N>,
        h: R,
        _: &Tolerances<'_, R>,
        stats: &mut Stats,
    ) -> Result<Stride<R, N>, Failure> {
        let (y, slopes) = Self::step(start, h, stats);
        if M::TABLE.embedding.is_some() {
            self.slopes = Some(slopes);
        }
        let [first, second] = M::sums(&slopes);
        Ok(Stride { y, sums: [first * h, second * h] })
    }

    #[inline(always)]
    fn last_slope(&self) -> Option<Vector<R, N>> {
        self.slopes.as_ref().map(|slopes| slopes[S - 1])
    }

    #[inline]
    fn shape(&self, polynomial: &mut Polynomial<[R; N]>, h: R, end_slope: &Vector<R, N>) {
        let (Some(slopes), Some(embedding)) = (&self.slopes, &M::TABLE.embedding) else { return };
        polynomial.touch(R::zero(), slopes[0] * h);
        polynomial.touch(R::one(), *end_slope * h);
        for (node, weights, end) in embedding.inside {
            polynomial.pass_through(*node, (Vector::combine(weights, slopes) + *end_slope * *end) * h);
        }
    }
}
