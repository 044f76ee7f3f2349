//! The true φ functions, by Taylor series and doubling.

use nalgebra::Const;
use num_traits::{Float, One, Zero};

use super::exponential::{Exponential, Root};
use crate::error::ErrorKind;
use crate::linalg::{Mat, Square, Vector};
use crate::scalar::{Real, Scalar, larger};

/// The φ functions of Z to working precision, for forcings of at most `M` terms.
pub struct Exact<T: Scalar, const N: usize, const M: usize> {
    z: Square<T, Const<N>>,
    norm: T::Real,
}

impl<T: Scalar, const N: usize, const M: usize> Exponential<T, N> for Exact<T, N, M> {
    const FACTORISATIONS: usize = 0;

    fn new(z: &Square<T, Const<N>>, _: &'static [Root<T::Real>]) -> Result<Self, ErrorKind> {
        let row_sum = |i| z.row(i).iter().fold(T::Real::zero(), |sum, entry| sum + entry.size());
        let norm = (0..N).map(row_sum).fold(T::Real::zero(), larger);
        if z.is_finite() && norm.is_finite() {
            Ok(Self { z: z.clone(), norm })
        } else {
            Err(ErrorKind::NonFinite)
        }
    }

    fn response(&self, forcing: &[Vector<T, N>]) -> impl Fn(T::Real) -> Vector<T, N> {
        move |c| {
            if c * self.norm <= T::Real::one() { self.series(c, forcing) } else { self.doubled(c, forcing) }
        }
    }
}

impl<T: Scalar, const N: usize, const M: usize> Exact<T, N, M> {
    /// The terms of the series of φ₁(τZ) that working precision needs, for ‖τZ‖ ≤ 1.
    fn terms(&self, tau: T::Real) -> usize {
        let (mut count, mut next) = (0, T::Real::one());
        while next > T::Real::epsilon() * T::Real::of(0.25) {
            count += 1;
            next *= tau * self.norm / T::Real::count(count + 1);
        }
        count
    }

    /// The response at τ by its Taylor series, whose derivatives obey u⁽ᵏ⁺¹⁾ = Zu⁽ᵏ⁾ + vₖ.
    fn series(&self, tau: T::Real, forcing: &[Vector<T, N>]) -> Vector<T, N> {
        let (mut sum, mut term, mut weight) = (Vector::ZERO, Vector::ZERO, T::Real::one());
        for k in 0..forcing.len() + self.terms(tau) - 1 {
            let factor = tau / T::Real::count(k + 1);
            weight *= factor;
            term = &self.z * (term * factor);
            if let Some(&v) = forcing.get(k) {
                term += v * weight;
            }
            sum += term;
        }
        sum
    }

    /// Squares the exponential of the block matrix that holds Z, the forcing and a shift.
    ///
    /// It carries e^(τZ) − I, since beside the identity a slow mode of a stiff Z would lose its digits.
    fn doubled(&self, c: T::Real, forcing: &[Vector<T, N>]) -> Vector<T, N> {
        let mut tau = c;
        while tau * self.norm > T::Real::of(0.5) {
            tau *= T::Real::of(0.5);
        }
        let mut growth = Mat::zeros(Const, Const);
        for k in (1..=self.terms(tau)).rev() {
            growth.add_to_diagonal(T::one());
            growth = self.z.scaled(tau / T::Real::count(k)).times(&growth);
        }
        // Item j is the response at τ to the forcing's derivative of order j.
        let mut responses = [Vector::ZERO; M];
        let responses = &mut responses[..forcing.len()];
        for (j, response) in responses.iter_mut().enumerate() {
            *response = self.series(tau, &forcing[j..]);
        }
        while tau < c {
            for j in 0..responses.len() {
                let later = responses[j..].iter().enumerate().rev();
                let second_half =
                    later.fold(Vector::ZERO, |sum, (k, &term)| term + sum * (tau / T::Real::count(k + 1)));
                responses[j] = responses[j] + &growth * responses[j] + second_half;
            }
            tau += tau;
            if tau < c {
                let mut next = growth.scaled(T::Real::of(2.0));
                next.add_product(&growth, &growth);
                growth = next;
            }
        }
        responses[0]
    }
}
