//! Galerkin projection onto a rational Krylov space of N = E⁻ᵀAᵀ.
//!
//! The space starts as that of E⁻ᵀCᵀ and the initial value. Each round solves the projected equation
//! exactly, and then applies a sweep of resolvents to the leading directions of its residual. Growing
//! modes are in it from the start, and a small model takes the whole space where that is surer or faster.
//!
//! Where coefficients vary, the first rounds freeze them, since their exact flow costs far less than steps.

mod poles;
mod strategy;
mod trial;

use faer::Mat;

use super::Sparse;
use super::factors::Factors;
use super::kernels::{append, dense, probes, product, view};
use super::mass::Mass;
use super::memory;
use super::pool::FactorCache;
use super::space::KrylovSpace;
use crate::Stats;
use crate::dre::error::Fault;
use crate::dre::matrix::symmetric_part;
use crate::dre::system::System;
use crate::dre::task::ProjectionTask;
use crate::dre::{Dense, Method, Solution, growth, whole};
use poles::KrylovPoles;
use strategy::{Limit, MOST_DIMENSIONS, NOISE, Strategy};
use trial::{Coefficients, Projected};

type Task<'a> = ProjectionTask<'a, Sparse, Factors>;

/// A round adds at least this share of the dimension, so that its change measures the error before it.
const GROWTH: f64 = 0.25;
const LEAST_GROWTH: usize = 6;
/// A kept factorisation this near to a wanted pole stands in for it. Projection is forgiving of its poles.
const NEAR: f64 = 0.35;
/// A projection can be unstable where A is not. So many rounds in a row may overflow.
const MOST_FAULTS: usize = 6;
/// A residual that is all rounding error may exceed the tolerance by this factor: A damps nearly all of it.
const ROUNDING_SLACK: f64 = 30.0;
/// The gain is held to the tolerance relative to its own size, down to this share of ‖B‖‖X‖.
const SMALLEST_GAIN: f64 = 1e-4;
/// What a round may allocate for each entry of the basis.
const BYTES_OF_A_ROUND: f64 = 32.0;

pub fn solve(task: &Task, mass: &Mass, pool: &mut FactorCache) -> Result<Solution<Factors>, Fault> {
    let Strategy { scale, growing, is_assured, most, worthwhile } = Strategy::new(task, mass)?;
    let mut up_to = |limit| grow((task, scale), mass, pool, &growing, limit);
    match (mass.size() <= most, is_assured) {
        (false, false) => Err(growth::unassured()),
        (false, true) => up_to(Limit::fixed(most)),
        (true, false) => in_the_whole_space(task, mass),
        (true, true) => match up_to(worthwhile).or_else(|_| in_the_whole_space(task, mass)) {
            Err(fault) if task.equation.is_constant() => up_to(Limit::fixed(most)).map_err(|_| fault),
            outcome => outcome,
        },
    }
}

fn in_the_whole_space(task: &Task, mass: &Mass) -> Result<Solution<Factors>, Fault> {
    // The basis is the identity, which keeps small entries apart from large ones.
    let basis = Mat::identity(mass.size(), mass.size());
    let terms = |system: &System<Sparse>, scale: f64| {
        let h = dense(mass.solve(system.a.transposed_times(&basis)).as_ref());
        [h * scale, system.b.clone(), dense(mass.source(system).as_ref())]
    };
    let x0 = symmetric_part(Dense::from(&task.x0.to_low_rank()));
    let gain = |feedback: &Dense| mass.gain((*mass.times(&view(feedback).to_owned())).as_ref());
    let solution = whole::solve(task, &|a, b, c| mass.system(a, b, c), terms, &x0, gain)?;
    let x = truncated(task, &basis, &solution.x)?;
    Ok(solution.map(|_| x))
}

/// Grows the space from the seeds and the growing modes, to its `limit` or a little beyond.
///
/// A has a typical `scale`.
fn grow(
    (task, scale): (&Task, f64),
    mass: &Mass,
    pool: &mut FactorCache,
    growing: &Mat<f64>,
    limit: Limit,
) -> Result<Solution<Factors>, Fault> {
    let source = mass.source(task.system);
    let mut space = KrylovSpace::new(&task.system.a, mass);
    space.extend(source.clone());
    space.extend(task.x0.l.clone());
    space.extend(growing.clone());
    if space.dimension() == 0 {
        // The solution is zero, in any space.
        space.extend(probes(mass.size(), 0..1));
    }
    let (mut poles, mut stats) = (KrylovPoles::default(), Stats::default());
    let (mut earlier, mut faults, mut residual, mut stuck) = (None::<Projected>, 0, f64::INFINITY, false);
    let (mut coefficients, mut gained) = (Coefficients::Frozen(scale), 0.0);
    while limit.allows(space.dimension(), core::mem::take(&mut gained)) {
        memory::check_work(BYTES_OF_A_ROUND * (mass.size() * space.dimension()) as f64)?;
        space.project();
        stats.steps += 1;
        let mut closed_loop = &space.projected * scale;
        let directions = match Projected::new(task, (&space, mass), coefficients) {
            Ok(trial) => {
                let [end, b] = &trial.watched[0];
                let tolerance = task.tolerance().relative(end.norm());
                let least = SMALLEST_GAIN.max(1e3 * NOISE / tolerance);
                let is_thawing = trial.flow.is_some() && !task.equation.is_constant();
                if is_thawing && (stuck || trial.residual <= tolerance.max(4.0 * trial.rounding)) {
                    coefficients = trial.thawed(tolerance, least);
                    (earlier, residual, stuck) = (None, f64::INFINITY, false);
                    continue;
                }
                // The frozen equation may have misjudged the size of the solution.
                let is_coarse = trial.flow.is_none() && coefficients.refine(trial.thawed(tolerance, least));
                let change = match &earlier {
                    _ if is_coarse => 1.0,
                    _ if stuck => {
                        trial.flow.as_ref().map_or(Ok(0.0), |flow| flow.rounding(&trial.y0, end))?
                    }
                    Some(earlier) => trial.change_since(earlier, least),
                    None => 1.0,
                };
                let has_stalled = trial.residual.max(change) > residual / 2.0;
                (faults, residual) = (0, trial.residual.max(change));
                let digits = |residual: f64| residual.ln() / tolerance.min(0.5).ln();
                task.plan.report(digits(residual), space.dimension());
                gained = digits(trial.residual);
                let is_rounding = trial.residual <= 4.0 * trial.rounding;
                let slack = if is_rounding { ROUNDING_SLACK } else { 1.0 };
                if !is_thawing && change <= tolerance && trial.residual <= slack * tolerance {
                    stats.factorisations = pool.factorisations;
                    return finish(task, (&space, mass), &trial, residual, stats);
                } else if stuck || is_rounding && has_stalled {
                    break;
                }
                closed_loop.gemm(-1.0, &(end * b), &b.transpose(), 1.0);
                earlier.insert(trial).directions.clone()
            }
            Err(fault) if stuck || faults == MOST_FAULTS => return Err(fault),
            Err(_) => {
                faults += 1;
                let width = (source.ncols() + task.x0.d.len()).clamp(1, 8);
                space.leak(&dense(probes(space.dimension(), 0..width).as_ref()))
            }
        };
        poles.begin(&(closed_loop * task.span()));
        stuck = sweep((task, scale), (&mut space, mass), pool, &mut poles, directions)? == 0;
    }
    Err(Fault::no_convergence("the projection", residual))
}

/// Applies one resolvent after the other to the directions of the `residual`, and returns the dimensions that this adds.
fn sweep(
    (task, scale): (&Task, f64),
    (space, mass): (&mut KrylovSpace, &Mass),
    pool: &mut FactorCache,
    poles: &mut KrylovPoles,
    mut residual: Mat<f64>,
) -> Result<usize, Fault> {
    let (start, width) = (space.dimension(), residual.ncols());
    let least = LEAST_GROWTH.max((GROWTH * start as f64) as usize);
    let mut directions = residual.clone();
    while directions.ncols() > 0 && space.dimension() <= MOST_DIMENSIONS {
        let shifted = pool.shifted((task.system, mass), scale * task.span(), (poles.next(), NEAR))?;
        poles.record(shifted.shift);
        let (mut real, imaginary) = shifted.solve(mass.times(&directions).into_owned());
        if let Some(imaginary) = imaginary {
            append(&mut real, imaginary.as_ref());
        }
        let new = space.extend(real);
        directions = new.subcols(new.ncols().saturating_sub(width), new.ncols().min(width)).to_owned();
        let added = space.dimension() - start;
        if added >= least && (poles.cover_the_spectrum() || added >= 2 * least.max(3 * width)) {
            break;
        }
    }
    // Far from a normal matrix, a resolvent can be so large that it hides all but a few directions.
    while residual.ncols() > 0 && space.dimension() < start + least {
        let new = space.extend(residual);
        residual = space.times(&new);
    }
    Ok(space.dimension() - start)
}

fn finish(
    task: &Task,
    (space, mass): (&KrylovSpace, &Mass),
    trial: &Projected,
    error_estimate: f64,
    stats: Stats,
) -> Result<Solution<Factors>, Fault> {
    let gain =
        |feedback: &Dense| mass.gain((*mass.times(&product(space.basis.as_ref(), view(feedback)))).as_ref());
    let [end, b] = &trial.watched[0];
    let gains = match &trial.flow {
        Some(flow) => flow.sample(&trial.y0, &task.gain_shares(), |y| gain(&(y * b)))?,
        None => trial.feedbacks.iter().map(gain).collect(),
    };
    let x = truncated(task, &space.basis, end)?;
    Ok(Solution { x, gain: gain(&(end * b)), gains, method: Method::Projection, error_estimate, stats })
}

/// VYVᵀ, without what is far below the tolerance.
fn truncated(task: &Task, v: &Mat<f64>, y: &Dense) -> Result<Factors, Fault> {
    let negligible = (1e-4 * task.tolerance().relative(y.norm())).clamp(10.0 * NOISE, 1e-8) * y.norm();
    Factors::truncated(v.as_ref(), view(y), negligible)
}
