//! What an implicit table's generated stages call, to have their equations solved.

use core::array;
use core::marker::PhantomData;

use nalgebra::Complex;

use super::scheme::Start;
use crate::driver::Stats;
use crate::linalg::{Vector, unroll};
use crate::newton::{DenseJacobian, Factors, Failure, Iteration};
use crate::scalar::Real;
use crate::system::System;

/// The Newton iteration on `S` stages of `N` real numbers. A slope comes back multiplied by h.
pub trait StageSolver<R: Real, const N: usize, const S: usize> {
    /// The factors of the iteration matrix.
    type Factors: Blocks<R, N>;

    /// The slope of a stage whose increment is `known`.
    fn explicit(&mut self, stage: usize, known: &Vector<R, N>) -> Vector<R, N>;

    /// That of one whose increment is z = `known` + `diagonal`·h·f(y + z), by the real factors with this index.
    fn implicit(
        &mut self,
        stage: usize,
        known: &Vector<R, N>,
        diagonal: R,
        factors: usize,
    ) -> Result<Vector<R, N>, Failure>;

    /// Solves for all increments at once. `norm` is the largest row sum of |A|.
    fn together(
        &mut self,
        norm: R,
        residuals: impl Fn(&[Vector<R, N>; S], &[Vector<R, N>; S]) -> [Vector<R, N>; S],
        corrections: impl Fn(&[Vector<R, N>; S], &Self::Factors) -> [Vector<R, N>; S],
    ) -> Result<(), Failure>;
}

/// What divides by I − αhJ, for each eigenvalue α of a table's matrix.
pub trait Blocks<R, const N: usize> {
    /// For the real α with this index.
    fn solve_real(&self, index: usize, x: &Vector<R, N>) -> Vector<R, N>;
    /// For a complex α, on the parts of x.
    fn solve_complex(&self, index: usize, re: &Vector<R, N>, im: &Vector<R, N>) -> [Vector<R, N>; 2];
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
    pub real: [Factors<R, N>; REAL],
    pub complex: [Factors<Complex<R>, N>; PAIRS],
}

/// Those, with the system that they belong to.
pub struct FactorsOf<'a, F, R: Real, const N: usize, const REAL: usize, const PAIRS: usize>(
    &'a StageFactors<R, N, REAL, PAIRS>,
    PhantomData<F>,
);

impl<'a, F, R: Real, const N: usize, const REAL: usize, const PAIRS: usize>
    FactorsOf<'a, F, R, N, REAL, PAIRS>
{
    #[inline(always)]
    pub fn new(factors: &'a StageFactors<R, N, REAL, PAIRS>, _system: &F) -> Self {
        Self(factors, PhantomData)
    }
}

impl<F: System<N>, R: Real, const N: usize, const REAL: usize, const PAIRS: usize> Blocks<R, N>
    for FactorsOf<'_, F, R, N, REAL, PAIRS>
{
    #[inline(always)]
    fn solve_real(&self, index: usize, x: &Vector<R, N>) -> Vector<R, N> {
        let mut x = *x;
        self.0.real[index].solve::<F>(&mut x);
        x
    }

    #[inline(always)]
    fn solve_complex(&self, index: usize, re: &Vector<R, N>, im: &Vector<R, N>) -> [Vector<R, N>; 2] {
        let mut x: [_; N] = array::from_fn(|i| Complex::new(re[i], im[i]));
        self.0.complex[index].solve::<F>(&mut x);
        [Vector::from_fn(|i| x[i].re), Vector::from_fn(|i| x[i].im)]
    }
}

/// The iteration of one step of `h`, whose stages have these `nodes`.
pub struct Solving<'a, 'b, F, R: Real, const N: usize, const S: usize, const REAL: usize, const PAIRS: usize>
{
    pub start: &'a Start<'a, F, R, N>,
    pub h: R,
    pub nodes: &'static [R; S],
    pub iterate: &'a mut Iterate<R, N, S>,
    pub factors: FactorsOf<'a, F, R, N, REAL, PAIRS>,
    pub iteration: &'a mut Iteration<'b, R, DenseJacobian<R, N>, N>,
    pub stats: &'a mut Stats,
}

impl<
    'a,
    F: System<N, Scalar = R>,
    R: Real,
    const N: usize,
    const S: usize,
    const REAL: usize,
    const PAIRS: usize,
> StageSolver<R, N, S> for Solving<'a, '_, F, R, N, S, REAL, PAIRS>
{
    type Factors = FactorsOf<'a, F, R, N, REAL, PAIRS>;

    #[inline]
    fn explicit(&mut self, stage: usize, known: &Vector<R, N>) -> Vector<R, N> {
        let Self { start, h, .. } = *self;
        let slope = if stage == 0 {
            *start.slope
        } else {
            start.rhs(self.nodes[stage], h, &(*start.y + *known), self.stats)
        };
        (self.iterate.increments[stage], self.iterate.slopes[stage]) = (*known, slope * h);
        slope * h
    }

    #[inline]
    fn implicit(
        &mut self,
        stage: usize,
        known: &Vector<R, N>,
        diagonal: R,
        factors: usize,
    ) -> Result<Vector<R, N>, Failure> {
        let (Self { start, h, .. }, factors) = (&*self, &self.factors.0.real[factors]);
        let (system, point, equation) =
            (start.system, (start.time(self.nodes[stage], *h), start.y), (*known, diagonal * *h));
        self.iterate.focus = stage;
        let z = &mut self.iterate.increments[stage];
        self.iteration.stage(system, point, equation, z, |x| factors.solve::<F>(x), self.stats)?;
        // By Alexander's (4.1). Calling f again would multiply the iteration's error by hJ.
        self.iterate.slopes[stage] = (*z - *known) * diagonal.recip();
        Ok(self.iterate.slopes[stage])
    }

    #[inline(always)]
    fn together(
        &mut self,
        norm: R,
        residuals: impl Fn(&[Vector<R, N>; S], &[Vector<R, N>; S]) -> [Vector<R, N>; S],
        corrections: impl Fn(&[Vector<R, N>; S], &Self::Factors) -> [Vector<R, N>; S],
    ) -> Result<(), Failure> {
        let Self { start, h, nodes, iterate, factors, iteration, stats } = self;
        iteration.run(
            start.y,
            &mut iterate.increments,
            norm * h.abs(),
            #[inline(always)]
            |z| residuals(&slopes(start, (*h, nodes), z, stats), z),
            #[inline(always)]
            |residuals| *residuals = corrections(residuals, factors),
        )
    }
}

/// f at each stage y + zᵢ.
#[inline(always)]
pub fn slopes<R: Real, const N: usize, const S: usize>(
    start: &Start<'_, impl System<N, Scalar = R>, R, N>,
    (h, nodes): (R, &[R; S]),
    z: &[Vector<R, N>; S],
    stats: &mut Stats,
) -> [Vector<R, N>; S] {
    let mut slopes = *z;
    unroll::<S>(
        #[inline(always)]
        |i| slopes[i] = start.rhs(nodes[i], h, &(*start.y + z[i]), stats),
    );
    slopes
}
