//! The linear stability theory of Li and Kahan, section 7.

use nalgebra::{Complex, Const};
use num_traits::{Float, One};

use super::kernel::Kernel;
use super::method::{Form, Method};
use super::space::Space;
use super::subspace::Subspace;
use crate::error::ErrorKind;
use crate::float::{hypot, turn};
use crate::linalg::Size;
use crate::linalg::{Buffer, Mat, eigenvalues};
use crate::scalar::{Real, Scalar, larger, smaller};

/// What a step does to the perturbations that the equation damps.
///
/// See [`Riccati::check_step`](super::Riccati::check_step).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct StepCheck<R = f64> {
    /// Whether the step lets none of them grow.
    pub stable: bool,
    /// The largest factor among them, by (7.5) or by (7.2), or zero if the equation damps none.
    pub growth: R,
    /// The rate λ that has this factor.
    pub eigenvalue: Complex<R>,
}

impl<R: Real> Method<R> {
    /// ρ(μ) of (7.3). It fails at a pole.
    pub(super) fn stability(&self, mu: Complex<R>) -> Result<Complex<R>, ErrorKind> {
        let one = Complex::<R>::one();
        let composed = self.composed(Const::<1>, R::of(2.0), |_| Ok(Mat::from_rows([[mu]])));
        let rho = match (composed.map_err(|_| ErrorKind::Pole)?, self.form) {
            (Some(rho), _) => rho[(0, 0)],
            (None, Form::Exact) => turn(mu.im + mu.im) * (mu.re + mu.re).exp(),
            (None, Form::Rational) => {
                let cut =
                    |z: Complex<R>| (1..=self.order).rev().fold(one, |sum, k| one + sum * z / R::count(k));
                cut(mu) * cut(-mu).inverted()
            }
            (None, _) => {
                let terms = self.tanh[..self.order / 2].iter().rev();
                let k = mu * terms.fold(Complex::default(), |sum, &coefficient| sum * mu * mu + coefficient);
                (one + k) * (one - k).inverted()
            }
        };
        if rho.size().is_finite() { Ok(rho) } else { Err(ErrorKind::Pole) }
    }
}

/// The condition (7.5) for every λ = λ₂ − λ₁, with λ₁ an eigenvalue of A₁₁ + A₁₂·X and λ₂ one of A₂₂ − X·A₁₂.
pub(super) fn check<K: Kernel>(
    kernel: &K,
    t: K::Time,
    h: K::Time,
    x: &K::X,
) -> Result<StepCheck<K::Time>, ErrorKind> {
    let (space, a) = (kernel.space(), kernel.matrix(t)?);
    let (m, n, x) = (
        space.m(),
        space.n(),
        Subspace::new(space, x, None, kernel.origin())?.chart.entries.scaled(-K::Time::one()),
    );
    let quadratic = a.block(0, m.value(), m, n);
    let first = eigenvalues(&a.block(0, 0, m, m).plus(K::Time::one(), &quadratic.times(&x)))?;
    let second =
        eigenvalues(&a.block(m.value(), m.value(), n, n).plus(-K::Time::one(), &x.times(&quadratic)))?;

    let (method, slack) = (kernel.method(), K::Time::of(64.0) * K::Time::epsilon());
    let mut worst = StepCheck { stable: true, growth: K::Time::default(), eigenvalue: Complex::default() };
    let factor = |rate: Complex<K::Time>| {
        let rho = method.stability(rate * (h * K::Time::of(0.5)));
        rho.map_or(K::Time::max_value(), |rho| hypot(rho.re, rho.im))
    };
    for (&first, &second) in
        first.items().iter().flat_map(|first| second.items().iter().map(move |second| (first, second)))
    {
        let eigenvalue = second - first;
        // (7.5) stands for the step's own factor (7.2) only where λ₁ and λ₂ have opposite signs.
        let growth =
            larger(factor(eigenvalue), smaller(factor(second) * factor(-first), K::Time::max_value()));
        if eigenvalue.re * h <= K::Time::default() && growth >= worst.growth {
            worst = StepCheck { stable: growth <= K::Time::one() + slack, growth, eigenvalue };
        }
    }
    Ok(worst)
}
