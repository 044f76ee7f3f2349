//! The order conditions: Φ(t) = 1/γ(t) for each rooted tree t.
//!
//! There are 53,272 trees up to order 14 and a macro runs unoptimised, so the sums are taken in floats.

use super::{SLACK, Table};
use crate::method::linear;
use crate::method::precise::floats;

/// No tree beyond this order is tried.
pub const HIGHEST_ORDER: usize = 14;

/// An order condition that a table misses.
#[derive(Clone, Debug, PartialEq)]
pub struct Miss {
    pub order: usize,
    /// The left side, such as `Σ bᵢ aᵢⱼ cⱼ²`.
    pub sum: String,
    /// The right side is its reciprocal.
    pub density: u64,
    pub found: f64,
}

struct Tree {
    order: usize,
    density: u64,
    /// The tree is the first of these with the second grafted on its root. A lone root has none.
    parts: Option<(usize, usize)>,
    /// The weight at each stage, and the sum of the sizes of its terms.
    weights: Vec<(f64, f64)>,
    /// A times the weights, which is what the tree contributes as a branch.
    branch: Vec<(f64, f64)>,
}

/// Σ bᵢ·weightsᵢ = 1/density.
pub struct Condition {
    pub order: usize,
    pub density: u64,
    pub weights: Vec<f64>,
}

/// The first condition that the table misses, up to [`HIGHEST_ORDER`].
pub fn first_miss(table: &Table) -> Option<Miss> {
    let b = floats(&table.b);
    grow(&linear::rounded(&table.a), HIGHEST_ORDER, |trees| {
        let Tree { order, density, ref weights, .. } = *trees.last()?;
        let (found, size) = dot(&b, weights);
        let holds = (found - 1.0 / density as f64).abs() <= SLACK * order as f64 * size;
        let sum = || format!("Σ bᵢ{}", factors(trees, trees.len() - 1, 0, &mut 0));
        (!(holds && size.is_finite())).then(|| Miss { order, sum: sum(), density, found })
    })
}

/// The conditions on the weights of a table with the matrix `a`, up to this order.
pub fn conditions(a: &[Vec<f64>], highest: usize) -> Vec<Condition> {
    let mut conditions = Vec::new();
    grow(a, highest, |trees| {
        let Tree { order, density, ref weights, .. } = *trees.last()?;
        conditions.push(Condition {
            order,
            density,
            weights: weights.iter().map(|weight| weight.0).collect(),
        });
        None::<()>
    });
    conditions
}

/// Shows `visit` the list of trees after each new one, until it gives an answer.
fn grow<T>(a: &[Vec<f64>], highest: usize, mut visit: impl FnMut(&[Tree]) -> Option<T>) -> Option<T> {
    let mut trees: Vec<Tree> = Vec::new();
    // The trees of order k start at `starts[k - 1]`.
    let mut starts = vec![0];
    for order in 1..=highest {
        let shapes = if order == 1 { vec![None] } else { graftings(&trees, &starts, order) };
        for parts in shapes {
            let (density, weights) = match parts.map(|(stem, graft)| (&trees[stem], &trees[graft])) {
                None => (1, vec![(1.0, 1.0); a.len()]),
                Some((stem, graft)) => (
                    stem.density / stem.order as u64 * graft.density * order as u64,
                    stem.weights.iter().zip(&graft.branch).map(|(x, y)| (x.0 * y.0, x.1 * y.1)).collect(),
                ),
            };
            let branch = a.iter().map(|row| dot(row, &weights)).collect();
            trees.push(Tree { order, density, parts, weights, branch });
            if let Some(answer) = visit(&trees) {
                return Some(answer);
            }
        }
        starts.push(trees.len());
    }
    None
}

/// Each tree of this order once: a graft is never a later tree than the branch grafted before it.
fn graftings(trees: &[Tree], starts: &[usize], order: usize) -> Vec<Option<(usize, usize)>> {
    let mut pairs = Vec::new();
    for (stem, tree) in trees.iter().enumerate().rev() {
        let rest = order - tree.order;
        let end = tree.parts.map_or(starts[rest], |(_, last)| starts[rest].min(last + 1));
        pairs.extend((starts[rest - 1]..end).map(|graft| Some((stem, graft))));
    }
    pairs.sort_by_key(|pair| pair.map(|(stem, graft)| (graft, stem)));
    pairs
}

fn dot(row: &[f64], weights: &[(f64, f64)]) -> (f64, f64) {
    row.iter().zip(weights).fold((0.0, 0.0), |sum, (x, y)| (sum.0 + x * y.0, sum.1 + x.abs() * y.1))
}

/// The factors that a tree's branches add to the sum, where its root has the index `root`.
fn factors(trees: &[Tree], mut tree: usize, root: usize, last_index: &mut usize) -> String {
    let letter = |index: usize| "ᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓ".chars().nth(index).unwrap_or('ₓ');
    let (mut leaves, mut text) = (0, String::new());
    while let Some((stem, graft)) = trees[tree].parts {
        if graft == 0 {
            leaves += 1;
        } else {
            *last_index += 1;
            let index = *last_index;
            text +=
                &format!(" a{}{}{}", letter(root), letter(index), factors(trees, graft, index, last_index));
        }
        tree = stem;
    }
    format!("{}{text}", node_power(letter(root), leaves))
}

/// ` cᵢ²` and the like.
pub fn node_power(index: char, power: usize) -> String {
    if power == 0 { String::new() } else { format!(" c{index}{}", exponent(power)) }
}

/// A power in raised digits. That of 1 is not written.
pub fn exponent(power: usize) -> String {
    let raise = |digit: char| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize - '0' as usize);
    power.to_string().chars().filter(|_| power != 1).filter_map(raise).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn trees_are_as_many_as_cayley_counted() {
        let tree = |order, parts| Tree { order, density: 0, parts, weights: Vec::new(), branch: Vec::new() };
        let (mut trees, mut starts) = (vec![tree(1, None)], vec![0, 1]);
        for (order, count) in (2..).zip([1, 2, 4, 9, 20, 48, 115, 286, 719, 1842, 4766, 12486, 32973]) {
            let pairs = graftings(&trees, &starts, order);
            assert_eq!(pairs.len(), count);
            trees.extend(pairs.into_iter().map(|parts| tree(order, parts)));
            starts.push(trees.len());
        }
    }
}
