//! Tables whose stages need no iteration.

use core::marker::PhantomData;

use super::scheme::{Scheme, Start, Stride};
use super::table::Method;
use crate::driver::{Stats, Tolerances};
use crate::error::ErrorKind;
use crate::linalg::{Vector, unroll};
use crate::newton::Failure;
use crate::scalar::Real;
use crate::system::System;

/// The explicit table of `M`.
pub struct Explicit<M, const S: usize>(PhantomData<fn() -> M>);

impl<R: Real, M: Method<S, Real = R>, const S: usize> Explicit<M, S> {
    #[inline(always)]
    fn step<const N: usize>(
        start: &Start<'_, impl System<N, Scalar = R>, R, N>,
        h: R,
        stats: &mut Stats,
    ) -> Stride<R, N> {
        let table = M::TABLE;
        let mut slopes = [*start.slope; S];
        unroll::<S>(
            #[inline(always)]
            |i| {
                if i > 0 {
                    let stage = *start.y + Vector::combine_scaled(h, &table.a[i], &slopes);
                    slopes[i] = start.rhs(table.c[i], h, stage, stats);
                }
            },
        );
        let [first, last] = table.edges_of(&slopes);
        Stride { y: *start.y + Vector::combine_scaled(h, &table.b, &slopes), edges: [first * h, last * h] }
    }
}

impl<R: Real, M: Method<S, Real = R>, const N: usize, const S: usize> Scheme<R, N> for Explicit<M, S> {
    const ORDER: u32 = M::TABLE.order;
    const NEEDS_SLOPE: bool = true;
    const IMPLICIT: bool = false;

    #[inline(always)]
    fn edge_weight() -> Option<R> {
        M::TABLE.edges.as_ref().map(|edges| edges.weight)
    }

    fn new() -> Self {
        Self(PhantomData)
    }

    #[inline(always)]
    fn advance(
        &mut self,
        start: &Start<'_, impl System<N, Scalar = R>, R, N>,
        h: R,
        stats: &mut Stats,
    ) -> Result<Vector<R, N>, ErrorKind> {
        Ok(Self::step(start, h, stats).y)
    }

    #[inline]
    fn attempt(
        &mut self,
        start: &Start<'_, impl System<N, Scalar = R>, R, N>,
        h: R,
        _: &Tolerances<'_, R>,
        stats: &mut Stats,
    ) -> Result<Stride<R, N>, Failure> {
        Ok(Self::step(start, h, stats))
    }
}
