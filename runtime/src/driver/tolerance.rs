//! How much error a step may make.

use crate::error::ErrorKind;
use crate::scalar::{Real, larger, smaller};

/// An entry x of the state may have an error of `atol + rtol·|x|` in each step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tolerance<R = f64> {
    rtol: R,
    atol: R,
}

impl<R: Real> Tolerance<R> {
    /// A relative and an absolute tolerance. Either may be zero, but not both.
    pub const fn new(rtol: R, atol: R) -> Self {
        Self { rtol, atol }
    }

    /// The relative tolerance.
    pub const fn rtol(&self) -> R {
        self.rtol
    }

    /// The absolute tolerance.
    pub const fn atol(&self) -> R {
        self.atol
    }

    /// The error allowed in an entry of this size.
    #[inline(always)]
    pub(crate) fn allowed(&self, size: R) -> R {
        self.atol + self.rtol * size
    }

    /// The error allowed in an entry, as a share of its size.
    #[cfg(feature = "alloc")]
    pub(crate) fn relative(&self, size: R) -> R {
        if size > R::zero() { self.allowed(size) / size } else { self.rtol }
    }

    pub(crate) fn check(&self) -> Result<(), ErrorKind> {
        let sum = self.rtol + self.atol;
        let valid = self.rtol >= R::zero() && self.atol >= R::zero() && sum > R::zero() && sum.is_finite();
        if valid { Ok(()) } else { Err(ErrorKind::BadTolerance) }
    }
}

/// 10⁻⁶ and 10⁻⁹ in `f64`, and 10⁻⁴ and 10⁻⁶ in `f32`.
impl<R: Real> Default for Tolerance<R> {
    fn default() -> Self {
        let single = R::epsilon() > R::of(1e-10);
        if single { Self::new(R::of(1e-4), R::of(1e-6)) } else { Self::new(R::of(1e-6), R::of(1e-9)) }
    }
}

/// The tolerance of every entry of a state.
#[derive(Clone, Copy, Debug)]
pub struct Tolerances<'a, R> {
    /// That of each entry, if they were given singly.
    each: Option<&'a [Tolerance<R>]>,
    /// The least relative and the least absolute tolerance that were given.
    least: Tolerance<R>,
    effort: Effort<R>,
    /// `least` with the effort.
    strictest: Tolerance<R>,
}

/// How much more care a solve takes than its tolerance asks for, because a result magnifies errors.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Effort<R> {
    /// What the tolerance is multiplied by. It is at most 1.
    pub factor: R,
    /// Whether the arithmetic has extended precision.
    pub extended: bool,
}

impl<'a, R: Real> Tolerances<'a, R> {
    #[inline(always)]
    pub(crate) fn uniform(tolerance: Tolerance<R>) -> Self {
        let effort = Effort { factor: R::one(), extended: false };
        Self { each: None, least: tolerance, effort, strictest: tolerance }
    }

    pub(crate) fn per_entry(tolerances: &'a [Tolerance<R>]) -> Self {
        let least = tolerances.iter().fold(Tolerance::new(R::infinity(), R::infinity()), |least, next| {
            Tolerance::new(smaller(least.rtol, next.rtol), smaller(least.atol, next.atol))
        });
        Self { each: Some(tolerances), ..Self::uniform(least) }
    }

    /// The tolerance of an entry, counted column by column.
    #[inline(always)]
    pub fn entry(&self, index: usize) -> Tolerance<R> {
        self.each.map_or(self.strictest, |each| self.tightened(each[index]))
    }

    /// The least relative and the least absolute tolerance of any entry.
    #[inline(always)]
    pub fn strictest(&self) -> Tolerance<R> {
        self.strictest
    }

    /// The tolerance of a result that nobody has named one for.
    pub(crate) fn half_the_digits() -> Self {
        Self::uniform(Tolerance::new(R::root_epsilon(), R::zero()))
    }

    /// The tolerances without the effort.
    #[inline]
    pub(crate) fn as_asked(&self) -> Self {
        Self { each: self.each, ..Self::uniform(self.least) }
    }

    /// The tolerance of every entry, if they all have the same.
    #[inline(always)]
    pub(crate) fn common(&self) -> Option<Tolerance<R>> {
        self.each.is_none().then_some(self.strictest)
    }

    /// The effort of the present solve.
    pub fn effort(&self) -> Effort<R> {
        self.effort
    }

    /// A share of every tolerance.
    #[inline(always)]
    pub(crate) fn share(mut self, share: R) -> Self {
        self.effort.factor *= share;
        self.strictest = self.tightened(self.least);
        if self.each.is_none() { Self::uniform(self.strictest) } else { self }
    }

    /// Takes on an effort, if it is clearly greater. So a solve is repeated only so often.
    #[inline(always)]
    pub(crate) fn tighten(&mut self, new: Effort<R>) -> Result<(), ErrorKind> {
        let old = core::mem::replace(&mut self.effort, new);
        self.strictest = self.tightened(self.least);
        let halved = R::zero() < new.factor && new.factor + new.factor <= old.factor;
        let greater = if new.extended == old.extended { halved } else { new.extended };
        if greater { Ok(()) } else { Err(ErrorKind::ToleranceTooSmall) }
    }

    #[inline(always)]
    pub(crate) fn check(&self, entries: usize) -> Result<(), ErrorKind> {
        match self.each {
            None => self.least.check(),
            Some(each) if each.len() == entries => each.iter().try_for_each(Tolerance::check),
            Some(_) => {
                Err(ErrorKind::ShapeMismatch("there must be one tolerance for each entry of the state"))
            }
        }
    }

    /// The tolerances that were given for each entry, if they were.
    #[cfg(feature = "alloc")]
    pub(super) fn entries(&self) -> &'a [Tolerance<R>] {
        self.each.unwrap_or_default()
    }

    /// The tolerances with `entries` in place of those for each entry.
    #[cfg(feature = "alloc")]
    pub(super) fn with_entries<'b>(&self, entries: &'b [Tolerance<R>]) -> Tolerances<'b, R> {
        Tolerances { each: self.each.map(|_| entries), ..*self }
    }

    /// Tightening stops short of rounding level, which no step could meet.
    #[inline(always)]
    fn tightened(&self, given: Tolerance<R>) -> Tolerance<R> {
        let factor = self.effort.factor;
        if factor == R::one() {
            return given;
        }
        Tolerance::new(larger(given.rtol * factor, R::of(8.0) * R::epsilon()), given.atol * factor)
    }
}
