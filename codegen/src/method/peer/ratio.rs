//! How the coefficients depend on the ratio σ of a step to the one before.
//!
//! In units of the new step, the old nodes are o = (c − 1)/σ.

use num_traits::Zero;

use super::check::Fault;
use super::table::{Form, old_nodes};
use crate::method::linear::{self, Rows};
use crate::method::precise::Precise;

/// The matrix Σₖ σ^(lowest + k)·terms\[k\].
#[derive(Clone, Debug)]
pub struct ByRatio {
    /// −1 or 0.
    pub lowest: i32,
    pub terms: Vec<Rows>,
}

impl ByRatio {
    fn constant(matrix: Rows) -> Self {
        Self { lowest: 0, terms: vec![matrix] }
    }

    /// The matrix at a positive ratio.
    pub fn at(&self, ratio: &Precise) -> Rows {
        let size = self.terms[0].len();
        linear::from_fn(size, size, |i, j| {
            let sum = self.terms.iter().rev().fold(Precise::zero(), |sum, term| sum * ratio + &term[i][j]);
            if self.lowest < 0 { sum / ratio } else { sum }
        })
    }

    /// This matrix times a constant one.
    pub fn times(&self, right: &Rows) -> Self {
        Self {
            lowest: self.lowest,
            terms: self.terms.iter().map(|term| linear::product(term, right)).collect(),
        }
    }

    /// The weights that take values at the old nodes to their polynomial's values at the new ones.
    pub fn extrapolation(c: &[Precise]) -> Result<Self, Fault> {
        Ok(rescaled(&powers(c), &old_inverse(c)?))
    }
}

/// Columns x⁰ … x^(s−1).
fn powers(x: &[Precise]) -> Rows {
    linear::from_fn(x.len(), x.len(), |i, k| x[i].pow(k))
}

/// W⁻¹, where W holds the powers of the old nodes at σ = 1.
fn old_inverse(c: &[Precise]) -> Result<Rows, Fault> {
    linear::inverse(&powers(&old_nodes(c))).ok_or(Fault::RepeatedNode)
}

/// moments·W(σ)⁻¹ = moments·diag(σᵏ)·W⁻¹.
fn rescaled(moments: &Rows, inverse: &Rows) -> ByRatio {
    let size = moments.len();
    let term = |k: usize| linear::from_fn(size, size, |i, j| &moments[i][k] * &inverse[k][j]);
    ByRatio { lowest: 0, terms: (0..size).map(term).collect() }
}

/// Columns B·o^(k+1)/(k + 1) at σ = 1: the part of A·oᵏ that B accounts for.
fn integrated(b: &Rows, c: &[Precise]) -> Rows {
    let o = old_nodes(c);
    linear::product(
        b,
        &linear::from_fn(c.len(), c.len(), |j, k| o[j].pow(k + 1) / Precise::from(k as i64 + 1)),
    )
}

/// The A of stage order s (implicit) or s − 1 (Rosenbrock) at equal steps.
pub(super) fn best_a(form: Form, c: &[Precise], g: &Rows, b: &Rows) -> Result<Rows, Fault> {
    let gv = linear::product(g, &powers(c));
    let moments = if form == Form::Implicit {
        let from_b = integrated(b, c);
        linear::from_fn(c.len(), c.len(), |i, k| {
            c[i].pow(k + 1) / Precise::from(k as i64 + 1) - &from_b[i][k] - &gv[i][k]
        })
    } else {
        gv
    };
    Ok(linear::product(&moments, &old_inverse(c)?))
}

/// The Rosenbrock B of stage order s − 1 at equal steps: (V − GV′)W⁻¹.
pub(super) fn best_b(c: &[Precise], g: &Rows) -> Result<Rows, Fault> {
    let (size, gv) = (c.len(), linear::product(g, &powers(c)));
    let moment = |i: usize, k: usize| c[i].pow(k) - Precise::from(k as i64) * &gv[i][k.saturating_sub(1)];
    Ok(linear::product(&linear::from_fn(size, size, moment), &old_inverse(c)?))
}

/// A(σ) and B(σ), such that the defects of the table do not depend on σ.
pub(super) fn extend(
    form: Form,
    c: &[Precise],
    b: &Rows,
    a: &Rows,
    stage_order: usize,
) -> Result<(ByRatio, ByRatio), Fault> {
    let (size, w, inverse) = (c.len(), powers(&old_nodes(c)), old_inverse(c)?);
    let (aw, bw) = (linear::product(a, &w), linear::product(b, &w));
    if form != Form::Implicit {
        return Ok((rescaled(&aw, &inverse), rescaled(&bw, &inverse)));
    }
    let sum = |x: &Rows, y: &Rows| linear::from_fn(size, size, |i, k| &x[i][k] + &y[i][k]);
    let negated = |x: &Rows| linear::from_fn(size, size, |i, j| -&x[i][j]);
    if stage_order >= size {
        // B stays, and with it zero-stability for every sequence of steps.
        let from_b = integrated(b, c);
        let mut varying = rescaled(&sum(&aw, &from_b), &inverse);
        varying.terms.insert(0, negated(&linear::product(&from_b, &inverse)));
        varying.lowest = -1;
        return Ok((varying, ByRatio::constant(b.clone())));
    }
    let from_a = linear::from_fn(size, size, |i, k| Precise::from(k as i64) * &aw[i][k.saturating_sub(1)]);
    let mut varying = rescaled(&sum(&bw, &from_a), &inverse);
    if let Some(linear_term) = varying.terms.get_mut(1) {
        *linear_term = sum(linear_term, &negated(&linear::product(&from_a, &inverse)));
    }
    Ok((ByRatio::constant(a.clone()), varying))
}
