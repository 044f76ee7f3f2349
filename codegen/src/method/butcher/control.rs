//! The weights that a solve needs besides the table: to guess the next stages, and to watch the error.

use num_traits::{One, Zero};

use super::{Properties, Structure, Table, agree};
use crate::method::linear::{self, Rows};
use crate::method::polynomial::Polynomial;
use crate::method::precise::{Precise, floats};

/// How to extend the stages' slopes to the ends of the step, and the error that a mismatch there means.
pub struct Edges {
    pub slopes: Rows,
    pub weight: f64,
}

impl Table {
    /// The stages that a kernel holds. Coupled stages have their explicit first one in Ψ.
    pub fn kernel_stages(&self) -> std::ops::Range<usize> {
        if self.structure() == Structure::Special { self.unknown_stages() } else { 0..self.stages() }
    }

    /// Whether this is Radau IIA with coupled stages, which has an error estimate of its own.
    pub fn is_radau(&self, properties: &Properties) -> bool {
        let (stages, order) = (self.stages(), &properties.order);
        self.structure() == Structure::Full
            && self.is_stiffly_accurate()
            && (order.order, order.stage_order) == (2 * stages - 1, stages)
    }

    /// Row k gives the coefficient of τᵏ⁺¹ in a polynomial through zero and the increments Yᵢ − y.
    ///
    /// It passes through as many stages as their order can bear, from the latest node back.
    pub fn predictor(&self, properties: &Properties) -> Rows {
        let nodes = &self.c[self.kernel_stages()];
        let chosen = nearest(nodes, &Precise::one(), &Precise::zero(), properties.order.stage_order);
        let points: Vec<_> = chosen.iter().map(|&i| nodes[i].clone()).chain([Precise::zero()]).collect();
        let mut rows = linear::from_fn(nodes.len(), nodes.len(), |_, _| Precise::zero());
        for (&stage, basis) in chosen.iter().zip(Polynomial::lagrange(&points)) {
            for (row, coefficient) in rows.iter_mut().zip(&basis.0[1..]) {
                row[stage] = coefficient.clone();
            }
        }
        rows
    }

    /// A table needs them if it has no node at an end of the step, or if it keeps transients.
    pub fn edges(&self, properties: &Properties) -> Option<Edges> {
        let distance = |end: f64| floats(&self.c).iter().map(|node| (node - end).abs()).fold(1.0, f64::min);
        let gap = distance(0.0).max(distance(1.0));
        let undamped = keeps_transients(properties);
        let weight = if undamped { gap.max(properties.pole().recip()) } else { gap } / 2.0;
        let nodes = &self.c[self.kernel_stages()];
        let extend = |end: Precise| {
            // A stage on the end itself would show nothing, so it serves only if there is no other.
            let mut chosen = nearest(nodes, &end, &end, properties.order.stage_order + 1);
            chosen.extend(chosen.is_empty().then_some(0));
            let points: Vec<_> = chosen.iter().map(|&i| nodes[i].clone()).collect();
            let mut weights = vec![Precise::zero(); nodes.len()];
            for (&stage, basis) in chosen.iter().zip(Polynomial::lagrange(&points)) {
                weights[stage] = basis.at(&end);
            }
            weights
        };
        (weight > 1e-12 && !self.is_radau(properties))
            .then(|| Edges { slopes: vec![extend(Precise::zero()), extend(Precise::one())], weight })
    }

    /// For a table that keeps transients: h·f at the end of a very stiff step exceeds the stages' slope
    /// there by this multiple of hλ times the transient.
    pub fn transient_mismatch(&self, properties: &Properties) -> Option<f64> {
        let edges = self.edges(properties).filter(|_| keeps_transients(properties))?;
        if !self.starts_explicitly() {
            return Some(1.0);
        }
        // Where the first stage holds a transient of 1, the others hold −A⁻¹a₀.
        let first: Vec<_> = self.a[1..].iter().map(|row| -&row[0]).collect();
        let held =
            [vec![Precise::one()], linear::apply(&linear::inverse(&self.coupling())?, &first)].concat();
        let extended = linear::dot(&edges.slopes[1], &held[self.kernel_stages()]).to_f64();
        Some(1.0 - extended / properties.stability.at_infinity()).filter(|multiple| multiple.abs() > 0.1)
    }
}

fn keeps_transients(properties: &Properties) -> bool {
    (0.5..1.5).contains(&properties.stability.at_infinity().abs())
}

/// The places of up to `count` distinct nodes that are nearest to `target`, other than `avoided`.
fn nearest(nodes: &[Precise], target: &Precise, avoided: &Precise, count: usize) -> Vec<usize> {
    let mut places: Vec<usize> = (0..nodes.len()).rev().filter(|&i| !agree(&nodes[i], avoided)).collect();
    places.sort_by_key(|&i| (&nodes[i] - target).abs());
    let mut chosen: Vec<usize> = Vec::new();
    for place in places {
        if chosen.len() < count && chosen.iter().all(|&i| (&nodes[i] - &nodes[place]).to_f64().abs() > 1e-3) {
            chosen.push(place);
        }
    }
    chosen
}
