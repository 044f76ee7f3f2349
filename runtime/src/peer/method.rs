//! What the macro writes for one method.

use crate::linalg::Vector;
use crate::newton::Failure;
use crate::scalar::{Real, Scalar};

/// The sums of a method of `S` stages, on states of `N` entries. Stages are offsets from the present state.
pub trait Formulas<T: Scalar, const N: usize, const S: usize> {
    /// The stages and slopes of a step of `tau`, from those of the step before, which was shorter by `sigma`.
    fn stages(
        tau: T::Real,
        sigma: T::Real,
        old_x: &[Vector<T, N>; S],
        old_f: &[Vector<T, N>; S],
        solver: &mut impl Equations<T, N>,
    ) -> Result<[[Vector<T, N>; S]; 2], Failure>;

    /// By how much each stage misses the integral of the new slopes and of `f0`, the slope at the start.
    ///
    /// A comparison with the old stages would be cheaper, but a Rosenbrock step is made from them
    /// alone, and would cross a jump unaware.
    fn defects(
        tau: T::Real,
        x: &[Vector<T, N>; S],
        f0: &Vector<T, N>,
        f: &[Vector<T, N>; S],
    ) -> [Vector<T, N>; S];

    /// The same on the nodes of the [`Starter`].
    fn start_defects(
        tau: T::Real,
        x: &[Vector<T, N>; S],
        f0: &Vector<T, N>,
        f: &[Vector<T, N>; S],
    ) -> [Vector<T, N>; S];
}

/// What the stages call.
pub trait Equations<T: Scalar, const N: usize> {
    /// The solution of a stage's equation at the node `c`, in which `shift` multiplies f or its Jacobian.
    fn solve(
        &mut self,
        c: T::Real,
        shift: T::Real,
        known: &Vector<T, N>,
        guess: &Vector<T, N>,
    ) -> Result<Vector<T, N>, Failure>;

    /// f at a node and a stage.
    fn slope(&mut self, c: T::Real, x: &Vector<T, N>) -> Vector<T, N>;
}

/// A coefficient for each pair of stages.
pub type Weights<R, const S: usize> = [[R; S]; S];

/// A peer method of `S` stages.
pub struct Method<R: 'static, const S: usize> {
    /// The nodes. The last is 1.
    pub c: [R; S],
    /// The last entry on the diagonal of G.
    pub gamma: R,
    /// The last row of A at equal steps.
    pub last_row: [R; S],
    /// The least and the greatest ratio of steps that may be repeated without harm to stability.
    pub ratios: (R, R),
    /// The power of the step that the error estimate grows with.
    pub power: u32,
    /// How the first stages are found.
    pub start: Starter<R, S>,
}

/// A step that needs no earlier one.
pub struct Starter<R: 'static, const S: usize> {
    /// The method's nodes, drawn toward 1 until none is negative.
    pub c: [R; S],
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
    /// The table at this ratio.
    #[inline]
    pub fn at(&self, ratio: R) -> Weights<R, S> {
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
