//! X as a dense matrix.
//!
//! The mass matrix is divided out at the start: with Ā = AE⁻¹ and C̄ = CE⁻¹, the same X solves
//! X′ = C̄ᵀC̄ + ĀᵀX + XĀ − XBBᵀX.

mod doubling;

use alloc::rc::Rc;
use alloc::vec::Vec;

use nalgebra::{DMatrix, Dyn, SymmetricEigen};
use num_traits::Float;

use super::error::{Error, Fault};
use super::form::{Accuracy, Form, Mix};
use super::matrix::{finite, inverse, symmetric_part};
use super::stage::MatrixStages;
use super::sum::Sum;
use super::system::{Operator, System};
use super::task::ProjectionTask;
use super::{Dense, Equation, Plan, Solution, check, growth, whole};
use crate::ErrorKind;
use crate::linalg::{Mat, pivots_are_positive};
use doubling::Smith;

impl Equation<'_, DMatrix<f64>> {
    /// Solves from the symmetric `x0` at `t0` to `t1`, in dense form.
    pub fn solve<'p>(
        &self,
        t0: f64,
        t1: f64,
        x0: DMatrix<f64>,
        plan: impl Into<Plan<'p>>,
    ) -> Result<Solution<DMatrix<f64>>, Error> {
        solve(self, (t0, t1), x0, &plan.into())
    }
}

fn solve(
    equation: &Equation<Dense>,
    (t0, t1): (f64, f64),
    x0: Dense,
    plan: &Plan,
) -> Result<Solution<Dense>, Error> {
    let prepare = || {
        plan.check(t0, t1)?;
        check::symmetric(&x0, "the initial value")?;
        Full::new(x0.nrows(), equation.mass.as_ref())
    };
    let stages = MatrixStages::new(prepare().map_err(|fault| fault.at(0, t0))?, equation);
    Ok(super::solve::solve(stages, (t0, t1), symmetric_part(x0), plan)?.map(Rc::unwrap_or_clone))
}

/// The dense form. Its systems hold Āᵀ in place of A.
struct Full {
    size: usize,
    /// E and E⁻ᵀ.
    mass: Option<(Dense, Dense)>,
    doubling: Option<(Rc<Operator<Dense>>, Smith)>,
    factorisations: usize,
}

impl Full {
    fn new(size: usize, mass: Option<&Dense>) -> Result<Self, Fault> {
        let with_inverse = |e: &Dense| {
            check::mass(size, e.shape(), e.as_slice())?;
            let inverse = inverse(e).map_err(|_| Fault::singular("E", f64::INFINITY))?;
            check::inverse(|v| e * v, |v| &inverse * v, size)?;
            Ok::<_, Fault>((e.clone(), inverse.transpose()))
        };
        Ok(Self { size, mass: mass.map(with_inverse).transpose()?, doubling: None, factorisations: 0 })
    }

    fn total<'a>(&self, terms: impl IntoIterator<Item = (f64, &'a Rc<Dense>)>) -> Dense {
        let mut total = Dense::zeros(self.size, self.size);
        for (weight, x) in terms {
            total.as_mut_slice().iter_mut().zip(x.as_slice()).for_each(|(sum, entry)| *sum += weight * entry);
        }
        total
    }

    /// Evaluates a sum, with one product for each distinct A in it.
    fn evaluate(&self, sum: &Sum<Dense, Dense>, operator: &Operator<Dense>) -> Dense {
        let mut total = self.total(sum.blocks.iter().map(|block| (block.mass, &block.x)));
        let drifts =
            || sum.blocks.iter().flat_map(|block| block.drifts.iter().map(move |drift| (drift, &block.x)));
        let mut done: Vec<&Rc<System<Dense>>> = Vec::new();
        for ((system, _), _) in drifts() {
            if !done.iter().any(|other| Rc::ptr_eq(other, system)) {
                let terms = drifts().filter(|((other, _), _)| Rc::ptr_eq(other, system));
                total.gemm(2.0, &system.a, &self.total(terms.map(|((_, weight), x)| (*weight, x))), 1.0);
                done.push(system);
            }
        }
        let narrow = sum.narrow(|x, b| self.feedback(x, b), operator);
        for (weight, u) in &narrow.squares {
            total.gemm(*weight, u, &u.transpose(), 1.0);
        }
        if let Some(partner) = &narrow.partner {
            total.gemm(2.0, &operator.feedback, &partner.transpose(), 1.0);
        }
        symmetric_part(total)
    }
}

impl Form for Full {
    type Matrix = Dense;
    type Value = Dense;
    const FINEST: f64 = 1e-14;

    fn system(&self, a: &Dense, b: &Dense, c: &Dense) -> Result<System<Self::Matrix>, ErrorKind> {
        check::system(self.size, (a.shape(), a.as_slice()), b, c)?;
        let divided = |matrix: &Dense| match &self.mass {
            Some((_, inverse)) => inverse * matrix.transpose(),
            None => matrix.transpose(),
        };
        Ok(System { a: divided(a), b: b.clone(), ct: divided(c) })
    }

    fn feedback(&self, x: &Dense, b: &Dense) -> Dense {
        x * b
    }

    fn gain(&self, feedback: &Dense) -> Dense {
        self.mass.as_ref().map_or_else(|| feedback.transpose(), |(e, _)| feedback.transpose() * e)
    }

    fn norm(&self, mix: &[(f64, Rc<Dense>)]) -> f64 {
        self.total(mix.iter().map(|(weight, x)| (*weight, x))).norm()
    }

    fn mass_norm(&self, x: &Dense) -> f64 {
        x.norm()
    }

    fn columns(x: &Dense) -> usize {
        x.ncols()
    }

    fn combine(&mut self, mix: &Mix<Self>, _: Accuracy<Self>) -> Result<Dense, Fault> {
        Ok(finite(self.total(mix.iter().map(|(weight, x)| (*weight, x))))?)
    }

    fn correct(
        &mut self,
        operator: &Rc<Operator<Self::Matrix>>,
        guess: &Mix<Self>,
        residual: &Sum<Self::Matrix, Self::Value>,
        accuracy: Accuracy<Self>,
    ) -> Result<Dense, Fault> {
        let mut doubling = match self.doubling.take() {
            Some((known, doubling)) if Rc::ptr_eq(&known, operator) => doubling,
            _ => {
                let Operator { at, feedback, weight } = &**operator;
                let mut closed_loop = &at.system.a * (weight * at.scale);
                closed_loop.gemm(-weight, feedback, &at.system.b.transpose(), 1.0);
                self.factorisations += 1;
                Smith::new(closed_loop)?
            }
        };
        let residual = self.evaluate(residual, operator);
        let change = doubling.solve(&residual, accuracy.reference.norm(), accuracy.share)?;
        self.doubling = Some((operator.clone(), doubling));
        self.combine(&[&guess[..], &[(1.0, Rc::new(symmetric_part(change)))]].concat(), accuracy)
    }

    fn is_semidefinite(x: &Dense) -> bool {
        let (size, lift) = (Dyn(x.nrows()), check::ROUNDED * x.norm() + f64::MIN_POSITIVE);
        pivots_are_positive(Mat::from_fn(size, size, |i, j| x[(j, i)]), |_| lift)
    }

    fn magnification(&self, system: &System<Dense>, x0: &Dense, span: f64) -> Result<f64, Fault> {
        let (n, size) = (&system.a, self.size);
        let places = (0..size).flat_map(|j| (0..size).map(move |i| (i, j)));
        if growth::is_ruled_out(size, places.map(|(i, j)| (i, j, span * n[(i, j)].midpoint(n[(j, i)])))) {
            return Ok(1.0);
        }
        let (forcing, width) = (&system.ct * Float::sqrt(span.abs()), system.ct.ncols());
        let start =
            SymmetricEigen::try_new(x0.clone(), f64::EPSILON, 100 * size).ok_or(ErrorKind::NoConvergence)?;
        let seeds = Dense::from_fn(size, width + size, |i, j| match j.checked_sub(width) {
            Some(k) => start.eigenvectors[(i, k)] * Float::sqrt(start.eigenvalues[k].abs()),
            None => forcing[(i, j)],
        });
        let is_seeded = |i| forcing.row(i).iter().chain(&x0.row(i)).any(|entry| *entry != 0.0);
        let states = growth::reached(size, is_seeded, |j| (0..size).filter(move |&i| n[(i, j)] != 0.0));
        let shares = seeds.select_rows(&states) / seeds.norm();
        Ok(growth::magnification(
            &n.select_rows(&states).select_columns(&states),
            &shares,
            span,
            system.b.is_empty(),
        ))
    }

    fn project(
        &mut self,
        task: &ProjectionTask<Self::Matrix, Self::Value>,
    ) -> Result<Solution<Dense>, Fault> {
        let terms =
            |system: &System<Dense>, scale: f64| [&system.a * scale, system.b.clone(), system.ct.clone()];
        whole::solve(task, &|a, b, c| self.system(a, b, c), terms, task.x0, |feedback| self.gain(feedback))
    }

    fn factorisations(&self) -> usize {
        self.factorisations
    }
}
