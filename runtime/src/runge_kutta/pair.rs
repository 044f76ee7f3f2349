//! Error control by an embedded pair.

use core::marker::PhantomData;

use super::estimator::{Candidate, Estimator};
use super::scheme::{Scheme, Start};
use super::table::{Embedding, Method};
use crate::driver::{Stats, Tolerances, Trial};
use crate::float::hypot;
use crate::newton::Failure;
use crate::scalar::Real;
use crate::system::{System, error_norm};

/// The estimate is h Σ (bᵢ − b̂ᵢ)fᵢ, and the solution goes on by b.
pub struct Pair<K, M, const S: usize> {
    scheme: K,
    method: PhantomData<fn() -> M>,
}

const fn embedding<R: Real, M: Method<R, N, S>, const N: usize, const S: usize>() -> &'static Embedding<R, S>
{
    M::TABLE.embedding.as_ref().expect("the macro gives a pair one")
}

impl<R: Real, K: Scheme<R, N>, M: Method<R, N, S>, const N: usize, const S: usize> Estimator<R, N>
    for Pair<K, M, S>
{
    type Scheme = K;
    const POWER: u32 = embedding::<R, M, N, S>().power;

    #[inline]
    fn new() -> Self {
        Self { scheme: K::new(), method: PhantomData }
    }

    #[inline(always)]
    fn scheme(&mut self) -> &mut K {
        &mut self.scheme
    }

    #[inline]
    fn attempt(
        &mut self,
        start: &Start<'_, impl System<N, Scalar = R>, R, N>,
        h: R,
        tolerances: &Tolerances<'_, R>,
        stats: &mut Stats,
    ) -> Result<Candidate<R, N>, Trial<R>> {
        let embedding = const { embedding::<R, M, N, S>() };
        let stride = self.scheme.attempt(start, h, tolerances, stats).map_err(Failure::trial)?;
        let [mut estimate, cruder] = stride.sums;
        if !embedding.first.is_zero() {
            estimate += *start.slope * (embedding.first * h);
        }
        // Only a result that is itself a stage has had its stiff error damped.
        if embedding.ends_on_a_stage {
            estimate = self.scheme.damp(start, estimate);
        }
        let mut error = error_norm(&estimate, start.y, &stride.y, tolerances);
        if embedding.tempered && error > R::zero() {
            error *= error / hypot(error, R::of(0.1) * error_norm(&cruder, start.y, &stride.y, tolerances));
        }
        let slope = self.scheme.last_slope().filter(|_| embedding.ends_on_a_stage);
        let end = Candidate::new(start, h, (stride.y, slope), error, stats)?;
        self.scheme.guard(start, h, end.y, stats).map_err(Failure::trial)?;
        Ok(end)
    }

    #[inline(always)]
    fn step_ratio(&self, wanted: R) -> R {
        self.scheme.step_ratio(wanted)
    }
}
