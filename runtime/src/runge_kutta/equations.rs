//! The stage equations of one step, (1.6a), as the Newton iteration sees them.

use core::array;
use core::marker::PhantomData;

use super::scheme::Start;
use super::solver::{FactorsOf, Iterate, Solving, StageFactors};
use super::table::ImplicitMethod;
use crate::driver::Stats;
use crate::error::ErrorKind;
use crate::linalg::Vector;
use crate::newton::{DenseJacobian, Factors, Failure, Iteration, Stages};
use crate::scalar::Real;
use crate::system::System;

/// The equations of the table of `M`, for the system `F`.
pub struct Equations<'a, F, M, R, const N: usize, const S: usize, const REAL: usize, const PAIRS: usize> {
    pub start: &'a Start<'a, F, R, N>,
    pub method: PhantomData<M>,
}

impl<F, M, R, const N: usize, const S: usize, const REAL: usize, const PAIRS: usize>
    Equations<'_, F, M, R, N, S, REAL, PAIRS>
where
    F: System<N, Scalar = R>,
    M: ImplicitMethod<R, N, S, REAL, PAIRS>,
    R: Real,
{
    #[inline(always)]
    fn stage(&self, index: usize, h: R, iterate: &Iterate<R, N, S>) -> (R, Vector<R, N>) {
        (self.start.time(M::TABLE.c[index], h), *self.start.y + iterate.increments[index])
    }
}

impl<F, M, R, const N: usize, const S: usize, const REAL: usize, const PAIRS: usize> Stages<R, N>
    for Equations<'_, F, M, R, N, S, REAL, PAIRS>
where
    F: System<N, Scalar = R>,
    M: ImplicitMethod<R, N, S, REAL, PAIRS>,
    R: Real,
{
    type System = F;
    type Jacobian = DenseJacobian<R, N>;
    type Factors = StageFactors<R, N, REAL, PAIRS>;
    type Iterate = Iterate<R, N, S>;

    const LOOKS_AHEAD: bool = F::SYMBOLIC;

    fn system(&self) -> &F {
        self.start.system
    }

    #[inline(always)]
    fn jacobian(&self, t: R, y: &[R; N], stats: &mut Stats) -> Result<Self::Jacobian, ErrorKind> {
        DenseJacobian::new(self.start.system, t, y, stats)
    }

    #[inline(always)]
    fn renew(
        &self,
        jacobian: &mut Self::Jacobian,
        t: R,
        y: &[R; N],
        stats: &mut Stats,
    ) -> Result<(), ErrorKind> {
        jacobian.renew(self.start.system, t, y, stats)
    }

    #[inline(always)]
    fn start(&self) -> (R, &Vector<R, N>) {
        (self.start.step.time(R::zero()), self.start.y)
    }

    #[inline(always)]
    fn middle(&self, h: R, iterate: &Self::Iterate) -> (R, Vector<R, N>) {
        self.stage(iterate.focus, h, iterate)
    }

    fn last(&self, h: R, iterate: &Self::Iterate) -> (R, Vector<R, N>) {
        self.stage(S - 1, h, iterate)
    }

    #[inline(always)]
    fn pole(&self) -> R {
        M::PLAN.pole
    }

    #[inline(never)]
    fn factor(&self, jacobian: &Self::Jacobian, h: R) -> Result<Self::Factors, ErrorKind> {
        let mut factors = StageFactors {
            real: array::from_fn(|_| Factors::room()),
            complex: array::from_fn(|_| Factors::room()),
        };
        self.refactor(&mut factors, jacobian, h)?;
        Ok(factors)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn refactor(
        &self,
        factors: &mut Self::Factors,
        jacobian: &Self::Jacobian,
        h: R,
    ) -> Result<(), ErrorKind> {
        for (lu, &value) in factors.real.iter_mut().zip(&M::PLAN.real) {
            lu.refactor::<F>(jacobian, value * h)?;
        }
        for (lu, &value) in factors.complex.iter_mut().zip(&M::PLAN.complex) {
            lu.refactor::<F>(jacobian, value * h)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn iterate(
        &self,
        h: R,
        iterate: &mut Self::Iterate,
        factors: &Self::Factors,
        iteration: &mut Iteration<'_, R, Self::Jacobian, N>,
        stats: &mut Stats,
    ) -> Result<(), Failure> {
        let (start, factors) = (self.start, FactorsOf::new(factors, self.start.system));
        M::stages(
            h,
            start.slope,
            &mut Solving { start, h, nodes: &M::TABLE.c, iterate, factors, iteration, stats },
        )
    }
}
