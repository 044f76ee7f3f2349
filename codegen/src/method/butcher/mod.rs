//! Runge–Kutta methods as Butcher tables, and what can be proved of one before it runs.
//!
//! A step computes the stages Yᵢ = y + h Σⱼ aᵢⱼ f(t + cⱼh, Yⱼ), and from them y + h Σᵢ bᵢ f(t + cᵢh, Yᵢ).

mod blocks;
mod control;
mod named;
mod order;
mod pair;
mod properties;
mod published;
mod spectrum;
mod stability;
#[cfg(test)]
mod tests;
mod trees;

use std::ops::Range;

use num_traits::One;

pub use blocks::Blocks;
pub use named::{Collocation, Named};
pub use order::Order;
pub use pair::Pair;
pub use properties::Properties;
pub use stability::Stability;
pub use trees::exponent;

use super::linear::{self, Rows};
use super::precise::Precise;

/// A condition holds if it misses by less than this part of its terms, which admits 15-digit decimals.
const SLACK: f64 = 1e-14;

/// A square matrix A, with one weight b and one node c = A·1 for each of its rows.
#[derive(Clone, Debug)]
pub struct Table {
    pub a: Rows,
    pub b: Vec<Precise>,
    pub c: Vec<Precise>,
    /// The weights of embedded results, from the most accurate down.
    pub b_hat: Rows,
}

/// How the stages depend on each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Structure {
    /// Each on earlier ones.
    Explicit,
    /// Each on earlier ones and itself.
    Diagonal,
    /// The first is the start of the step, and the others depend on each other (Alexander, (1.14a)).
    Special,
    /// All on each other.
    Full,
}

impl Structure {
    pub fn name(self) -> &'static str {
        match self {
            Self::Explicit => "explicit",
            Self::Diagonal => "diagonally implicit",
            Self::Special => "implicit with an explicit first stage",
            Self::Full => "fully implicit",
        }
    }
}

impl Table {
    /// `a` must be square, with a row for each entry of `b`.
    pub fn new(a: Rows, b: Vec<Precise>) -> Self {
        let c = linear::apply(&a, &vec![Precise::one(); b.len()]);
        Self { a, b, c, b_hat: Vec::new() }
    }

    pub fn stages(&self) -> usize {
        self.b.len()
    }

    pub fn structure(&self) -> Structure {
        let zero_from = |offset: usize| {
            self.a.iter().enumerate().all(|(i, row)| row[i + offset..].iter().all(Precise::is_negligible))
        };
        if zero_from(0) {
            Structure::Explicit
        } else if zero_from(1) {
            Structure::Diagonal
        } else if self.starts_explicitly() {
            Structure::Special
        } else {
            Structure::Full
        }
    }

    /// Whether the first stage is the start of the step.
    pub fn starts_explicitly(&self) -> bool {
        self.a[0].iter().all(Precise::is_negligible)
    }

    /// Whether the last stage is the end of the step.
    pub fn is_stiffly_accurate(&self) -> bool {
        self.a[self.stages() - 1].iter().zip(&self.b).all(|(a, b)| agree(a, b))
    }

    /// The stages that are not the start of the step.
    pub fn unknown_stages(&self) -> Range<usize> {
        usize::from(self.starts_explicitly())..self.stages()
    }

    /// The part of A that couples those stages.
    pub fn coupling(&self) -> Rows {
        self.a[self.unknown_stages()].iter().map(|row| row[self.unknown_stages()].to_vec()).collect()
    }
}

/// Whether two coefficients, of a size near 1, are the same.
pub fn agree(a: &Precise, b: &Precise) -> bool {
    (a - b).to_f64().abs() <= SLACK
}

/// The sum of `terms`, or zero if they cancel.
fn net(terms: impl IntoIterator<Item = Precise>) -> Precise {
    let terms: Vec<Precise> = terms.into_iter().collect();
    let size: f64 = terms.iter().map(|term| term.to_f64().abs()).sum();
    Some(terms.into_iter().sum::<Precise>())
        .filter(|sum| sum.to_f64().abs() > 10.0 * SLACK * size)
        .unwrap_or_default()
}
