//! The implicit form (4), whose stages are solved in turn by the modified Newton method.

use num_traits::{One, Zero};

use super::method::Formulas;
use super::problem::Problem;
use super::step::{Equation, StageSolver, StageValues, Step};
use crate::driver::{Interval, Stats, Tolerances};
use crate::error::ErrorKind;
use crate::linalg::Vector;
use crate::newton::{Failure, Goal, Iteration, Newton, Stages};
use crate::scalar::Real;

/// The iteration, with the Jacobian and the factors that it keeps.
pub struct Implicit<P: Problem<N>, const N: usize>(Newton<P::Real, P::Jacobian, P::Factors, N>);

/// z = `known` + `shift`·f(t, y + z), where t is the `node` of `times`.
///
/// The iteration takes `shift` for its step. For a part of that step, `known` and `node` shrink alike.
struct Stage<'a, P: Problem<N>, const N: usize> {
    problem: &'a P,
    times: Interval<P::Real>,
    y: &'a Vector<P::Entry, N>,
    node: P::Real,
    known: Vector<P::Entry, N>,
    shift: P::Real,
}

impl<P: Problem<N>, const N: usize> Stages<P::Entry, N> for Stage<'_, P, N> {
    type System = P;
    type Jacobian = P::Jacobian;
    type Factors = P::Factors;
    type Iterate = Vector<P::Entry, N>;

    fn system(&self) -> &P {
        self.problem
    }

    fn jacobian(&self, t: P::Real, y: &[P::Entry; N], stats: &mut Stats) -> Result<P::Jacobian, ErrorKind> {
        self.problem.linearise(t, y, stats)
    }

    fn start(&self) -> (P::Real, &Vector<P::Entry, N>) {
        (self.times.time(P::Real::zero()), self.y)
    }

    fn middle(&self, h: P::Real, z: &Self::Iterate) -> (P::Real, Vector<P::Entry, N>) {
        self.last(h, z)
    }

    fn last(&self, h: P::Real, z: &Self::Iterate) -> (P::Real, Vector<P::Entry, N>) {
        (self.times.time(h / self.shift * self.node), *self.y + *z)
    }

    fn pole(&self) -> P::Real {
        P::Real::one()
    }

    fn factor(&self, jacobian: &P::Jacobian, h: P::Real) -> Result<P::Factors, ErrorKind> {
        P::factor(jacobian, h)
    }

    fn iterate(
        &self,
        h: P::Real,
        z: &mut Self::Iterate,
        factors: &P::Factors,
        iteration: &mut Iteration<'_, P::Entry, P::Jacobian, N>,
        stats: &mut Stats,
    ) -> Result<(), Failure> {
        let part = h / self.shift;
        let (point, known) = ((self.times.time(part * self.node), self.y), self.known * part);
        let solve = |v: &mut [P::Entry; N]| self.problem.solve(factors, v);
        iteration.stage(self.system(), point, (known, h), z, solve, stats)
    }
}

impl<P: Problem<N>, const N: usize> Implicit<P, N> {
    /// The root of a stage that cannot be shortened. If the guess leads to none, or to a spurious one,
    /// it is followed from y.
    fn insist(
        &mut self,
        stage: &Stage<'_, P, N>,
        mut z: Vector<P::Entry, N>,
        stats: &mut Stats,
    ) -> Result<Vector<P::Entry, N>, ErrorKind> {
        let direct = self
            .0
            .solve(stage, stage.shift, &mut z, Goal::Rounding, stats)
            .and_then(|()| self.0.guard(stage, stage.last(stage.shift, &z), stage.shift, stats));
        if direct.is_err() {
            z = Vector::ZERO;
            self.0.restart();
            self.0.insist(stage, stage.shift, &mut z, stats)?;
        }
        Ok(z)
    }
}

impl<P: Problem<N>, const N: usize> StageSolver<P, N> for Implicit<P, N> {
    const SHARE: f64 = 0.1;

    fn new() -> Self {
        Self(Newton::new())
    }

    fn restart(&mut self) {
        self.0.restart();
    }

    fn stages<M: Formulas<P::Entry, N, S>, const S: usize>(
        &mut self,
        step: &Step<'_, P, N, S>,
        old: (&StageValues<P::Entry, N, S>, P::Real),
        tolerances: Option<&Tolerances<'_, P::Real>>,
        stats: &mut Stats,
    ) -> Result<StageValues<P::Entry, N, S>, Failure> {
        let &Step { problem, times, ref y, .. } = step;
        let solve = |Equation { node, shift, known, guess }: Equation<'_, P::Entry, N>, stats: &mut Stats| {
            let (stage, mut z) = (Stage { problem, times, y, node, known: *known, shift }, *guess);
            match tolerances {
                Some(tolerances) => {
                    self.0.solve(&stage, shift, &mut z, Goal::Tolerance(tolerances), stats).map(|()| z)
                }
                None => Ok(self.insist(&stage, z, stats)?),
            }
        };
        step.stages::<M>(old, solve, stats)
    }

    fn error<const S: usize>(
        &mut self,
        step: &Step<'_, P, N, S>,
        new: &StageValues<P::Entry, N, S>,
        defects: [Vector<P::Entry, N>; S],
        tolerances: &Tolerances<'_, P::Real>,
        stats: &mut Stats,
    ) -> Result<P::Real, Failure> {
        let (end, factors) = (step.y + new.offsets[S - 1], self.0.factors().ok_or(Failure::Diverged)?);
        let error = step.measure(defects, factors, &end, tolerances);
        if error <= P::Real::one() {
            let (&Step { problem, times, ref y, .. }, node) = (step, P::Real::one());
            let stage = Stage { problem, times, y, node, known: Vector::ZERO, shift: step.shift() };
            self.0.guard(&stage, (times.time(node), end), stage.shift, stats)?;
        }
        Ok(error)
    }

    fn euler<const S: usize>(
        &mut self,
        step: &Step<'_, P, N, S>,
        count: usize,
        stats: &mut Stats,
    ) -> Result<Vector<P::Entry, N>, ErrorKind> {
        let (problem, zero, node) = (step.problem, Vector::ZERO, P::Real::one());
        let part = |k| P::Real::count(k) / P::Real::count(count);
        let shift = step.times.h / P::Real::count(count);
        (0..count).try_fold(zero, |offset, k| {
            let (times, y) = (step.times.part(part(k), part(k + 1)), &(step.y + offset));
            Ok(offset + self.insist(&Stage { problem, times, y, node, known: zero, shift }, zero, stats)?)
        })
    }
}
