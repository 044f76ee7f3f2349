//! A fixed step as the closed program that the generator writes for it.

use nalgebra::Const;

use super::Check;
use crate::error::ErrorKind;
use crate::linalg::{self, Cpu, Mat, Square};
use crate::scalar::{Real, Scalar, all_finite};
use crate::state::State;

/// The times of a fixed step.
#[derive(Clone, Copy)]
pub struct Tick<R> {
    /// The start.
    pub t: R,
    /// The signed length.
    pub h: R,
    /// The end, which rounding has not taken out of the interval that is being crossed.
    pub end: R,
    /// The length as a share of that interval.
    pub share: R,
}

/// Why a closed program has given no state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Guard {
    /// There is no program, or it does not hold for this function.
    Unfit,
    /// An elimination without a search for pivots would lose digits.
    PoorPivot,
    /// Another chart than X would be more accurate.
    NearPole,
    /// X or the equation is not symmetric.
    NotSymmetric,
    /// A number is NaN or infinite.
    NotFinite,
    /// A series that is to be exact would lose digits.
    Rounding,
    /// The last correction of an iteration is larger than the first.
    Diverged,
}

impl Guard {
    /// Fails with this guard, unless the condition holds.
    #[inline(always)]
    pub fn unless(self, holds: bool) -> Result<(), Self> {
        if holds { Ok(()) } else { Err(self) }
    }
}

/// The fixed steps that a closed program serves. A stepper takes the others, and those whose guards fail.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    /// None.
    Nothing,
    /// A step on its own.
    Single,
    /// That, and equal steps as one, since it is exact.
    Exact,
    /// Every step.
    Every,
    /// Every step, and a failed guard means that the solution is not finite.
    Complete,
}

/// How a solver takes fixed steps of a state `X`, in the time `R`.
pub trait Ticks<R: Real, X> {
    /// The steps that [`Self::closed_step`] serves.
    const REACH: Reach = Reach::Nothing;

    /// Whether fixed steps compare the reading with the function. It is a constant once inlined.
    #[inline(always)]
    fn compares(&self) -> bool {
        true
    }

    /// That comparison, for a solver with a closed program.
    #[inline(always)]
    fn compare(&self, _check: Check<R>, _x: &X) -> Result<(), ErrorKind> {
        Ok(())
    }

    /// The state after one step from `x`.
    #[inline(always)]
    fn closed_step(&self, _tick: Tick<R>, _x: &X) -> Result<X, Guard> {
        Err(Guard::Unfit)
    }

    /// Goes on with the `journey` until its end, or until a guard fails.
    #[inline]
    fn closed_steps(&self, journey: &mut impl Journey<R, X>) -> Result<(), Guard> {
        journey.follow(
            #[inline(always)]
            |tick, x| self.closed_step(tick, x),
        )
    }
}

/// Steps that are still to be taken, with the state before them.
pub trait Journey<R: Real, X> {
    /// Takes them by `advance`.
    fn follow(&mut self, advance: impl FnMut(Tick<R>, &X) -> Result<X, Guard>) -> Result<(), Guard>;

    /// Takes them by `advance`, which is given the `flow` for the length of each. Equal steps share it.
    #[inline(always)]
    fn follow_flows<F>(
        &mut self,
        flow: impl Fn(R) -> Result<F, Guard>,
        advance: impl Fn(&F, Tick<R>, &X) -> Result<X, Guard>,
    ) -> Result<(), Guard> {
        let mut kept: Option<(R, F)> = None;
        self.follow(
            #[inline(always)]
            |tick, x| {
                let (_, flow) = match &mut kept {
                    Some(known) if known.0 == tick.h => known,
                    kept => kept.insert((tick.h, flow(tick.h)?)),
                };
                advance(flow, tick, x)
            },
        )
    }
}

/// The state with the entries that `step` makes of those of `x`, where they are.
#[inline(always)]
pub fn on_entries<X: State, const N: usize>(
    x: &X,
    step: impl FnOnce(&[X::Scalar; N]) -> Result<[X::Scalar; N], Guard>,
) -> Result<X, Guard> {
    let (next, mut state) = (step(x.entries().try_into().map_err(|_| Guard::Unfit)?)?, x.clone());
    state.entries_mut().copy_from_slice(&next);
    Ok(state)
}

/// Whether no entry is NaN or infinite.
#[inline(always)]
pub fn is_finite(x: &impl State) -> bool {
    all_finite(x.entries())
}

/// How many of the increasing `limits` are below `measure`.
#[inline]
pub fn exceeded<R: Real>(limits: &[R], measure: R) -> usize {
    limits.iter().take_while(|&&limit| measure > limit).count()
}

/// |re| + |im|.
#[inline(always)]
pub fn size<T: Scalar>(number: T) -> T::Real {
    number.size()
}

/// Turns a copy of `a` into its inverse, and gives the condition number. `a` was made by adding to a diagonal of
/// the sizes `terms`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn invert<T: Scalar, const D: usize>(
    cpu: Cpu,
    copy: &mut Square<T, Const<D>>,
    a: &Square<T, Const<D>>,
    terms: &Mat<T::Real, Const<1>, Const<D>>,
) -> Result<T::Real, Guard> {
    linalg::invert(cpu, copy, a, terms.entries()).ok_or(Guard::PoorPivot)
}
