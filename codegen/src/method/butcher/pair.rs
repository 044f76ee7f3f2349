//! Embedded pairs: a second result from the same stages, and values inside the step.

use super::{Order, Structure, Table, trees};
use crate::method::linear::Rows;
use crate::method::precise::{Precise, floats};

/// The highest degree that the runtime's interpolant can take from a table.
const MOST_DENSE_ORDER: usize = 9;
/// What is left of a condition below this share of it follows from the others.
const DEPENDENT: f64 = 1e-9;
/// The error of a step across a jump in f may be this many times its estimate.
const MOST_AT_A_JUMP: f64 = 15.0;
/// The estimate is made at most this many times larger for that.
const MOST_CAUTION: f64 = 100.0;

/// What a table with further weights b̂ gives for error control and for output.
pub struct Pair {
    /// b − b̂ for each b̂, times a factor for caution.
    pub differences: Rows,
    /// The power of h that the estimate grows with.
    pub power: usize,
    /// Nodes θ with the weights of y(t + θh), for the stages and then for f at the end of the step.
    pub inside: Vec<(f64, Vec<f64>)>,
}

impl Pair {
    pub fn of(table: &Table, order: usize) -> Option<Self> {
        let power = |b_hat: &Vec<Precise>| {
            Order::of(&Table::new(table.a.clone(), b_hat.clone())).order.min(order) + 1
        };
        let first = power(table.b_hat.first()?);
        let difference =
            |b_hat: &Vec<Precise>| table.b.iter().zip(b_hat).map(|(b, b_hat)| b - b_hat).collect();
        let differences: Rows = table.b_hat.iter().map(difference).collect();
        let caution = (at_a_jump(table, &differences) / MOST_AT_A_JUMP).clamp(1.0, MOST_CAUTION);
        let caution = Precise::from(caution.ceil() as i64);
        Some(Self {
            differences: differences
                .iter()
                .map(|row| row.iter().map(|entry| entry * &caution).collect())
                .collect(),
            // With a second estimate the error is about e₁²/e₂ (Hairer, Nørsett and Wanner, section II.10).
            power: table.b_hat.get(1).map_or(first, |second| 2 * first - power(second)),
            inside: if table.structure() == Structure::Explicit { inside(table, order) } else { Vec::new() },
        })
    }
}

/// The greatest ratio of the error to its estimate, if f jumps from 0 to 1 somewhere in the step.
fn at_a_jump(table: &Table, differences: &Rows) -> f64 {
    let nodes = floats(&table.c);
    let sides = nodes.iter().chain(&[0.0, 1.0]).flat_map(|node| [node - 1e-9, node + 1e-9]);
    let ratio = |jump: f64| {
        let after = |weights: &[Precise]| -> f64 {
            floats(weights)
                .iter()
                .zip(&nodes)
                .filter(|&(_, &node)| node > jump)
                .map(|(weight, _)| weight)
                .sum()
        };
        let first = after(&differences[0]).abs();
        let tempered = differences.get(1).map_or(1.0, |second| first / first.hypot(0.1 * after(second)));
        (after(&table.b) - (1.0 - jump)).abs() / (first * tempered)
    };
    sides.filter(|jump| (0.0..1.0).contains(jump)).map(ratio).fold(0.0, f64::max)
}

/// With the values and slopes at the ends, these give a polynomial of the highest order q that the stages allow.
fn inside(table: &Table, order: usize) -> Vec<(f64, Vec<f64>)> {
    let rows = table.a.iter().chain([&table.b]);
    let a: Vec<Vec<f64>> = rows.map(|row| [floats(row), vec![0.0]].concat()).collect();
    let conditions = trees::conditions(&a, order.min(MOST_DENSE_ORDER));
    let of_order = |q: usize| {
        let node = |k: usize| k as f64 / (q - 2) as f64;
        (1..q - 2).map(|k| Some((node(k), weights(&conditions, q, node(k))?))).collect()
    };
    (4..=order.min(MOST_DENSE_ORDER)).rev().find_map(of_order).unwrap_or_default()
}

/// The least weights with Σ bᵢΦᵢ(t) = θ^|t|/γ(t) for every tree t up to this order, by Gram and Schmidt.
fn weights(conditions: &[trees::Condition], order: usize, theta: f64) -> Option<Vec<f64>> {
    let dot = |x: &[f64], y: &[f64]| x.iter().zip(y).map(|(x, y)| x * y).sum::<f64>();
    let mut basis: Vec<(Vec<f64>, f64)> = Vec::new();
    for condition in conditions.iter().filter(|condition| condition.order <= order) {
        let (mut row, mut value) =
            (condition.weights.clone(), theta.powi(condition.order as i32) / condition.density as f64);
        let size = dot(&row, &row).sqrt();
        // The second pass removes the rounding errors of the first.
        for (unit, known) in basis.iter().chain(&basis) {
            let share = dot(&row, unit);
            row.iter_mut().zip(unit).for_each(|(entry, unit)| *entry -= share * unit);
            value -= share * known;
        }
        let rest = dot(&row, &row).sqrt();
        if rest > DEPENDENT * size {
            basis.push((row.iter().map(|entry| entry / rest).collect(), value / rest));
        } else if value.abs() > DEPENDENT * size {
            return None;
        }
    }
    let entry = |i: usize| basis.iter().map(|(unit, known)| unit[i] * known).sum::<f64>();
    Some((0..conditions[0].weights.len()).map(entry).collect())
}
