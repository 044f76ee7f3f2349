//! X as LDLᵀ, with sparse A and E. Nothing here has n rows and n columns unless it is sparse.

mod adi;
mod compress;
mod factors;
mod fronts;
mod kernels;
mod mass;
pub(super) mod memory;
mod model;
mod modes;
mod pencil;
mod pool;
mod projection;
mod purge;
mod qr;
mod shifts;
mod space;
mod sparse;
mod threads;

use alloc::borrow::Cow;
use alloc::rc::Rc;
use alloc::vec;

use faer::{Mat, Scale};

use super::error::{Error, Fault};
use super::form::{Accuracy, Form, Mix};
use super::stage::MatrixStages;
use super::sum::Sum;
use super::system::{Operator, System};
use super::task::ProjectionTask;
use super::{Dense, Equation, Plan, Solution};
use super::{check, exact};
use crate::ErrorKind;
use adi::Adi;
use compress::Wide;
use factors::Factors;
pub use factors::LowRank;
use kernels::{dense, inner, view};
use mass::Mass;
pub use model::convection_diffusion;
use modes::GrowingModes;
use pool::FactorCache;
use purge::Purge;
pub use sparse::Sparse;

impl Equation<'_, Sparse> {
    /// Solves from `x0` at `t0` to `t1`, in low-rank form, on rayon's threads.
    pub fn solve<'p>(
        &self,
        t0: f64,
        t1: f64,
        x0: LowRank,
        plan: impl Into<Plan<'p>>,
    ) -> Result<Solution<LowRank>, Error> {
        let plan = plan.into();
        threads::inside_pool(|| solve(self, (t0, t1), &x0, &plan))
    }
}

fn solve(
    equation: &Equation<Sparse>,
    (t0, t1): (f64, f64),
    x0: &LowRank,
    plan: &Plan,
) -> Result<Solution<LowRank>, Error> {
    let prepare = || {
        plan.check(t0, t1)?;
        Ok::<_, Fault>((Mass::new(x0.l.nrows(), equation.mass.as_ref())?, Factors::new(x0)?))
    };
    let (mass, x0) = prepare().map_err(|fault| fault.at(0, t0))?;
    let stages = MatrixStages::new(
        LowRankForm { mass, pool: FactorCache::default(), expected: [0; 3], purge: Purge::default() },
        equation,
    );
    Ok(super::solve::solve(stages, (t0, t1), x0, plan)?.map(|x| x.to_low_rank()))
}

/// What compression drops from a residual, and what the ADI iteration leaves of it, as shares of a stage's
/// accuracy. Neither has a low rank, so they must stay below the threshold of the stage's own compression.
const DROPPED: f64 = 0.03;
const UNSOLVED: f64 = 0.3;

/// The low-rank form.
struct LowRankForm {
    mass: Mass,
    pool: FactorCache,
    /// The latest ranks of a residual, a corrected guess and a combination.
    expected: [usize; 3],
    purge: Purge,
}

impl LowRankForm {
    fn wide<'x>(&self, mix: &'x [(f64, Rc<Factors>)]) -> Wide<'x> {
        let mut wide = Wide::new(self.mass.size());
        mix.iter().for_each(|(weight, x)| wide.add(*weight, x));
        wide
    }

    /// The factors G and S of Benner and Lang, section 3.
    fn factorise<'x>(&self, sum: &'x Sum<Sparse, Factors>, operator: &Operator<Sparse>) -> Wide<'x> {
        let mut wide = Wide::new(self.mass.size());
        for block in &sum.blocks {
            let (x, u) = (&block.x, self.mass.times(&block.x.l));
            if !block.drifts.is_empty() {
                let mut v = &*u * Scale(block.mass / 2.0);
                block
                    .drifts
                    .iter()
                    .for_each(|(system, weight)| system.a.add_transposed_times(&mut v, *weight, &x.l));
                wide.add_pair(u, v, x.d.clone());
            } else if block.mass != 0.0 {
                wide.add_square(u, x.d.iter().map(|d| block.mass * d).collect());
            }
        }
        let (narrow, owned) =
            (sum.narrow(|x, b| self.feedback(x, b), operator), |matrix: &Dense| view(matrix).to_owned());
        for (weight, u) in &narrow.squares {
            wide.add_square(Cow::Owned(owned(u)), vec![*weight; u.ncols()]);
        }
        if let Some(partner) = &narrow.partner {
            wide.add_pair(Cow::Owned(owned(&operator.feedback)), owned(partner), vec![1.0; partner.ncols()]);
        }
        wide
    }
}

impl Form for LowRankForm {
    type Matrix = Sparse;
    type Value = Factors;
    /// Any finer, and compression would keep rounding errors.
    const FINEST: f64 = 1e-13;

    fn system(&self, a: &Sparse, b: &Dense, c: &Dense) -> Result<System<Self::Matrix>, ErrorKind> {
        self.mass.system(a, b, c)
    }

    fn gain(&self, feedback: &Dense) -> Dense {
        self.mass.gain(view(feedback))
    }

    fn feedback(&self, x: &Factors, b: &Dense) -> Dense {
        dense((*self.mass.times(&x.times(view(b)))).as_ref())
    }

    fn norm(&self, mix: &[(f64, Rc<Factors>)]) -> f64 {
        if let [(weight, x)] = mix { weight.abs() * x.norm() } else { self.wide(mix).norm() }
    }

    fn mass_norm(&self, x: &Factors) -> f64 {
        if self.mass.is_identity() {
            return x.norm();
        }
        // The leading columns give the order of magnitude.
        let image = self.mass.times(&x.l.subcols(0, x.d.len().min(16)).to_owned()).into_owned();
        let gram = inner(image.as_ref(), image.as_ref());
        let root = |j: usize| x.d[j].abs().sqrt();
        Mat::from_fn(gram.nrows(), gram.ncols(), |i, j| root(i) * gram[(i, j)] * root(j)).norm_l2()
    }

    fn columns(x: &Factors) -> usize {
        x.d.len()
    }

    fn combine(&mut self, mix: &Mix<Self>, accuracy: Accuracy<Self>) -> Result<Factors, Fault> {
        self.wide(mix).compress(accuracy.share, accuracy.reference.norm(), &mut self.expected[2])
    }

    fn correct(
        &mut self,
        operator: &Rc<Operator<Self::Matrix>>,
        guess: &Mix<Self>,
        residual: &Sum<Self::Matrix, Self::Value>,
        Accuracy { share, reference }: Accuracy<Self>,
    ) -> Result<Factors, Fault> {
        let size = self.mass_norm(reference);
        let residual = self.factorise(residual, operator);
        self.purge.note_rounding(exact::share(residual.rounding(), size));
        let residual = residual.compress(share * DROPPED, size, &mut self.expected[0])?;
        let change =
            Adi { mass: &self.mass, operator }.solve(&mut self.pool, residual, size, share * UNSOLVED)?;
        let mut wide = self.wide(guess);
        wide.add(1.0, &change);
        wide.compress(share, reference.norm(), &mut self.expected[1])
    }

    fn purge(&mut self, values: &mut [&mut Rc<Factors>], share: f64) -> Result<(), Fault> {
        self.purge.apply(values, share)
    }

    fn is_semidefinite(x: &Factors) -> bool {
        let least = -check::ROUNDED * x.norm();
        x.d.iter().all(|d| *d >= least)
    }

    fn magnification(&self, system: &System<Sparse>, x0: &Factors, span: f64) -> Result<f64, Fault> {
        Ok(GrowingModes::find(system, &self.mass, x0, span)?.magnification)
    }

    fn project(
        &mut self,
        task: &ProjectionTask<Self::Matrix, Self::Value>,
    ) -> Result<Solution<Factors>, Fault> {
        projection::solve(task, &self.mass, &mut self.pool)
    }

    fn factorisations(&self) -> usize {
        self.pool.factorisations
    }
}
