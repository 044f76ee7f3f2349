//! The low-rank ADI iteration for G·Δ·E + Eᵀ·Δ·Gᵀ = W·diag(d)·Wᵀ, where G = Eᵀ/2 − weight·Âᵀ.
//!
//! The residual stays in the same form, with a new W. Its columns do not mix, so each leaves the
//! iteration as soon as it is small enough.

use alloc::vec::Vec;

use faer::{Mat, Scale};

use super::Sparse;
use super::compress::Wide;
use super::factors::Factors;
use super::kernels::{add_product, add_scaled, append, dense, inner, product, select, view};
use super::mass::Mass;
use super::pool::{FactorCache, Shifted};
use super::shifts::Shifts;
use crate::dre::Dense;
use crate::dre::error::Fault;
use crate::dre::probes::probe;
use crate::dre::system::Operator;

/// A shift this near to a wanted one stands in for it. It leaves this share of the eigenvector that
/// the wanted one would remove, and the square of that in the residual.
const NEAR: f64 = 0.2;
/// This share of the allowed residual is not worth another iteration.
const NEGLIGIBLE: f64 = 0.05;
const ITERATIONS: usize = 300;
/// The solution's columns are compressed when there are more than so many.
const MOST_COLUMNS: usize = 1000;

pub struct Adi<'s> {
    pub mass: &'s Mass,
    pub operator: &'s Operator<Sparse>,
}

impl Adi<'_> {
    /// Δ, with a residual below `share` of the larger of `reference` and the right-hand side.
    pub fn solve(
        &self,
        pool: &mut FactorCache,
        mut residual: Factors,
        reference: f64,
        share: f64,
    ) -> Result<Factors, Fault> {
        let Operator { at, weight, .. } = self.operator;
        let size = reference.max(residual.norm());
        let mut budget = share * size;
        let mut solution = Factors::zeros(self.mass.size());
        let mut shifts = None;
        for iteration in 0.. {
            let left = retire_columns(&mut residual, &mut budget);
            // Retired columns may have left the budget far below the rounding errors.
            if residual.d.is_empty() || left <= NEGLIGIBLE * share * size {
                break;
            } else if iteration == ITERATIONS || !(left * share).le(&size) {
                return Err(Fault::no_convergence("the ADI iteration", left / size));
            }
            let mixer =
                Mat::from_fn(residual.d.len(), 2, |i, j| probe(i, j) * (residual.d[i] / left).abs().sqrt());
            let mix = product(residual.l.as_ref(), mixer.as_ref());
            let shifts = shifts.get_or_insert_with(|| Shifts::new(self.times(&mix)));
            let wanted = shifts.next(&mix, |x| self.times(x));
            let shifted = pool.shifted((&at.system, self.mass), weight * at.scale, (wanted, NEAR))?;
            let shift = shifted.shift;
            let (mut v, imaginary) = self.solve_closed_loop(&shifted, &residual.l);
            let mut factor = 2.0 * shift.re;
            if let Some(imaginary) = imaginary {
                // Two iterations with conjugate shifts, from one solve.
                let slope = shift.re / shift.im;
                factor *= 2.0;
                add_scaled(&mut v, slope, &imaginary);
                solution.push(factor * (1.0 + slope * slope), &imaginary, &residual.d);
                shifts.remember(&self.mass.times(&product(imaginary.as_ref(), mixer.as_ref())));
            }
            solution.push(factor, &v, &residual.d);
            let image = self.mass.times(&v);
            shifts.remember(&product((*image).as_ref(), mixer.as_ref()));
            add_scaled(&mut residual.l, -factor, &image);
            if solution.d.len() > MOST_COLUMNS.max(4 * residual.d.len()) {
                let mut wide = Wide::new(self.mass.size());
                wide.add(1.0, &solution);
                solution = wide.compress(share, 0.0, &mut residual.d.len())?;
            }
        }
        Ok(solution)
    }

    /// G·E⁻ᵀ·x.
    fn times(&self, x: &Mat<f64>) -> Mat<f64> {
        let Operator { at, feedback, weight } = self.operator;
        let (v, mut image) = (self.mass.solve(x.clone()), x * Scale(0.5));
        at.system.a.add_transposed_times(&mut image, -weight * at.scale, &v);
        add_product(image.as_mut(), *weight, view(feedback), inner(view(&at.system.b), v.as_ref()).as_ref());
        image
    }

    /// (G + shift·Eᵀ)⁻¹W. The feedback enters by the formula of Sherman, Morrison and Woodbury, so
    /// that the sparse factors do not depend on it.
    fn solve_closed_loop(&self, shifted: &Shifted, w: &Mat<f64>) -> (Mat<f64>, Option<Mat<f64>>) {
        let Operator { at, feedback, weight } = self.operator;
        let (k, m) = (w.ncols(), feedback.ncols());
        let mut right = w.clone();
        append(&mut right, view(&(feedback * *weight)));
        let (real, imaginary) = shifted.solve(right);
        let parts: Vec<Mat<f64>> = [real].into_iter().chain(imaginary).collect();

        // A complex matrix P + iQ acts on stacked parts as [P −Q; Q P].
        let sign = |row: usize, column: usize| if row < column { -1.0 } else { 1.0 };
        let seen: Vec<Dense> =
            parts.iter().map(|part| dense(inner(view(&at.system.b), part.as_ref()).as_ref())).collect();
        let size = m * parts.len();
        let capacitance = Dense::identity(size, size)
            + Dense::from_fn(size, size, |i, j| {
                sign(i / m, j / m) * seen[(i / m) ^ (j / m)][(i % m, k + j % m)]
            });
        let stacked = Dense::from_fn(size, k, |i, j| seen[i / m][(i % m, j)]);
        let weights = if m == 0 { Some(stacked) } else { capacitance.lu().solve(&stacked) };
        let weights = weights.unwrap_or_else(|| Dense::from_element(size, k, f64::NAN));
        let solution = |row: usize| {
            let mut v = parts[row].subcols(0, k).to_owned();
            for column in 0..parts.len() {
                let weights = view(&weights).subrows(column * m, m);
                add_product(v.as_mut(), -sign(row, column), parts[row ^ column].subcols(k, m), weights);
            }
            v
        };
        (solution(0), (parts.len() == 2).then(|| solution(1)))
    }
}

/// Drops the smallest columns at the cost of `budget`, all of it if they are the last and a quarter
/// otherwise. Returns the size that the residual had.
fn retire_columns(residual: &mut Factors, budget: &mut f64) -> f64 {
    let size = |(j, d): (usize, &f64)| d.abs() * residual.l.col(j).squared_norm_l2();
    let sizes: Vec<f64> = residual.d.iter().enumerate().map(size).collect();
    let total: f64 = sizes.iter().sum();
    let mut kept: Vec<usize> = (0..sizes.len()).collect();
    kept.sort_by(|&i, &j| sizes[j].total_cmp(&sizes[i]));
    let (allowed, mut spent) = (if total <= *budget { f64::INFINITY } else { *budget / 4.0 }, 0.0);
    while let Some(last) = kept.pop_if(|last| spent + sizes[*last] <= allowed) {
        spent += sizes[last];
    }
    if kept.len() < sizes.len() {
        *budget -= spent;
        *residual =
            Factors { l: select(&residual.l, &kept), d: kept.iter().map(|&j| residual.d[j]).collect() };
    }
    total
}
