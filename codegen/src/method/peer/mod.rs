//! Two-step peer methods: Benner and Lang, "Peer methods for the solution of large-scale differential
//! matrix equations".
//!
//! A step of length τ computes s stages Xᵢ ≈ X(t + cᵢτ) from the s stages X̃ⱼ of the step before, whose
//! length was τ/σ. With F̃ⱼ = F(t̃ⱼ, X̃ⱼ) and the Jacobian J at X̃ₛ:
//!
//! - implicit, (4): Xᵢ = Σⱼ bᵢⱼX̃ⱼ + τ Σⱼ aᵢⱼF̃ⱼ + τ Σⱼ≤ᵢ gᵢⱼF(tⱼ, Xⱼ)
//! - Rosenbrock, (7): (I − τgᵢᵢJ)Xᵢ = Σⱼ bᵢⱼX̃ⱼ + τ Σⱼ aᵢⱼ(F̃ⱼ − JX̃ⱼ) + τJ Σⱼ<ᵢ gᵢⱼXⱼ
//! - modified Rosenbrock, (14): the same, solved for Yᵢ = Σⱼ≤ᵢ gᵢⱼXⱼ

mod check;
mod named;
mod ratio;
mod rules;
mod stability;
mod table;
#[cfg(test)]
mod tests;

pub use check::Fault;
pub use named::MOST_STAGES;
pub use ratio::ByRatio;
pub use rules::Integrals;
pub use table::{Form, Table};

use super::linear::{self, Rows};
use super::precise::Precise;

/// A peer method that has passed its checks.
#[derive(Clone, Debug)]
pub struct Peer {
    pub form: Form,
    /// Distinct nodes; the last is 1.
    pub c: Vec<Precise>,
    /// Lower triangular with a positive diagonal, which is constant in the Rosenbrock forms.
    pub g: Rows,
    pub a: ByRatio,
    pub b: ByRatio,
    /// The order at equal steps.
    pub order: usize,
    /// The order of every stage, which is also the order when the step changes.
    pub stage_order: usize,
}

impl Peer {
    /// Checks a table's shape, zero-stability and claimed order, and extends it to every step ratio.
    pub fn new(table: Table, claimed_order: usize) -> Result<Self, Fault> {
        check::shape(&table)?;
        let Table { form, c, g, b, a } = table;
        let a = match a {
            Some(a) => a,
            None => ratio::best_a(form, &c, &g, &b)?,
        };
        let (stage_order, order) = check::orders(form, &c, &g, &b, &a, claimed_order)?;
        let (a, b) = ratio::extend(form, &c, &b, &a, stage_order)?;
        // Old stages determine a polynomial of degree s − 1, and with their slopes one of degree s.
        let reach = c.len() - usize::from(form != Form::Implicit && c.len() > 1);
        Ok(Self { form, c, g, a, b, order, stage_order: stage_order.min(reach) })
    }

    pub fn stages(&self) -> usize {
        self.c.len()
    }

    /// The least and the greatest ratio, within [0.1, 2], at which repeated steps keep both the
    /// slowest components (through B) and the stiffest (through G⁻¹A, when implicit) bounded.
    pub fn ratio_range(&self) -> (f64, f64) {
        let g_inverse = linear::inverse(&self.g).filter(|_| self.form == Form::Implicit);
        let stable = |&tenths: &i64| {
            let ratio = Precise::ratio(tenths, 10);
            let stiff = |inverse| check::power_bounded(&linear::product(inverse, &self.a.at(&ratio)));
            check::power_bounded(&self.b.at(&ratio)) && g_inverse.as_ref().is_none_or(stiff)
        };
        let ratio = |tenths: Option<i64>| tenths.unwrap_or(10) as f64 / 10.0;
        (ratio((1..10).rev().take_while(stable).last()), ratio((11..=20).take_while(stable).last()))
    }
}
