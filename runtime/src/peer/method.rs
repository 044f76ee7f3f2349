//! The numbers that the macro derives for one method.

use crate::scalar::Real;

/// A coefficient for each pair of stages.
pub type Weights<R, const S: usize> = [[R; S]; S];

/// A peer method of `S` stages.
pub struct Method<R: 'static, const S: usize> {
    /// The nodes, with the rule that checks a step.
    pub rule: Rule<R, S>,
    /// G, which weighs the new stages.
    pub g: Weights<R, S>,
    /// A, which weighs the old slopes.
    pub a: ByRatio<R, S>,
    /// B, which weighs the old stages.
    pub b: ByRatio<R, S>,
    /// In the implicit form, the weights of the old stages in a first guess at the new ones.
    pub predictor: Option<&'static ByRatio<R, S>>,
    /// In the modified Rosenbrock form, G⁻¹.
    pub g_inverse: Option<&'static Weights<R, S>>,
    /// The least and the greatest ratio of steps that may be repeated without harm to stability.
    pub ratios: (R, R),
    /// The power of the step that the error estimate grows with.
    pub power: u32,
    /// How the first stages are found.
    pub start: Starter<R, S>,
}

/// Nodes, and a quadrature from 0 to each.
pub struct Rule<R, const S: usize> {
    /// The nodes. The last is 1.
    pub c: [R; S],
    /// The weights of the slope at 0.
    pub origin: [R; S],
    /// The weights of the slopes at the nodes.
    pub weights: Weights<R, S>,
}

/// A step that needs no earlier one.
pub struct Starter<R: 'static, const S: usize> {
    /// The method's nodes, drawn toward 1 until none is negative.
    pub rule: Rule<R, S>,
    /// The factor by which they were drawn together.
    pub stretch: R,
    /// The stages in the order of their nodes.
    pub ascending: [usize; S],
    /// The weights that extrapolate the results of 1, 2, … Euler steps.
    pub weights: &'static [R],
}

/// A table that depends on the ratio σ of a step to the one before.
pub struct ByRatio<R: 'static, const S: usize> {
    /// The table at σ = 1.
    pub equal: Weights<R, S>,
    /// The coefficient of (σ − 1)/σ in the rest of it.
    pub reciprocal: Option<&'static Weights<R, S>>,
    /// The coefficients of σ − 1, (σ − 1)², ….
    pub powers: &'static [Weights<R, S>],
}

impl<R: Real, const S: usize> ByRatio<R, S> {
    #[inline]
    pub(super) fn at(&self, ratio: R) -> Weights<R, S> {
        let (mut table, change) = (self.equal, ratio - R::one());
        let mut add = |weight: R, term: &Weights<R, S>| {
            for (sum, &entry) in table.as_flattened_mut().iter_mut().zip(term.as_flattened()) {
                *sum += weight * entry;
            }
        };
        if !change.is_zero() {
            self.reciprocal.into_iter().for_each(|term| add(change / ratio, term));
            let mut power = R::one();
            for term in self.powers {
                power *= change;
                add(power, term);
            }
        }
        table
    }
}
