//! Galerkin projection onto a rational Krylov space of N = E⁻ᵀAᵀ.
//!
//! The space starts as that of E⁻ᵀCᵀ and the initial value. Each round solves the projected equation
//! exactly, and then applies a sweep of resolvents to the leading directions of its residual. Growing
//! modes are in it from the start, and a small model takes the whole space where that is surer or faster.

mod poles;
mod trial;

use faer::Mat;

use super::Sparse;
use super::factors::Factors;
use super::kernels::{append, dense, probes, product, view};
use super::mass::Mass;
use super::memory;
use super::modes::GrowingModes;
use super::pool::FactorCache;
use super::space::KrylovSpace;
use crate::Stats;
use crate::dre::error::Fault;
use crate::dre::matrix::symmetric_part;
use crate::dre::system::System;
use crate::dre::task::ProjectionTask;
use crate::dre::{Dense, Method, Solution, growth, whole};
use poles::KrylovPoles;
use trial::Projected;

/// Beyond this dimension the dense flow costs more than time steps.
const MOST_DIMENSIONS: usize = 800;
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
/// The rounding error of the exact flow, as a share of ‖X‖.
const NOISE: f64 = 1e-15;
/// What a round may allocate for each entry of the basis.
const BYTES_OF_A_ROUND: f64 = 32.0;
/// Beyond this share of a small model's states, the rounds to come cost more than the whole space.
const WORTH_PROJECTING: f64 = 1.0 / 3.0;
/// A small model whose growing modes magnify errors by more than this takes the whole space at once.
const WEAKLY_SEEN: f64 = 1e3;

pub fn solve(
    task: &ProjectionTask<Sparse, Factors>,
    mass: &Mass,
    pool: &mut FactorCache,
) -> Result<Solution<Factors>, Fault> {
    let modes = GrowingModes::find(task.system, mass, task.x0, task.span())?;
    // A basis mixes the states, so its rounding errors reach every mode.
    let is_assured = modes.magnification * NOISE <= task.tolerance.rtol().max(WEAKLY_SEEN * NOISE);
    let mut up_to = |most| grow(task, mass, pool, &modes.left, most);
    match (mass.size() <= MOST_DIMENSIONS, is_assured) {
        (false, false) => Err(growth::unassured()),
        (false, true) => up_to(MOST_DIMENSIONS),
        (true, false) => in_the_whole_space(task, mass),
        (true, true) => {
            let most =
                if modes.magnification > WEAKLY_SEEN { 0.0 } else { WORTH_PROJECTING * mass.size() as f64 };
            up_to(most as usize)
                .or_else(|_| in_the_whole_space(task, mass))
                .or_else(|fault| up_to(MOST_DIMENSIONS).map_err(|_| fault))
        }
    }
}

fn in_the_whole_space(
    task: &ProjectionTask<Sparse, Factors>,
    mass: &Mass,
) -> Result<Solution<Factors>, Fault> {
    let mut space = KrylovSpace::new(&task.system.a, mass);
    space.fill();
    let ct = dense(mass.solve(view(&task.system.ct).to_owned()).as_ref());
    let system = System { a: space.projected, b: task.system.b.clone(), ct };
    let x0 = symmetric_part(Dense::from(&task.x0.to_low_rank()));
    let gain = |feedback: &Dense| mass.gain((*mass.times(&view(feedback).to_owned())).as_ref());
    let solution = whole::solve(task, &system, &x0, gain)?;
    let x = truncated(task, &space.basis, &solution.x)?;
    Ok(solution.map(|_| x))
}

/// Grows the space from the seeds and the growing modes, to `most` dimensions or a little beyond.
fn grow(
    task: &ProjectionTask<Sparse, Factors>,
    mass: &Mass,
    pool: &mut FactorCache,
    growing: &Mat<f64>,
    most: usize,
) -> Result<Solution<Factors>, Fault> {
    let source = mass.solve(view(&task.system.ct).to_owned());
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
    while space.dimension() <= most {
        memory::check_work(BYTES_OF_A_ROUND * (mass.size() * space.dimension()) as f64)?;
        space.project();
        stats.steps += 1;
        let mut closed_loop = space.projected.clone();
        let directions = match Projected::new(task, &space, &source) {
            Ok(trial) => {
                let (tolerance, end) = (task.tolerance.relative(trial.watched[0].norm()), &trial.watched[0]);
                let change = match &earlier {
                    _ if stuck => trial.flow.rounding(&trial.y0, end)?,
                    Some(earlier) => trial.change_since(earlier, SMALLEST_GAIN.max(1e3 * NOISE / tolerance)),
                    None => 1.0,
                };
                let has_stalled = trial.residual.max(change) > residual / 2.0;
                (faults, residual) = (0, trial.residual.max(change));
                task.plan.report(residual.ln() / tolerance.min(0.5).ln(), space.dimension());
                let is_rounding = trial.residual <= 4.0 * trial.rounding;
                let slack = if is_rounding { ROUNDING_SLACK } else { 1.0 };
                if change <= tolerance && trial.residual <= slack * tolerance {
                    stats.factorisations = pool.factorisations;
                    return finish(task, (&space, mass), &trial, residual, stats);
                } else if stuck || is_rounding && has_stalled {
                    break;
                }
                closed_loop.gemm(-1.0, &(end * &trial.b), &trial.b.transpose(), 1.0);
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
        stuck = sweep(task, (&mut space, mass), pool, &mut poles, directions)? == 0;
    }
    Err(Fault::no_convergence("the projection", residual))
}

/// Applies one resolvent after the other to `directions`, and returns the dimensions that this adds.
fn sweep(
    task: &ProjectionTask<Sparse, Factors>,
    (space, mass): (&mut KrylovSpace, &Mass),
    pool: &mut FactorCache,
    poles: &mut KrylovPoles,
    mut residual: Mat<f64>,
) -> Result<usize, Fault> {
    let (start, width) = (space.dimension(), residual.ncols());
    let least = LEAST_GROWTH.max((GROWTH * start as f64) as usize);
    let mut directions = residual.clone();
    while directions.ncols() > 0 && space.dimension() <= MOST_DIMENSIONS {
        let shifted = pool.shifted((task.system, mass), task.span(), (poles.next(), NEAR))?;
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
    task: &ProjectionTask<Sparse, Factors>,
    (space, mass): (&KrylovSpace, &Mass),
    trial: &Projected,
    error_estimate: f64,
    stats: Stats,
) -> Result<Solution<Factors>, Fault> {
    let gain =
        |y: &Dense| mass.gain((*mass.times(&product(space.basis.as_ref(), view(&(y * &trial.b))))).as_ref());
    let end = &trial.watched[0];
    let gains = trial.flow.sample(&trial.y0, &task.gain_shares(), gain)?;
    let x = truncated(task, &space.basis, end)?;
    Ok(Solution { x, gain: gain(end), gains, method: Method::Projection, error_estimate, stats })
}

/// VYVᵀ, without what is far below the tolerance.
fn truncated(task: &ProjectionTask<Sparse, Factors>, v: &Mat<f64>, y: &Dense) -> Result<Factors, Fault> {
    let negligible = (1e-4 * task.tolerance.relative(y.norm())).clamp(10.0 * NOISE, 1e-8) * y.norm();
    Factors::truncated(v.as_ref(), view(y), negligible)
}
