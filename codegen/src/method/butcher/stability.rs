//! The stability function: one step multiplies the solution of y′ = λy by R(hλ).

use num_traits::{One, Zero};

use super::spectrum::{determinant, trimmed};
use super::{Table, net};
use crate::method::linear;
use crate::method::polynomial::Polynomial;
use crate::method::precise::Precise;

/// R = P/Q, where P(0) = Q(0) = 1 and neither has a leading zero.
#[derive(Clone, Debug)]
pub struct Stability {
    pub numerator: Polynomial,
    pub denominator: Polynomial,
}

impl Stability {
    /// Q = det(I − zA), and P is Q times the series 1 + Σ bᵀAᵏ1 zᵏ⁺¹.
    pub fn of(table: &Table) -> Self {
        let (mut series, mut power) = (vec![Precise::one()], vec![Precise::one(); table.stages()]);
        for _ in 0..table.stages() {
            series.push(linear::dot(&table.b, &power));
            power = linear::apply(&table.a, &power);
        }
        let denominator = determinant(&table.a);
        let coefficient = |k| net(denominator.0.iter().zip(series[..=k].iter().rev()).map(|(q, r)| q * r));
        Self { numerator: trimmed((0..series.len()).map(coefficient).collect()), denominator }
    }

    /// R(∞), which is infinite for an explicit method.
    pub fn at_infinity(&self) -> f64 {
        let (p, q) = (&self.numerator.0, &self.denominator.0);
        match p.get(q.len() - 1..) {
            Some([leading]) => (leading / &q[q.len() - 1]).to_f64(),
            Some([_, _, ..]) => f64::INFINITY,
            _ => 0.0,
        }
    }

    /// Whether |R(iy)| ≤ 1 for all real y.
    pub fn is_bounded_on_the_imaginary_axis(&self) -> bool {
        if self.at_infinity().is_infinite() {
            return false;
        }
        // The terms of y²ᵏ in |F(iy)|², times `sign`.
        let terms = |Polynomial(f): &Polynomial, k: usize, sign: i64| -> Vec<Precise> {
            let sign = |i: usize| Precise::from(if (i + k).is_multiple_of(2) { sign } else { -sign });
            (0..=2 * k).filter_map(|i| Some(f.get(i)? * f.get(2 * k - i)? * sign(i))).collect()
        };
        let gap = |k| net([terms(&self.denominator, k, 1), terms(&self.numerator, k, -1)].concat());
        // |Q|² − |P|² as a polynomial in y², without its roots at zero.
        let gap =
            trimmed((0..self.denominator.0.len()).map(gap).skip_while(Precise::is_negligible).collect());
        let reversed = Polynomial(gap.0.iter().rev().cloned().collect());
        // The one covers y² up to 2, and the other from 1/2 on.
        [gap, reversed].iter().all(|gap| {
            gap.at(&Precise::zero()) >= Precise::zero()
                && gap.roots_between(&Precise::zero(), &Precise::from(2)).is_empty()
        })
    }
}
