//! The order of a table.

use num_traits::One;

use super::trees::{self, HIGHEST_ORDER, Miss};
use super::{Table, net};
use crate::method::precise::Precise;

#[derive(Clone, Debug)]
pub struct Order {
    pub order: usize,
    /// The order of the least accurate stage.
    pub stage_order: usize,
    /// A condition of the next order that fails, unless that order is beyond the search.
    miss: Option<Miss>,
}

impl Order {
    /// Butcher's simplifying assumptions settle the order of a collocation method, and spare it the trees.
    pub fn of(table: &Table) -> Self {
        let (Table { a, b, c, .. }, stages) = (table, 0..table.stages());
        let mut powers = vec![vec![Precise::one(); c.len()]];
        for k in 0..=2 * c.len() {
            powers.push(powers[k].iter().zip(c).map(|(power, node)| power * node).collect());
        }
        let sums_to = |terms: &mut dyn Iterator<Item = Precise>, k: usize, multiple: Precise| {
            net(terms.chain([-multiple / Precise::from(k as i64)])).is_negligible()
        };
        let quadrature =
            |k: usize| stages.clone().map(move |i| (i, k)).map(|(i, k)| &b[i] * &powers[k - 1][i]);
        let rows = |k: usize, i: usize| {
            sums_to(&mut stages.clone().map(|j| &a[i][j] * &powers[k - 1][j]), k, powers[k][i].clone())
        };
        let columns = |k: usize, j: usize| {
            let mut terms = stages.clone().map(|i| &b[i] * &powers[k - 1][i] * &a[i][j]);
            sums_to(&mut terms, k, &b[j] * (Precise::one() - &powers[k][j]))
        };
        let up_to = |holds: &dyn Fn(usize) -> bool| (1..=2 * c.len()).take_while(|&k| holds(k)).count();
        // B(p), C(η) and D(ξ) in Cooper's section 4.
        let p = up_to(&|k| sums_to(&mut quadrature(k), k, Precise::one()));
        let eta = up_to(&|k| stages.clone().all(|i| rows(k, i)));
        let xi = up_to(&|k| stages.clone().all(|j| columns(k, j)));

        let miss = if p <= (xi + eta + 1).min(2 * eta + 2) {
            let (sum, found) = (trees::node_power('ᵢ', p), quadrature(p + 1).sum::<Precise>().to_f64());
            Some(Miss { order: p + 1, sum: format!("Σ bᵢ{sum}"), density: p as u64 + 1, found })
        } else {
            trees::first_miss(table)
        };
        let order = miss.as_ref().map_or(HIGHEST_ORDER, |miss| miss.order - 1);
        Self { order, stage_order: eta.min(order), miss }
    }

    /// The first condition that fails below or at this order, in words.
    pub fn failure(&self, claimed: usize) -> Option<String> {
        let Miss { order, sum, density, found } = self.miss.as_ref().filter(|miss| miss.order <= claimed)?;
        let wanted = if *density == 1 { "1".to_owned() } else { format!("1/{density}") };
        Some(format!("the condition {sum} = {wanted} of order {order} fails, as the sum is {found}"))
    }

    /// Why the table does not have the claimed order, if it does not.
    pub fn objection(&self, claimed: usize) -> Option<String> {
        (claimed > self.order).then(|| {
            let Some((Miss { density, found, .. }, failure)) = self.miss.as_ref().zip(self.failure(claimed))
            else {
                return format!(
                    "orders above {HIGHEST_ORDER} cannot be checked; write `order = {HIGHEST_ORDER}`"
                );
            };
            let fix = if (found * *density as f64 - 1.0).abs() < 1e-5 {
                "if the entries are rounded, give them as fractions or to 16 digits"
            } else if self.order == 0 {
                "correct the weights"
            } else {
                "correct the table or lower `order`"
            };
            format!("the table has order {}, not {claimed}: {failure}; {fix}", self.order)
        })
    }
}
