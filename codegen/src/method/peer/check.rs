//! What a table must satisfy to be a method.

use std::fmt;

use num_traits::{One, Zero};

use super::table::{Form, Table, old_nodes};
use crate::method::linear::{self, Rows};
use crate::method::precise::Precise;

/// Published tables have about 16 digits, so a condition holds if it does to this share of its terms.
const SLACK: f64 = 1e-12;
/// A matrix is squared this often to see what its powers do.
const SQUARINGS: usize = 24;

/// Why a table is refused.
#[derive(Clone, Debug, PartialEq)]
pub enum Fault {
    NoStages,
    NotSquare { matrix: &'static str, stages: usize },
    LastNode,
    RepeatedNode,
    NotLowerTriangular,
    DiagonalNotPositive,
    DiagonalNotConstant,
    NotZeroStable,
    Order { claimed: usize, condition: String, defect: f64 },
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoStages => write!(f, "`c` must hold at least one node"),
            Self::NotSquare { matrix, stages } => {
                write!(f, "`{matrix}` must be {stages} by {stages}, with a row and a column for each node")
            }
            Self::LastNode => write!(f, "the last node of `c` must be 1"),
            Self::RepeatedNode => write!(f, "the nodes of `c` must differ from each other"),
            Self::NotLowerTriangular => write!(f, "`g` must be lower triangular"),
            Self::DiagonalNotPositive => write!(f, "the diagonal of `g` must be positive"),
            Self::DiagonalNotConstant => {
                write!(f, "the diagonal entries of `g` must be equal in a Rosenbrock form")
            }
            Self::NotZeroStable => write!(f, "the table is not zero-stable: the powers of `b` grow"),
            Self::Order { claimed, condition, defect } => {
                write!(f, "the table does not have order {claimed}: {condition} fails by {defect:.1e}")
            }
        }
    }
}

pub(super) fn shape(table: &Table) -> Result<(), Fault> {
    let Table { form, c, g, b, a } = table;
    let stages = c.len();
    if !(c.last().ok_or(Fault::NoStages)? - Precise::one()).is_negligible() {
        return Err(Fault::LastNode);
    }
    for (matrix, rows) in [("g", g), ("b", b), ("a", a.as_ref().unwrap_or(b))] {
        if rows.len() != stages || rows.iter().any(|row| row.len() != stages) {
            return Err(Fault::NotSquare { matrix, stages });
        }
    }
    for (i, row) in g.iter().enumerate() {
        if row[i + 1..].iter().any(|entry| !entry.is_negligible()) {
            return Err(Fault::NotLowerTriangular);
        } else if row[i].to_f64() <= 0.0 {
            return Err(Fault::DiagonalNotPositive);
        } else if *form != Form::Implicit && !(&row[i] - &g[0][0]).is_negligible() {
            return Err(Fault::DiagonalNotConstant);
        }
    }
    Ok(())
}

/// For each stage, a sum that should vanish and the size of its terms.
pub(super) struct Defect {
    condition: String,
    pub values: Vec<Precise>,
    size: f64,
}

impl Defect {
    /// Σ factor·matrix·xᵖᵒʷᵉʳ.
    fn new(condition: String, terms: &[(i64, &Rows, &[Precise], usize)]) -> Self {
        let (mut values, mut size) = (vec![Precise::zero(); terms[0].1.len()], 1.0);
        for &(factor, matrix, x, power) in terms {
            let x: Vec<_> = x.iter().map(|node| node.pow(power) * Precise::from(factor)).collect();
            for (value, row) in values.iter_mut().zip(matrix) {
                size += row.iter().zip(&x).map(|(a, x)| (a.to_f64() * x.to_f64()).abs()).sum::<f64>();
                *value = &*value + linear::dot(row, &x);
            }
        }
        Self { condition, values, size }
    }

    /// The largest entry of weights·defect, unless that is rounding error.
    fn excess(&self, weights: &[Vec<f64>]) -> Option<f64> {
        let weigh = |row: &Vec<f64>| row.iter().zip(&self.values).map(|(w, d)| w * d.to_f64()).sum::<f64>();
        let largest = weights.iter().map(|row| weigh(row).abs()).fold(0.0, f64::max);
        (largest > SLACK * self.size * norm(weights)).then_some(largest)
    }
}

/// The defects that stand between stage order k − 1 and stage order k.
pub(super) fn defects(
    form: Form,
    c: &[Precise],
    g: &Rows,
    b: &Rows,
    a: &Rows,
    o: &[Precise],
    k: usize,
) -> Vec<Defect> {
    let (unit, below, minus_k) = (linear::identity(c.len()), k.saturating_sub(1), -(k as i64));
    let mut terms = vec![(1, &unit, c, k), (-1, b, o, k), (minus_k, a, o, below)];
    if k == 0 {
        return vec![Defect::new("B·1 = 1".into(), &terms)];
    }
    let condition = format!("c^{k} = B·(c − 1)^{k} + {k}·A·(c − 1)^{below}");
    if form == Form::Implicit {
        terms.push((minus_k, g, c, below));
        return vec![Defect::new(format!("{condition} + {k}·G·c^{below}"), &terms)];
    }
    let any_jacobian = format!("G·c^{below} = A·(c − 1)^{below}");
    vec![Defect::new(condition, &terms), Defect::new(any_jacobian, &[(1, g, c, below), (-1, a, o, below)])]
}

/// The stage order, and the order at equal steps. The latter is higher by one when the leading
/// defect does not accumulate, that is, when it has no part in the eigenspace of B for 1.
pub(super) fn orders(
    form: Form,
    c: &[Precise],
    g: &Rows,
    b: &Rows,
    a: &Rows,
    claimed: usize,
) -> Result<(usize, usize), Fault> {
    let (o, unit) = (old_nodes(c), linear::rounded(&linear::identity(c.len())));
    let failure = |k: usize, weights: &[Vec<f64>]| {
        let failed = |defect: Defect| Some((defect.excess(weights)?, defect.condition));
        let (defect, condition) = defects(form, c, g, b, a, &o, k).into_iter().find_map(failed)?;
        Some(Fault::Order { claimed, condition, defect })
    };
    if let Some(fault) = failure(0, &unit) {
        return Err(fault);
    } else if !power_bounded(b) {
        return Err(Fault::NotZeroStable);
    }
    // A row has 3s coefficients, so it cannot meet more conditions than that.
    let most = 3 * c.len();
    let stage_order = (1..=most).take_while(|&k| failure(k, &unit).is_none()).count();
    let fault = match failure(stage_order + 1, &projector(b)) {
        None if claimed <= stage_order + 1 => return Ok((stage_order, stage_order + 1)),
        Some(_) if claimed.max(1) <= stage_order => return Ok((stage_order, stage_order)),
        None => failure(stage_order + 1, &unit),
        fault => fault,
    };
    Err(fault.unwrap_or(Fault::Order { claimed, condition: "the count of coefficients".into(), defect: 1.0 }))
}

fn norm(matrix: &[Vec<f64>]) -> f64 {
    matrix.iter().flatten().map(|entry| entry.abs()).sum()
}

fn squared(m: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let entry = |row: &[f64], j: usize| row.iter().zip(m).map(|(a, other)| a * other[j]).sum();
    m.iter().map(|row| (0..m.len()).map(|j| entry(row, j)).collect()).collect()
}

/// Whether the powers stay bounded. A Jordan block on the unit circle grows by 2^SQUARINGS.
pub(super) fn power_bounded(matrix: &Rows) -> bool {
    let powers: Vec<f64> = std::iter::successors(Some(linear::rounded(matrix)), |m| Some(squared(m)))
        .take(SQUARINGS)
        .map(|m| norm(&m))
        .collect();
    powers[SQUARINGS - 1] <= 100.0 * powers[..SQUARINGS / 3].iter().fold(1.0, |most, &next| next.max(most))
}

/// The projector onto the eigenspace of B for 1: the limit of the powers of (I + B)/2.
fn projector(b: &Rows) -> Vec<Vec<f64>> {
    let unit = linear::identity(b.len());
    let mut power = linear::rounded(&linear::from_fn(b.len(), b.len(), |i, j| {
        (&b[i][j] + &unit[i][j]) / Precise::from(2)
    }));
    for _ in 0..SQUARINGS {
        let next = squared(&power);
        let change: f64 = next.concat().iter().zip(power.concat()).map(|(new, old)| (new - old).abs()).sum();
        power = next;
        // Further squarings would only amplify rounding error.
        if change < 1e-9 {
            break;
        }
    }
    power
}
