//! The characteristic polynomial and the eigenvalues of a table's matrix.

use num_complex::Complex64;
use num_traits::One;

use super::net;
use crate::method::linear::{self, Rows};
use crate::method::polynomial::Polynomial;
use crate::method::precise::Precise;

/// det(I − zA), with no leading zeros.
pub fn determinant(a: &Rows) -> Polynomial {
    let mut coefficients = vec![Precise::one()];
    if let Some(diagonal) = triangular_diagonal(a) {
        let factor = |entry: Precise| Polynomial(vec![Precise::one(), -entry]);
        return trimmed(diagonal.map(factor).fold(Polynomial(coefficients), |all, next| all.times(&next)).0);
    }
    // The recurrence of Faddeev and Le Verrier.
    let mut adjugate = linear::identity(a.len());
    for k in 1..=a.len() {
        let terms =
            a.iter().enumerate().flat_map(|(i, row)| row.iter().zip(&adjugate).map(move |(x, y)| x * &y[i]));
        let coefficient = -net(terms) / Precise::from(k as i64);
        adjugate = linear::product(a, &adjugate);
        for (i, row) in adjugate.iter_mut().enumerate() {
            row[i] = &row[i] + &coefficient;
        }
        coefficients.push(coefficient);
    }
    trimmed(coefficients)
}

pub fn trimmed(mut coefficients: Vec<Precise>) -> Polynomial {
    while coefficients.last().is_some_and(Precise::is_negligible) {
        coefficients.pop();
    }
    Polynomial(coefficients)
}

fn triangular_diagonal(a: &Rows) -> Option<impl Iterator<Item = Precise>> {
    let rows = || a.iter().enumerate();
    let triangular = rows().all(|(i, row)| row[i + 1..].iter().all(Precise::is_negligible));
    triangular.then(|| rows().map(|(i, row)| row[i].clone()))
}

/// The eigenvalues other than zero. A multiple one of a full matrix has only some of its digits.
pub fn eigenvalues(a: &Rows) -> Vec<Complex64> {
    if let Some(diagonal) = triangular_diagonal(a) {
        return diagonal.filter(|entry| !entry.is_negligible()).map(|entry| entry.to_f64().into()).collect();
    }
    // Read from the highest power down, det(I − zA) is the characteristic polynomial.
    let mut roots = Polynomial(determinant(a).0.into_iter().rev().collect()).complex_roots(1.0);
    for root in &mut roots {
        if root.im.abs() < 1e-12 * root.re.abs() {
            root.im = 0.0;
        }
    }
    roots.sort_by(|a, b| a.im.abs().total_cmp(&b.im.abs()).then(b.re.total_cmp(&a.re)));
    roots
}
