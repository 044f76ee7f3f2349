//! Stages that are solved together, through one N×N system for each eigenvalue or pair of A.

use super::equations::{Equations, Factors, Jacobian};
use super::table::{Coupling, ImplicitMethod, combine, mix, plus, times};
use crate::driver::Stats;
use crate::linalg::unroll;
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
        increments: &mut [[R; N]; S],
        factors: &Factors<R, N, REAL, PAIRS>,
        iteration: &mut Iteration<'_, R, Jacobian<R, N>, N>,
        stats: &mut Stats,
    ) -> Result<(), Failure> {
        let Some(coupling) = &M::PLAN.coupling else { return Ok(()) };
        iteration.run(
            self.start.y,
            increments,
            coupling.norm * h.abs(),
            #[inline(always)]
            |z| {
                let mut residual = mix(&M::TABLE.a, &self.evaluate(h, z, stats));
                let implicit = self.implicit_part(coupling, h, z);
                unroll::<S>(
                    #[inline(always)]
                    |i| residual[i] = plus(&times(-R::one(), &implicit[i]), h, &residual[i]),
                );
                residual
            },
            #[inline(always)]
            |residual| {
                let mut x = mix(&coupling.t_inverse, residual);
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
                *residual = mix(&coupling.t, &x);
            },
        )
    }

    /// The change of y over the step, and h·f at each stage.
    #[inline(always)]
    pub fn change_together(
        &self,
        coupling: &Coupling<R, S>,
        h: R,
        z: &[[R; N]; S],
        stats: &mut Stats,
    ) -> ([R; N], [[R; N]; S]) {
        let (first, weights) = &coupling.update;
        let (change, slopes) = if let Some(inverse) = &coupling.inverse {
            // By (4.1). Calling f again would multiply the iteration's error by hJ.
            (combine(weights, z), mix(inverse, &self.implicit_part(coupling, h, z)))
        } else {
            let slopes = self.evaluate(h, z, stats).map(|slope| times(h, &slope));
            (combine(weights, &slopes), slopes)
        };
        (if first.is_zero() { change } else { plus(&change, *first * h, self.start.slope) }, slopes)
    }

    /// F(y + Z).
    #[inline(always)]
    fn evaluate(&self, h: R, z: &[[R; N]; S], stats: &mut Stats) -> [[R; N]; S] {
        let mut slopes = *z;
        unroll::<S>(
            #[inline(always)]
            |i| slopes[i] = self.start.rhs(M::TABLE.c[i], h, &plus(self.start.y, R::one(), &z[i]), stats),
        );
        slopes
    }

    /// Y − Ψ, with Ψ from (1.13) or (1.13a).
    #[inline(always)]
    fn implicit_part(&self, coupling: &Coupling<R, S>, h: R, z: &[[R; N]; S]) -> [[R; N]; S] {
        let mut part = *z;
        if let Some(first) = &coupling.first {
            unroll::<S>(
                #[inline(always)]
                |i| part[i] = plus(&z[i], -first[i] * h, self.start.slope),
            );
        }
        part
    }
}
