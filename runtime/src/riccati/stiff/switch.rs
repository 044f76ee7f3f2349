//! When to go over to implicit steps, and when to come back.
//!
//! An explicit step cannot be much longer than 1/‖A‖. If the solution hardly moves in that time,
//! an implicit step is tried. It is kept while it is longer, which toward a jump it is not. Toward a pole
//! the subspace takes another chart, as it does in explicit steps.

use crate::linalg::Size;
use crate::riccati::space::{BlockMatrix, Space};
use crate::riccati::subspace::Subspace;
use crate::scalar::{Real, larger};

/// The explicit steps from one look at the solution to the next, at first.
const PATIENCE: usize = 2;
/// After this many looks the implicit steps are tried even if the solution seems to move.
const LOOKS: usize = 32;
/// The least number of explicit steps still to come for which a change pays.
const WORTHWHILE: f64 = 16.0;
/// The relative change of the solution in a step below which an implicit step should be longer.
const SLOW: f64 = 0.04;
/// The growth of the entries after which it is asked whether they near a pole.
const GROWTH: f64 = 8.0;
/// The implicit steps in a row that may be no longer than explicit ones.
const GRACE: usize = 8;

/// An explicit step may be this many times the last, so that a quiet stretch does not lead past a pulse.
const LARGEST_RATIO: f64 = 3.0;
/// Implicit steps aim at no more than this share of the solve, so that they still look at all of it.
const LARGEST_SHARE: f64 = 0.1;

/// Whether an implicit step may take this `share` of the solve.
pub fn is_short_enough<R: Real>(share: R) -> bool {
    share <= R::of(1.25 * LARGEST_SHARE)
}

/// The kind of step, and how it has fared. A *reach* is |h|·‖A‖.
#[derive(Clone, Copy)]
pub struct Switch<R> {
    /// The reach of the last explicit step, while the steps are implicit.
    explicit_reach: Option<R>,
    /// The explicit steps so far, or the implicit ones in a row that gained nothing.
    count: usize,
    patience: usize,
    /// The share of the solve that the last implicit step took.
    share: R,
    /// The size of the entries when they last began to grow, and the step at that time.
    before_growth: [R; 2],
}

impl<R: Real> Switch<R> {
    pub fn new() -> Self {
        Self {
            explicit_reach: None,
            count: 0,
            patience: PATIENCE,
            share: R::zero(),
            before_growth: [R::infinity(); 2],
        }
    }

    #[inline(always)]
    pub fn is_implicit(&self) -> bool {
        self.explicit_reach.is_some()
    }

    /// The most that the next step may be, as a multiple of the last.
    #[inline(always)]
    pub fn largest_ratio(&self) -> R {
        if self.is_implicit() { R::of(LARGEST_SHARE) / self.share } else { R::of(LARGEST_RATIO) }
    }

    /// Whether the next explicit step, with so many more to come, is to be looked at.
    #[inline(always)]
    pub fn will_look(&self, remaining: R) -> bool {
        remaining > R::of(WORTHWHILE) && (self.count + 1).is_multiple_of(self.patience)
    }

    /// Takes note of an explicit step, with its reach and the relative change if it was looked at.
    #[inline]
    pub fn after_explicit(&mut self, look: Option<[R; 2]>) {
        self.count += 1;
        if let Some([reach, change]) = look
            && reach > R::of(0.5)
            && (change < R::of(SLOW) || self.count >= LOOKS * self.patience)
        {
            (self.explicit_reach, self.count) = (Some(larger(reach, R::one())), 0);
            self.share = R::of(LARGEST_SHARE / LARGEST_RATIO);
        }
    }

    /// Whether an implicit step of `h` has brought the chart of `subspace` near a pole of its own.
    ///
    /// X may also grow as a linear solution does, but then the steps do not shrink.
    pub fn nears_pole<S: Space<Real = R>>(
        &mut self,
        subspace: &Subspace<S>,
        a: &BlockMatrix<S>,
        h: R,
    ) -> bool {
        let ([smaller_size, longer_step], size) = (self.before_growth, subspace.size());
        let has_grown = size > R::of(GROWTH) * smaller_size;
        if has_grown || size < larger(smaller_size, R::of(2.0)) {
            self.before_growth = [size, h.abs()];
        }
        let (m, n) = (subspace.space.m(), subspace.space.n());
        if subspace.is_standard(&subspace.chart) {
            has_grown
                && h.abs() * R::of(GROWTH / 2.0) < longer_step
                && !a.block(0, m.value(), m, n).largest().is_zero()
        } else {
            size > R::of(2.0 * GROWTH)
        }
    }

    /// Takes note of an attempt at an implicit step, which is this `share` of the solve.
    pub fn after_implicit(&mut self, reach: R, share: R, accepted: bool) {
        self.share = share;
        let gain = reach / self.explicit_reach.unwrap_or(reach);
        if gain < R::one() {
            self.count += 1;
        } else if accepted {
            self.count = 0;
            self.patience = if gain > R::of(64.0) { PATIENCE } else { self.patience };
        }
        if self.count > GRACE {
            (self.explicit_reach, self.count, self.patience) =
                (None, 0, self.patience.saturating_mul(2).min(1 << 20));
        }
    }
}
