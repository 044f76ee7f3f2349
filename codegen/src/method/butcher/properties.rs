//! Everything that is known of a table at compile time.

use num_complex::Complex64;

use super::{Order, SLACK, Stability, Structure, Table, agree, net, spectrum};
use crate::method::linear::{self, Rows};
use crate::method::precise::Precise;

#[derive(Clone, Debug)]
pub struct Properties {
    pub order: Order,
    pub stability: Stability,
    /// The eigenvalues of A other than zero.
    pub eigenvalues: Vec<Complex64>,
    /// Cooper's M = BA + AᵀB − bbᵀ.
    m: Rows,
    /// Whether b ≥ 0 and M is positive semidefinite.
    pub algebraically_stable: bool,
    pub a_stable: bool,
    /// Alexander's Assumption 1.3a, under which the modified Newton method converges however stiff f is.
    pub newton_converges: bool,
}

impl Properties {
    pub fn of(table: &Table) -> Self {
        let (Table { a, b, .. }, stages) = (table, table.stages());
        let m =
            linear::from_fn(stages, stages, |i, j| net([&b[i] * &a[i][j], &b[j] * &a[j][i], -&b[i] * &b[j]]));
        let (stability, eigenvalues) = (Stability::of(table), spectrum::eigenvalues(a));
        let on_the_right = eigenvalues.iter().all(|value| value.re > SLACK);
        let special = table.starts_explicitly() && table.is_stiffly_accurate();
        Self {
            order: Order::of(table),
            algebraically_stable: b.iter().all(|weight| weight.to_f64() >= 0.0) && is_semidefinite(&m),
            a_stable: on_the_right && stability.is_bounded_on_the_imaginary_axis(),
            newton_converges: table.structure() != Structure::Explicit
                && on_the_right
                && eigenvalues.len() + usize::from(special) == stages,
            stability,
            eigenvalues,
            m,
        }
    }

    pub fn l_stable(&self) -> bool {
        self.a_stable && self.stability.at_infinity() == 0.0
    }

    /// What fails of Cooper's (4.1), M = 0, under which every quadratic invariant is kept.
    pub fn against_conservation(&self) -> Option<String> {
        self.entry_of_m(|_, _| true)
    }

    /// What fails of Cooper's (4.2), M diagonal with no trace, which does the same for a normalised system.
    pub fn against_normalised_conservation(&self) -> Option<String> {
        let trace: Precise = self.m.iter().enumerate().map(|(i, row)| row[i].clone()).sum();
        let traceless = agree(&trace, &Precise::default());
        self.entry_of_m(|i, j| i != j)
            .or_else(|| (!traceless).then(|| format!("its trace is {:.3e}", trace.to_f64())))
    }

    fn entry_of_m(&self, counts: impl Fn(usize, usize) -> bool) -> Option<String> {
        let size = self.m.len();
        let mut places = (0..size * size).map(|k| (k / size, k % size));
        let (i, j) = places.find(|&(i, j)| counts(i, j) && !self.m[i][j].is_negligible())?;
        Some(format!("its entry ({}, {}) is {:.3e}", i + 1, j + 1, self.m[i][j].to_f64()))
    }

    /// Alexander's μ, the least Re(1/α) over the eigenvalues α. It is positive under Assumption 1.3a.
    pub fn mu(&self) -> f64 {
        self.eigenvalues.iter().map(|value| value.inv().re).fold(f64::INFINITY, f64::min)
    }

    /// The least real pole of R on the right. With none there, the distance of the nearest pole.
    pub fn pole(&self) -> f64 {
        let real = |value: &&Complex64| value.im == 0.0 && value.re > 0.0;
        let nearest = |values: &mut dyn Iterator<Item = &Complex64>| {
            values.map(|value| value.norm_sqr().sqrt().recip()).reduce(f64::min)
        };
        nearest(&mut self.eigenvalues.iter().filter(real))
            .or_else(|| nearest(&mut self.eigenvalues.iter()))
            .unwrap_or(1.0)
    }
}

/// Whether elimination meets only positive pivots, once the diagonal has been given its slack.
fn is_semidefinite(m: &Rows) -> bool {
    let mut m = linear::rounded(m);
    (0..m.len()).all(|k| {
        let (pivot_row, pivot) = (m[k].clone(), m[k][k] + 10.0 * SLACK);
        for row in &mut m[k + 1..] {
            let multiplier = row[k] / pivot;
            row.iter_mut().zip(&pivot_row).for_each(|(entry, above)| *entry -= multiplier * above);
        }
        pivot > 0.0
    })
}
