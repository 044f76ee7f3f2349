//! A cost or a covariance that starts semidefinite stays so.

use num_traits::{Float, One, Zero};

use super::space::{Block, Space};
use super::subspace::Estimate;
use crate::driver::Tolerances;
use crate::driver::tick::Guard;
use crate::error::ErrorKind;
use crate::linalg::{Mat, Size, Square, each_place, pivots_are_positive};
use crate::scalar::{Real, Scalar, larger};
use crate::state::State;

/// The way in time in which an equation keeps X semidefinite, and so has no pole.
#[derive(Clone, Copy)]
pub enum Direction {
    /// That of a filter.
    Forward,
    /// That of a regulator.
    Backward,
}

impl Direction {
    /// Whether a solve of this signed length goes that way.
    pub(super) fn agrees<R: Real>(self, span: R) -> bool {
        matches!(self, Self::Forward) == (span > R::zero())
    }

    /// What to tell a user whose solve went the other way.
    pub(super) fn advice(self) -> &'static str {
        match self {
            Self::Forward => {
                "the direction is wrong: a filter is solved forward in time, and this solve goes backward"
            }
            Self::Backward => {
                "the direction is wrong: a regulator is solved backward from the end of its horizon, and this solve goes forward"
            }
        }
    }
}

/// Whether a Hermitian matrix is semidefinite to rounding, even without this share of its diagonal.
pub fn is_semidefinite<T: Scalar, N: Size, M: Size>(x: &Mat<T, N, M>, margin: T::Real) -> bool {
    let (n, rounding) = (x.rows(), T::Real::count(2 * x.rows().value()) * T::Real::epsilon());
    let mut square = Square::zeros(n, n);
    each_place(
        (n, n),
        #[inline(always)]
        |i, j| square[(i, j)] = x[(i, j)],
    );
    pivots_are_positive(square, |i| (rounding - margin) * x[(i, i)].size() + T::Real::min_positive_value())
}

/// Whether `x` is semidefinite, and the `next` is not.
#[inline(always)]
pub fn has_turned_indefinite<T: Scalar, N: Size, M: Size>(x: &Mat<T, N, M>, next: &Mat<T, N, M>) -> bool {
    !is_semidefinite(next, T::Real::zero()) && is_semidefinite(x, T::Real::zero())
}

/// The `next` state of a closed program for the exact flow, unless rounding has made it indefinite.
#[inline(always)]
pub fn kept_semidefinite<S: Space, X: State<Scalar = S::Scalar>>(
    space: S,
    x: &X,
    next: X,
) -> Result<X, Guard> {
    Guard::Rounding.unless(starts_semidefinite(space, &next) || !starts_semidefinite(space, x)).map(|()| next)
}

/// Whether a user's state is semidefinite to rounding.
pub fn starts_semidefinite<S: Space>(space: S, x0: &impl State<Scalar = S::Scalar>) -> bool {
    let n = space.n();
    is_semidefinite(&Square::from_fn(n, n, |i, j| x0.entries()[i + j * n.value()]), S::Real::zero())
}

/// Refuses the X of a solve against `direction` if it has turned negative, far beyond its error.
///
/// Such a solve need not meet a pole, and its result is no cost and no covariance.
#[cold]
pub fn refuse_negative<S: Space>(
    space: S,
    (x, x0): (&Block<S>, &impl State<Scalar = S::Scalar>),
    direction: Direction,
    tolerances: &Tolerances<'_, S::Real>,
) -> Result<(), ErrorKind> {
    let size = x0.entries().iter().map(|entry| entry.size()).fold(x.largest(), larger);
    let margin =
        S::Real::of(0.01) * size + S::Real::of(30.0) * tolerances.as_asked().strictest().allowed(size);
    let is_positive =
        pivots_are_positive(x.block(0, 0, x.rows(), x.rows()), |_| margin + S::Real::min_positive_value());
    if is_positive || !starts_semidefinite(space, x0) {
        Ok(())
    } else {
        Err(ErrorKind::BadArgument(direction.advice()))
    }
}

/// Adds to the diagonal of a Hermitian X the least that makes it semidefinite, if the start was so.
///
/// That is at most its error. With `tolerances` the equation is known to keep X semidefinite, and it is at
/// most those, or half the digits: the data are semidefinite to no more.
pub fn keep_semidefinite<S: Space>(
    space: S,
    estimate: &mut Estimate<S>,
    x0: &impl State<Scalar = S::Scalar>,
    tolerances: Option<&Tolerances<'_, S::Real>>,
) -> Result<(), ErrorKind> {
    if is_semidefinite(&estimate.x, S::Real::zero()) || !starts_semidefinite(space, x0) {
        return Ok(());
    }
    let size = estimate.x.largest();
    let extra = tolerances
        .map(|given| larger(given.as_asked().strictest().allowed(size), S::Real::root_epsilon() * size));
    if raise_diagonal(estimate, extra.unwrap_or(S::Real::zero())) || extra.is_none() {
        Ok(())
    } else {
        Err(ErrorKind::ToleranceTooSmall)
    }
}

/// A symmetric `x` that is semidefinite but for a small error, with the least share added to its diagonal that makes it so.
#[cfg(feature = "alloc")]
pub fn least_raised<T: Real, N: Size>(x: Square<T, N>) -> Option<Square<T, N>> {
    if is_semidefinite(&x, T::zero()) {
        return Some(x);
    }
    // An entry that should be zero may be off by a share of the others.
    let least = T::epsilon() * x.largest();
    least_shifted(&x, T::epsilon(), |i, share| share * x[(i, i)].abs() + least)
}

/// Tries small shares of each diagonal entry's own error first, then of `extra` too.
#[cold]
fn raise_diagonal<S: Space>(Estimate { x, errors, .. }: &mut Estimate<S>, extra: S::Real) -> bool {
    let size = S::Real::count(x.rows().value());
    let least =
        |extra: S::Real, first| least_shifted(x, first, |i, share| share * (size * errors[(i, i)] + extra));
    let raised = least(S::Real::zero(), S::Real::of(1.0 / 1024.0))
        .or_else(|| least(extra, S::Real::of(1.0 / 1073741824.0)));
    raised.map(|raised| *x = raised).is_some()
}

/// `x` with `shift(i, share)` added to its diagonal, for the least share from `first` to 1 that makes it semidefinite.
fn least_shifted<T: Scalar, N: Size, M: Size>(
    x: &Mat<T, N, M>,
    first: T::Real,
    shift: impl Fn(usize, T::Real) -> T::Real,
) -> Option<Mat<T, N, M>> {
    let shifted = |share| {
        let mut shifted = x.clone();
        (0..x.rows().value()).for_each(|i| shifted[(i, i)] += T::lift(shift(i, share)));
        is_semidefinite(&shifted, T::Real::zero()).then_some(shifted)
    };
    let shares = core::iter::successors(Some(first), |&share| Some(share * T::Real::of(4.0)));
    shares.take_while(|&share| share <= T::Real::one()).find_map(shifted)
}
