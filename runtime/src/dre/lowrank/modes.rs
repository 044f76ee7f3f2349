//! The search for the growing modes of N = E⁻ᵀAᵀ.
//!
//! It starts from random vectors, since the modes that matter are those that C does not lead to.

use alloc::vec;
use alloc::vec::Vec;

use faer::{Mat, c64};

use super::Sparse;
use super::factors::Factors;
use super::kernels::{append, dense, eigenvalues, probes, product, view};
use super::mass::Mass;
use super::pencil::{Factorisation, Pencil};
use super::space::KrylovSpace;
use crate::ErrorKind;
use crate::dre::error::Fault;
use crate::dre::growth::{self, GROWING};
use crate::dre::system::System;

/// Up to this size, all eigenvalues are computed.
const SMALL: usize = 500;
/// The search has real poles in this ratio, and applies each so many times.
const POLE_RATIO: f64 = 4.0;
const POWERS: usize = 3;
/// Then, in each round, it puts poles at the fastest growing Ritz values that have not converged.
const ROUNDS: usize = 10;
const POLES_IN_A_ROUND: usize = 6;
/// The relative residual of a Ritz pair that has converged, and of one that is no accident of the space.
const CONVERGED: f64 = 1e-12;
const GENUINE: f64 = 1e-3;

pub struct GrowingModes {
    /// Spans their left eigenvectors. A space that holds these gives each mode its exact share of the seeds.
    pub left: Mat<f64>,
    /// See [`growth::magnification`].
    pub magnification: f64,
}

/// An approximate eigenvalue of span·E⁻¹A, with the real and imaginary parts of its vector.
struct RitzPair {
    rate: c64,
    vector: Mat<f64>,
    /// Relative to the rate's real part, and 0 if it is all rounding error.
    residual: f64,
}

impl GrowingModes {
    pub fn find(system: &System<Sparse>, mass: &Mass, x0: &Factors, span: f64) -> Result<Self, Fault> {
        let size = mass.size();
        let none = Self { left: Mat::zeros(size, 0), magnification: 1.0 };
        let flipped = system.a.transposed()?;
        let symmetric_part = (&system.a.0 + &flipped.0) * faer::Scale(span / 2.0);
        if mass.is_identity() && growth::is_ruled_out(size, Sparse(symmetric_part).entries()) {
            return Ok(none);
        }
        let mut seeds = mass.source(system) * faer::Scale(span.abs().sqrt());
        append(
            &mut seeds,
            Mat::from_fn(size, x0.d.len(), |i, j| x0.l[(i, j)] * x0.d[j].abs().sqrt()).as_ref(),
        );
        let flipped_mass = mass.e.transposed()?;
        let states = growth::reached(
            size,
            |i| seeds.row(i).iter().any(|entry| *entry != 0.0),
            |i| flipped.rows_in_column(i).chain(flipped_mass.rows_in_column(i)),
        );
        if states.is_empty() {
            return Ok(none);
        }
        let (a, e) = (flipped.restricted(&states)?, flipped_mass.restricted(&states)?);
        let vectors = eigenvectors(&a, (!mass.is_identity()).then_some(&e), span)?;

        // If Av = λEv, then Ev is a left eigenvector of N.
        let (images, mut left) = (e.transposed_times(&vectors), Mat::zeros(size, vectors.ncols()));
        states.iter().enumerate().for_each(|(k, &i)| left.row_mut(i).copy_from(images.row(k)));
        let mut space = KrylovSpace::new(&system.a, mass);
        space.extend(left);
        space.project();
        let shares = space.coordinates(seeds.as_ref()) / seeds.norm_l2();
        let magnification = growth::magnification(&space.projected, &shares, span, system.b.is_empty());
        Ok(Self { magnification, left: space.basis })
    }
}

/// Spans the growing eigenvectors of span·e⁻ᵀaᵀ.
fn eigenvectors(a: &Sparse, e: Option<&Sparse>, span: f64) -> Result<Mat<f64>, Fault> {
    let size = a.shape().0;
    let mass = Mass::new(size, e)?;
    let a = a.with_scaled_columns(&mass.scales);
    let mut space = KrylovSpace::new(&a, &mass);
    let pairs = if size <= SMALL {
        space.fill();
        ritz_pairs(&space, span)?
    } else {
        search(&mut space, &mass, &Pencil::new(&a, &mass.e, None)?, span)?
    };
    let mut vectors = Mat::zeros(size, 0);
    for pair in pairs.iter().filter(|pair| pair.residual <= GENUINE) {
        append(&mut vectors, pair.vector.as_ref());
    }
    Ok(vectors)
}

fn search(space: &mut KrylovSpace, mass: &Mass, pencil: &Pencil, span: f64) -> Result<Vec<RitzPair>, Fault> {
    let mut directions = space.extend(probes(mass.size(), 0..2));
    let speed = space.times(&directions).norm_l2() * span.abs();
    // A pole that hits an eigenvalue exactly is passed over.
    let resolvent = |pole| match pencil.factorise(pole, span) {
        Err(fault) if fault.yields_to_a_shorter_step() => Ok(None),
        outcome => outcome.map(Some),
    };
    let poles = core::iter::successors(Some(1.1 * GROWING), |pole| Some(pole * POLE_RATIO));
    for pole in poles.take_while(|pole| *pole < POLE_RATIO * speed.max(GROWING)).take(32) {
        if let Some(factors) = resolvent(pole.into())? {
            directions = apply(space, mass, &factors, directions);
        }
    }
    let mut rounds = 0..ROUNDS;
    loop {
        space.project();
        let pairs = ritz_pairs(space, span)?;
        if rounds.next().is_none() || pairs.iter().all(|pair| pair.residual <= CONVERGED) {
            return Ok(pairs);
        }
        for pair in pairs.into_iter().filter(|pair| pair.residual > CONVERGED).take(POLES_IN_A_ROUND) {
            if let Some(factors) = resolvent(pair.rate * (1.0 + 1e-6))? {
                apply(space, mass, &factors, pair.vector.subcols(0, 1).to_owned());
            }
        }
    }
}

/// Adds the powers of a resolvent, applied to `directions`, and returns the last that were new.
fn apply(
    space: &mut KrylovSpace,
    mass: &Mass,
    factors: &Factorisation,
    mut directions: Mat<f64>,
) -> Mat<f64> {
    for _ in 0..POWERS {
        let (mut real, imaginary) = factors.solve(mass.times(&directions).into_owned());
        imaginary.inspect(|imaginary| append(&mut real, imaginary.as_ref()));
        let new = space.extend(real);
        if new.ncols() == 0 {
            break;
        }
        directions = new.subcols(0, new.ncols().min(directions.ncols())).to_owned();
    }
    directions
}

/// The growing ones, the fastest first, and one of each conjugate pair.
fn ritz_pairs(space: &KrylovSpace, span: f64) -> Result<Vec<RitzPair>, Fault> {
    let projected = &space.projected * span;
    let is_growing = |rate: &c64| rate.re > GROWING && rate.im >= 0.0;
    let rates = eigenvalues(view(&projected));
    if rates.len() < projected.nrows() {
        return Err(if projected.norm().is_finite() {
            ErrorKind::NoConvergence
        } else {
            ErrorKind::NonFinite
        }
        .into());
    } else if !rates.iter().any(is_growing) {
        return Ok(vec![]);
    }
    let eigen = view(&projected).eigen().map_err(|_| ErrorKind::NoConvergence)?;
    let rounding = 10.0 * f64::EPSILON * projected.norm();
    let pair = |(k, &rate): (usize, &c64)| {
        let part = |i, j| if j == 0 { eigen.U()[(i, k)].re } else { eigen.U()[(i, k)].im };
        let y = Mat::from_fn(projected.nrows(), if rate.im == 0.0 { 1 } else { 2 }, part);
        let leak = space.leak(&dense(y.as_ref())).norm_l2() * span.abs() / y.norm_l2();
        let residual = if leak <= rounding { 0.0 } else { leak / rate.re };
        RitzPair { rate, vector: product(space.basis.as_ref(), y.as_ref()), residual }
    };
    let rates = eigen.S().column_vector().iter().enumerate();
    let mut pairs: Vec<RitzPair> = rates.filter(|(_, rate)| is_growing(rate)).map(pair).collect();
    pairs.sort_by(|x, y| y.rate.re.total_cmp(&x.rate.re));
    Ok(pairs)
}
