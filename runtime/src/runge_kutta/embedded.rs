//! Error control for Radau IIA, from the one step.

use super::estimator::{Candidate, Estimator};
use super::implicit::Implicit;
use super::scheme::{Scheme, Start};
use super::table::ImplicitMethod;
use crate::driver::{Stats, Tolerances, Trial};
use crate::newton::Failure;
use crate::scalar::Real;
use crate::system::{System, error_norm};

/// The polynomial u through the stages satisfies the equation at every node, but not at the start. The
/// estimate is γ(I − γhJ)⁻¹h(f(t, y) − u′(t)), where 1/γ is the pole of the stability function.
pub struct Embedded<K> {
    scheme: K,
    /// Whether the last attempt was too inaccurate.
    retrying: bool,
}

impl<M, R, const N: usize, const S: usize, const REAL: usize, const PAIRS: usize> Estimator<R, N>
    for Embedded<Implicit<M, R, N, S, REAL, PAIRS>>
where
    M: ImplicitMethod<R, N, S, REAL, PAIRS>,
    R: Real,
{
    type Scheme = Implicit<M, R, N, S, REAL, PAIRS>;
    const POWER: u32 = S as u32 + 1;

    #[inline]
    fn new() -> Self {
        Self { scheme: Scheme::new(), retrying: false }
    }

    #[inline(always)]
    fn scheme(&mut self) -> &mut Self::Scheme {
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
        let y = self.scheme.attempt(start, h, tolerances, stats).map_err(Failure::trial)?.y;
        let gamma = M::PLAN.pole.recip();
        let defect = *start.slope * (gamma * h) - self.scheme.first_slope() * gamma;
        let estimate = self.scheme.damp(start, defect);
        let mut error = error_norm(&estimate, start.y, &y, tolerances);
        // In stiff components the estimate also holds the last step's error, which can be S tolerances.
        // This step damps that error, and no shorter step would remove it from the estimate.
        if self.retrying && R::one() < error && error <= R::count(2 * S) {
            let fresh = error_norm(&self.scheme.damp(start, estimate), start.y, &y, tolerances);
            error = if fresh <= R::of(0.1) { R::one() } else { error };
        }
        self.retrying = error > R::one();
        let end = Candidate::new(start, h, (y, None), error, stats)?;
        self.scheme.guard(start, h, y, stats).map_err(Failure::trial)?;
        Ok(end)
    }

    #[inline(always)]
    fn step_ratio(&self, wanted: R) -> R {
        self.scheme.step_ratio(wanted)
    }
}
