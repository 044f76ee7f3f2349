//! The stage equations of one step, (1.6a), as the Newton iteration sees them.

use core::array;
use core::marker::PhantomData;

use nalgebra::{Complex, Const};

use super::scheme::Start;
use super::table::ImplicitMethod;
use crate::driver::Stats;
use crate::error::ErrorKind;
use crate::linalg::{Lu, Square, Vector};
use crate::newton::{Failure, Iteration, Stages, refactor};
use crate::scalar::Real;
use crate::system::{System, finite_jacobian};

pub type DenseJacobian<R, const N: usize> = Square<R, Const<N>>;

/// The equations of the table of `M`, for the system `F`.
pub struct Equations<'a, F, M, R, const N: usize, const S: usize, const REAL: usize, const PAIRS: usize> {
    pub start: &'a Start<'a, F, R, N>,
    pub method: PhantomData<M>,
}

/// The stages so far.
#[derive(Clone, Copy)]
pub struct Iterate<R, const N: usize, const S: usize> {
    /// Yᵢ − y.
    pub increments: [Vector<R, N>; S],
    /// h·f at each stage, where the stages are solved one after another.
    pub slopes: [Vector<R, N>; S],
    /// The stage at which a new Jacobian would help most.
    pub focus: usize,
}

impl<R: Real, const N: usize, const S: usize> Iterate<R, N, S> {
    #[inline(always)]
    pub fn new(increments: [Vector<R, N>; S]) -> Self {
        Self { increments, slopes: [Vector::ZERO; S], focus: S / 2 }
    }
}

/// The factors of I − αhJ for each α of the plan.
pub struct StageFactors<R: Real, const N: usize, const REAL: usize, const PAIRS: usize> {
    real: [Lu<R, Const<N>>; REAL],
    complex: [Lu<Complex<R>, Const<N>>; PAIRS],
}

impl<R: Real, const N: usize, const REAL: usize, const PAIRS: usize> StageFactors<R, N, REAL, PAIRS> {
    /// x ← (I − αhJ)⁻¹x for the real α with this index.
    #[inline(always)]
    pub fn solve_real(&self, index: usize, x: &mut [R; N]) {
        self.real[index].solve_vector(x);
    }

    /// The same for a complex α, on the parts of x.
    #[inline(always)]
    pub fn solve_complex(&self, index: usize, re: &[R; N], im: &[R; N]) -> [Vector<R, N>; 2] {
        let mut x: [_; N] = array::from_fn(|i| Complex::new(re[i], im[i]));
        self.complex[index].solve_vector(&mut x);
        [Vector(array::from_fn(|i| x[i].re)), Vector(array::from_fn(|i| x[i].im))]
    }
}

impl<F, M, R, const N: usize, const S: usize, const REAL: usize, const PAIRS: usize>
    Equations<'_, F, M, R, N, S, REAL, PAIRS>
where
    F: System<N, Scalar = R>,
    M: ImplicitMethod<S, REAL, PAIRS, Real = R>,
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
    M: ImplicitMethod<S, REAL, PAIRS, Real = R>,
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
        finite_jacobian(self.start.system, t, y, stats)
    }

    #[inline(always)]
    fn start(&self) -> (R, &Vector<R, N>) {
        (self.start.step.time(R::zero()), self.start.y)
    }

    #[inline(always)]
    fn middle(&self, h: R, iterate: &Self::Iterate) -> (R, Vector<R, N>) {
        self.stage(if M::PLAN.coupling.is_some() { S / 2 } else { iterate.focus }, h, iterate)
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
            real: array::from_fn(|_| Lu::room(Square::zeros(Const, Const))),
            complex: array::from_fn(|_| Lu::room(Square::zeros(Const, Const))),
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
            refactor(lu, jacobian, value * h)?;
        }
        for (lu, &value) in factors.complex.iter_mut().zip(&M::PLAN.complex) {
            refactor(lu, jacobian, value * h)?;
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
        if const { M::PLAN.coupling.is_none() } {
            self.solve_in_turn(h, iterate, factors, iteration, stats)
        } else {
            self.solve_together(h, &mut iterate.increments, factors, iteration, stats)
        }
    }
}
