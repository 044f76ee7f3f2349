//! Steps on X itself, which serve while it is of its natural size. Rounding is then in proportion to it.

use num_traits::{Float, One, Zero};

use super::bound::Source;
use super::chart::PREFERENCE;
use super::state::Subspace;
use crate::driver::Tolerances;
use crate::linalg::{Buffer, Cpu, Inverse, Mat, Size, dispatch, slope};
use crate::riccati::flow::Flow;
use crate::riccati::solves::{Side, Sides, Solves};
use crate::riccati::space::{Block, BlockMatrix, Magnitudes, Space};
use crate::scalar::{Real, Scalar, larger, largest, rough_sqrt, smaller};

/// A plant with few inputs has an X beyond its natural size. In `f64` it may be so many times too large for its
/// chart to be preferred. Rounding grows with the square of that.
const LARGEST_EXCESS: f64 = 16.0;

/// One of the two solves: its matrix, the new X, and the inverse that it took.
enum Solve<'a, S: Space> {
    Pull(Side<'a, S>, &'a Block<S>, &'a Inverse<S::Scalar, S::N>),
    Push(&'a Side<'a, S>, &'a Block<S>, &'a Inverse<S::Scalar, S::M>),
}

/// The last terms of a formula, as they act on X.
pub struct Effect<S: Space> {
    change: Block<S>,
    excess: S::Real,
    /// The change of X in units of the tolerance.
    pub error: S::Real,
    /// The norm of those terms.
    pub last_terms: S::Real,
}

impl<S: Space> Subspace<S> {
    /// X, if the subspace is written as that.
    #[inline(always)]
    pub fn x(&self, cpu: Cpu) -> Option<Block<S>> {
        if self.is_standard(&self.chart) {
            Some(Mat::sum(cpu, self.space.n(), self.space.m(), -&self.chart.entries))
        } else {
            None
        }
    }

    /// Moves to `x`, and leaves the bound as it is.
    #[inline(always)]
    pub fn set_x(&mut self, cpu: Cpu, x: &Block<S>) {
        self.chart.entries = Mat::sum(cpu, x.rows(), x.cols(), -x);
    }

    /// The largest entry of `x` in units of [`PREFERENCE`] times its natural size, or 1 if that is more.
    /// There is none if `x` is not finite, or is beyond [`LARGEST_EXCESS`].
    #[cfg_attr(all(target_arch = "x86_64", not(debug_assertions)), inline(always))]
    fn excess(&self, cpu: Cpu, x: &Block<S>) -> Option<S::Real> {
        let (m, weights, inverses) =
            (self.space.m(), self.scales.weights.items(), self.scales.inverses.items());
        let (mut most, mut sums) = (m.list(S::Real::zero()), m.list(S::Real::zero()));
        for i in 0..self.space.n().value() {
            cpu.raise(most.items_mut(), inverses[m.value() + i], x.row(i));
            cpu.add_sizes(sums.items_mut(), inverses[m.value() + i], x.row(i));
        }
        let (excess, is_single) =
            (cpu.largest(weights, most.items()) / S::Real::of(PREFERENCE), size_of::<S::Real>() < 8);
        let limit = if is_single { S::Real::one() } else { S::Real::of(LARGEST_EXCESS) };
        // A maximum would drop a NaN.
        ((excess <= limit) & cpu.total(weights, sums.items()).is_finite())
            .then_some(larger(excess, S::Real::one()))
    }

    /// That of the `last` terms in a step by `solves`, if X is natural throughout.
    #[inline(never)]
    pub fn effect(
        &self,
        Solves { y, z, .. }: &Solves<S>,
        last: &BlockMatrix<S>,
        tolerances: &Tolerances<'_, S::Real>,
    ) -> Option<Effect<S>> {
        dispatch(
            #[inline(always)]
            |cpu| {
                let (before, after) = (self.excess(cpu, &self.chart.entries)?, self.excess(cpu, z)?);
                let excess = larger(larger(before, after), self.excess(cpu, y)?);
                // A large X that changes quickly may be near a pole, where another chart allows longer steps.
                if excess > S::Real::of(2.0) * smaller(before, after) {
                    return None;
                }
                let change = slope(cpu, last, y);
                let (error, last_terms) =
                    (self.scaled_error_of_x(cpu, y, &change, tolerances), self.scales.norm_on(cpu, last));
                Some(Effect { change, excess, error, last_terms })
            },
        )
    }

    /// Takes that step with its bound. Its own error is this `share` of the effect.
    #[inline(never)]
    pub fn take_solves(
        &mut self,
        (sides, Solves { y, z, left, above }): (&Sides<'_, S>, &Solves<S>),
        alternative: bool,
        (effect, share): (&Effect<S>, S::Real),
    ) {
        dispatch(
            #[inline(always)]
            |cpu| {
                // The roundings of many short steps partly cancel.
                let steps = S::Real::count(1 + self.steps.min(4096) / 16);
                let loss = larger(left.condition, above.condition) * effect.excess * effect.excess;
                let rounding = S::Scalar::rounding() * loss / rough_sqrt(steps);
                let (n, m) = (y.rows(), y.cols());
                let (mut errors, mut most) =
                    (Magnitudes::<S>::zeros(n, m), [m.list(S::Real::zero()), m.list(S::Real::zero())]);
                for i in 0..n.value() {
                    let mut row = m.list(S::Real::zero());
                    cpu.add_sizes(row.items_mut(), rounding, self.chart.entries.row(i));
                    cpu.add_sizes(row.items_mut(), rounding, y.row(i));
                    cpu.raise(most[0].items_mut(), S::Real::one(), row.items());
                    cpu.raise(most[1].items_mut(), share, effect.change.row(i));
                    cpu.add_sizes(row.items_mut(), share, effect.change.row(i));
                    errors.row_mut(i).copy_from_slice(row.items());
                }
                let source = if largest(most[1].items()) > largest(most[0].items()) {
                    Source::Truncation
                } else {
                    Source::Rounding
                };

                self.bound.fold(cpu, self.involution);
                for is_first in [true, false] {
                    let x = if is_first { y } else { z };
                    let solve = if is_first == alternative {
                        Solve::Push(&sides.forward, x, above)
                    } else {
                        Solve::Pull(sides.back, x, left)
                    };
                    self.carry_through(cpu, solve);
                    if is_first {
                        self.bound.add_to_step(cpu, &errors, source, self.involution.is_some());
                    }
                }
                self.bound.unfold(self.involution);
                self.set_x(cpu, z);
            },
        );
    }

    /// Takes the map of `flow` once, if X stays natural. `rounding` is that of its entries, if the bound is to follow.
    #[inline(never)]
    pub(super) fn follow_directly(&mut self, flow: &Flow<S>, rounding: Option<S::Real>) -> Option<()> {
        dispatch(
            #[inline(always)]
            |cpu| {
                let (x, forward) = (self.x(cpu)?, Side::<S>::of(&flow.forward));
                let before = self.excess(cpu, &x).filter(|_| !flow.alternative)?;
                let pulled = match &flow.back {
                    Some(back) => Some((Side::of(back), Side::<S>::of(back).pull(cpu, &x)?)),
                    None => None,
                };
                let y = if let Some((_, (y, _))) = &pulled { y } else { &x };
                let (z, above) = &forward.push(cpu, y)?;
                let between = if pulled.is_some() { self.excess(cpu, y)? } else { before };
                let excess = larger(larger(before, between), self.excess(cpu, z)?);
                if let Some(rounding) = rounding {
                    let first = pulled
                        .as_ref()
                        .map(|(back, (y, left))| (Solve::Pull(*back, y, left), left.condition));
                    let rounding = rounding
                        * excess
                        * excess
                        * larger(above.condition, first.as_ref().map_or(S::Real::one(), |first| first.1));
                    self.bound.fold(cpu, self.involution);
                    // A long step may magnify the rounding of its start.
                    self.add_rounding(cpu, rounding, &x);
                    if let Some((solve, _)) = first {
                        self.carry_through(cpu, solve);
                    }
                    self.carry_through(cpu, Solve::Push(&forward, z, above));
                    self.add_rounding(cpu, rounding, z);
                    self.bound.unfold(self.involution);
                }
                self.set_x(cpu, z);
                Some(())
            },
        )
    }

    #[cfg_attr(all(target_arch = "x86_64", not(debug_assertions)), inline(always))]
    fn add_rounding(&mut self, cpu: Cpu, rounding: S::Real, x: &Block<S>) {
        let mut errors = Magnitudes::<S>::zeros(x.rows(), x.cols());
        for i in 0..x.rows().value() {
            let mut row = x.cols().list(S::Real::zero());
            cpu.add_sizes(row.items_mut(), rounding, x.row(i));
            errors.row_mut(i).copy_from_slice(row.items());
        }
        self.bound.add_to_step(cpu, &errors, Source::Rounding, self.involution.is_some());
    }

    /// A solve takes the error δ to left·δ·right. A symmetric δ needs only the right factors.
    #[cfg_attr(all(target_arch = "x86_64", not(debug_assertions)), inline(always))]
    fn carry_through(&mut self, cpu: Cpu, solve: Solve<'_, S>) {
        if self.involution.is_none() {
            self.carry_rows(&solve);
        }
        match solve {
            Solve::Pull(back, y, _) => self.bound.multiply_on(cpu, &back.above(cpu, y)),
            Solve::Push(.., above) => self.bound.multiply_on(cpu, &above.inverse),
        }
    }

    #[inline(never)]
    fn carry_rows(&mut self, solve: &Solve<'_, S>) {
        match *solve {
            Solve::Pull(.., left) => self.bound.multiply_rows(&left.inverse),
            Solve::Push(forward, z, _) => self.bound.multiply_rows(&forward.left(Cpu::BASELINE, z)),
        }
    }
}
