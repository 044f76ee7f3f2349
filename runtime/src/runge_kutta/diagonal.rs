//! Stages that are solved one after another.

use super::equations::{DenseJacobian, Equations, Iterate, StageFactors};
use super::table::ImplicitMethod;
use crate::driver::Stats;
use crate::linalg::Vector;
use crate::newton::{Failure, Iteration};
use crate::scalar::Real;
use crate::system::System;

impl<F, M, R, const N: usize, const S: usize, const REAL: usize, const PAIRS: usize>
    Equations<'_, F, M, R, N, S, REAL, PAIRS>
where
    F: System<N, Scalar = R>,
    M: ImplicitMethod<S, REAL, PAIRS, Real = R>,
    R: Real,
{
    /// Solves Zᵢ = Σⱼ<ᵢ aᵢⱼKⱼ + aᵢᵢKᵢ, where Kᵢ = h·f(t + cᵢh, y + Zᵢ), for each i.
    #[inline(always)]
    pub fn solve_in_turn(
        &self,
        h: R,
        iterate: &mut Iterate<R, N, S>,
        factors: &StageFactors<R, N, REAL, PAIRS>,
        iteration: &mut Iteration<'_, R, DenseJacobian<R, N>, N>,
        stats: &mut Stats,
    ) -> Result<(), Failure> {
        let (table, start) = (M::TABLE, self.start);
        iterate.slopes = [Vector::ZERO; S];
        for i in 0..S {
            let (known, diagonal) = (Vector::combine(&table.a[i], &iterate.slopes), table.a[i][i]);
            let z = &mut iterate.increments[i];
            iterate.slopes[i] = if let Some(index) = M::PLAN.real.iter().position(|&value| value == diagonal)
            {
                iterate.focus = i;
                let (stage, solve) =
                    ((start.time(table.c[i], h), start.y), |x: &mut _| factors.solve_real(index, x));
                iteration.stage(start.system, stage, (known, diagonal * h), z, solve, stats)?;
                // By (4.1). Calling f again would multiply the iteration's error by hJ.
                (*z - known) * diagonal.recip()
            } else if i == 0 {
                *z = known;
                *start.slope * h
            } else {
                *z = known;
                start.rhs(table.c[i], h, *start.y + known, stats) * h
            };
        }
        Ok(())
    }

    /// The change of y over the step.
    #[inline(always)]
    pub fn change_in_turn(iterate: &Iterate<R, N, S>) -> Vector<R, N> {
        let table = M::TABLE;
        if table.b == table.a[S - 1] {
            iterate.increments[S - 1]
        } else {
            Vector::combine(&table.b, &iterate.slopes)
        }
    }
}
