//! The jets of a step, from samples of A or from its derivatives.

use nalgebra::Const;
use num_traits::One;

use super::defect::{end_defect, quadrature_defect};
use super::step::Step;
use crate::error::ErrorKind;
use crate::linalg::{Mat, Size};
use crate::riccati::method::Stencil;
use crate::scalar::{Real, Scalar};

/// The last few samples. Equal steps of a difference formula meet them again.
pub struct Recent<R, V, const COUNT: usize> {
    samples: [Option<(R, V)>; COUNT],
    oldest: usize,
}

impl<R, V, const COUNT: usize> Default for Recent<R, V, COUNT> {
    fn default() -> Self {
        Self { samples: core::array::from_fn(|_| None), oldest: 0 }
    }
}

impl<R: Real, V: Clone, const COUNT: usize> Recent<R, V, COUNT> {
    #[inline(always)]
    fn get(
        &mut self,
        t: R,
        step: &mut Step<R>,
        evaluate: &impl Fn(R) -> Result<V, ErrorKind>,
    ) -> Result<V, ErrorKind> {
        let same = |(time, _): &&(R, V)| (*time - t).abs() <= step.resolution();
        if let Some((_, value)) = self.samples.iter().flatten().find(same) {
            return Ok(value.clone());
        }
        step.evaluations += 1;
        let value = evaluate(t)?;
        if let Some(slot) = self.samples.get_mut(self.oldest) {
            *slot = Some((t, value.clone()));
            self.oldest = if self.oldest + 1 < COUNT { self.oldest + 1 } else { 0 };
        }
        Ok(value)
    }
}

/// The first `K` jets of some functions of time.
pub struct Jets<V, const K: usize> {
    /// The jets.
    pub mu: [V; K],
    /// In a controlled step, how far their integral may be off.
    pub defect: Option<V>,
}

impl<T: Scalar, const MU: usize, const K: usize> Jets<Mat<T, Const<1>, Const<MU>>, K> {
    /// Jets that are all there is to the functions: they are polynomials.
    #[inline(always)]
    pub fn complete(mu: [Mat<T, Const<1>, Const<MU>>; K]) -> Self {
        Self { mu, defect: None }
    }

    /// The first terms of a Taylor series. If one is not finite, the `fallback` stencil replaces them.
    #[inline(always)]
    pub fn taylor(
        mu: [Mat<T, Const<1>, Const<MU>>; K],
        fallback: Option<&Stencil<T::Real>>,
        step: &mut Step<T::Real>,
        evaluate: impl Fn(T::Real) -> Mat<T, Const<1>, Const<MU>>,
    ) -> Result<Self, ErrorKind> {
        step.evaluations += 1;
        if let Some(stencil) = fallback.filter(|_| !mu.iter().all(Mat::is_finite)) {
            return Self::sampled(stencil, step, &mut Recent::<_, _, 0>::default(), evaluate);
        }
        let defect = step.controlled.then(|| end_defect(&mu, step, evaluate)).transpose()?;
        Ok(Self { mu, defect })
    }

    /// The fewest jets that keep the order of `step`: those of the polynomial through the Gauss nodes.
    ///
    /// They are what is left of the Taylor polynomial after division by Legendre's.
    #[inline(always)]
    pub fn economised(&mut self, step: &Step<T::Real>) -> &[Mat<T, Const<1>, Const<MU>>] {
        let Some(count) = step.order.map(|order| order / 2).filter(|&count| count < K) else {
            return &self.mu;
        };
        let mut legendre = [T::Real::one(); K];
        for (index, power) in (2..=count).rev().step_by(2).enumerate() {
            let ratio = T::Real::count(power * (power - 1))
                / T::Real::count((count + 2 - power) * (count + power - 1));
            legendre[index + 1] = -legendre[index] * ratio;
        }
        for top in (count..K).rev() {
            let (lower, higher) = self.mu.split_at_mut(top);
            (1..=count / 2).for_each(|index| lower[top - 2 * index].add_scaled(-legendre[index], &higher[0]));
        }
        &self.mu[..count]
    }

    /// Jets from samples.
    #[inline]
    pub fn sampled<const COUNT: usize>(
        stencil: &Stencil<T::Real>,
        step: &mut Step<T::Real>,
        recent: &mut Recent<T::Real, Mat<T, Const<1>, Const<MU>>, COUNT>,
        evaluate: impl Fn(T::Real) -> Mat<T, Const<1>, Const<MU>>,
    ) -> Result<Self, ErrorKind> {
        let (mut mu, evaluate) = ([const { Mat::from_rows([[T::NOUGHT; MU]]) }; K], |t| Ok(evaluate(t)));
        sample(&mut mu, stencil, step, recent, evaluate)?;
        let defect = quadrature_defect(&mu, stencil, step, evaluate)?;
        Ok(Self { mu, defect })
    }
}

/// Adds to `jets` what the stencil makes of the samples of `evaluate`.
#[inline]
pub fn sample<T: Scalar, R: Size, C: Size, const COUNT: usize>(
    jets: &mut [Mat<T, R, C>],
    stencil: &Stencil<T::Real>,
    step: &mut Step<T::Real>,
    recent: &mut Recent<T::Real, Mat<T, R, C>, COUNT>,
    evaluate: impl Fn(T::Real) -> Result<Mat<T, R, C>, ErrorKind>,
) -> Result<(), ErrorKind> {
    let mut first = None;
    for (index, &node) in stencil.nodes.iter().enumerate() {
        let mut value = recent.get(step.time(node), step, &evaluate)?;
        match &first {
            Some(first) => value.add_scaled(-T::Real::one(), first),
            None => first = Some(value.clone()),
        }
        for (jet, weights) in jets.iter_mut().zip(stencil.weights) {
            jet.add_scaled(weights[index] * step.half, &value);
        }
    }
    Ok(())
}
