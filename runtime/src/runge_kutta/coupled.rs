//! Stages that are solved together, through one N×N system for each eigenvalue or pair of A.

use super::equations::{DenseJacobian, Equations, StageFactors};
use super::table::{Coupling, ImplicitMethod};
use crate::driver::Stats;
use crate::linalg::{Vector, unroll};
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
    /// Solves Z = a₀⊗hf(t, y) + (A⊗I)hF(y + Z).
    #[inline(always)]
    pub fn solve_together(
        &self,
        h: R,
        increments: &mut [Vector<R, N>; S],
        factors: &StageFactors<R, N, REAL, PAIRS>,
        iteration: &mut Iteration<'_, R, DenseJacobian<R, N>, N>,
        stats: &mut Stats,
    ) -> Result<(), Failure> {
        let Some(coupling) = &M::PLAN.coupling else { return Ok(()) };
        iteration.run(
            self.start.y,
            increments,
            coupling.norm * h.abs(),
            #[inline(always)]
            |z| {
                let mut residual = Vector::mix(&M::TABLE.a, &self.evaluate(h, z, stats));
                let implicit = self.implicit_part(coupling, h, z);
                unroll::<S>(
                    #[inline(always)]
                    |i| residual[i] = residual[i] * h - implicit[i],
                );
                residual
            },
            #[inline(always)]
            |residual| {
                let mut x = Vector::mix(&coupling.t_inverse, residual);
                unroll::<REAL>(
                    #[inline(always)]
                    |index| factors.solve_real(index, &mut x[index]),
                );
                unroll::<PAIRS>(
                    #[inline(always)]
                    |index| {
                        let k = REAL + 2 * index;
                        [x[k], x[k + 1]] = factors.solve_complex(index, &x[k], &x[k + 1]);
                    },
                );
                *residual = Vector::mix(&coupling.t, &x);
            },
        )
    }

    /// The change of y over the step, and h·f at each stage.
    #[inline(always)]
    pub fn change_together(
        &self,
        coupling: &Coupling<R, S>,
        h: R,
        z: &[Vector<R, N>; S],
        stats: &mut Stats,
    ) -> (Vector<R, N>, [Vector<R, N>; S]) {
        let (first, weights) = &coupling.update;
        let (change, slopes) = if let Some(inverse) = &coupling.inverse {
            // By (4.1). Calling f again would multiply the iteration's error by hJ.
            (Vector::combine(weights, z), Vector::mix(inverse, &self.implicit_part(coupling, h, z)))
        } else {
            let slopes = self.evaluate(h, z, stats).map(|slope| slope * h);
            (Vector::combine(weights, &slopes), slopes)
        };
        (if first.is_zero() { change } else { change + *self.start.slope * (*first * h) }, slopes)
    }

    /// F(y + Z).
    #[inline(always)]
    fn evaluate(&self, h: R, z: &[Vector<R, N>; S], stats: &mut Stats) -> [Vector<R, N>; S] {
        let mut slopes = *z;
        unroll::<S>(
            #[inline(always)]
            |i| slopes[i] = self.start.rhs(M::TABLE.c[i], h, *self.start.y + z[i], stats),
        );
        slopes
    }

    /// Y − Ψ, with Ψ from (1.13) or (1.13a).
    #[inline(always)]
    fn implicit_part(&self, coupling: &Coupling<R, S>, h: R, z: &[Vector<R, N>; S]) -> [Vector<R, N>; S] {
        let mut part = *z;
        if let Some(first) = &coupling.first {
            unroll::<S>(
                #[inline(always)]
                |i| part[i] = z[i] - *self.start.slope * (first[i] * h),
            );
        }
        part
    }
}
